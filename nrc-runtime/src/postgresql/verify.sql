-- For each table of $1 that exists: a row for each column and for each key.
-- $2 holds names of types, and `spellings` those of them that mean a column's type.
WITH RECURSIVE
relation AS (
    SELECT CAST(n - 1 AS oid) AS position, c.oid, c.relkind IN ('v', 'm') AS is_view,
        c.relkind = 'r' AND c.relhassubclass AS has_children
    FROM unnest($1) WITH ORDINALITY AS wanted (name, n)
    JOIN pg_catalog.pg_class c ON c.oid = to_regclass(wanted.name) AND c.relkind IN ('r', 'p', 'f', 'v', 'm')
),
spelling AS (SELECT to_regtype(name) AS type, array_agg(name) AS names FROM unnest($2) AS name GROUP BY 1),
-- Each type with its base under all domains.
base AS (
    SELECT oid AS type, oid AS base, false AS not_null FROM pg_catalog.pg_type WHERE typtype <> 'd'
    UNION ALL
    SELECT domain.oid, base.base, base.not_null OR domain.typnotnull
    FROM base JOIN pg_catalog.pg_type domain ON domain.typbasetype = base.type
)
SELECT r.position, r.is_view, r.has_children, a.attnum AS place, a.attname AS name, t.typname AS type,
    coalesce(s.names, '{}') AS spellings, NOT (a.attnotnull OR b.not_null) AS nullable, c.collname AS collation,
    a.attcollation = t.typcollation AS is_usual_collation, CAST(NULL AS name[]) AS key
FROM relation r
LEFT JOIN pg_catalog.pg_attribute a ON a.attrelid = r.oid AND a.attnum > 0 AND NOT a.attisdropped
LEFT JOIN base b ON b.type = a.atttypid
LEFT JOIN pg_catalog.pg_type t ON t.oid = b.base
LEFT JOIN spelling s ON s.type = b.base
LEFT JOIN pg_catalog.pg_collation c ON c.oid = a.attcollation
UNION ALL
SELECT r.position, r.is_view, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, ARRAY(
    SELECT a.attname FROM generate_series(0, i.indnkeyatts - 1) AS part
    JOIN pg_catalog.pg_attribute a ON a.attrelid = r.oid AND a.attnum = i.indkey[part]
    ORDER BY part
)
FROM relation r
JOIN pg_catalog.pg_index i ON i.indrelid = r.oid
WHERE i.indisunique AND i.indimmediate AND i.indisvalid AND i.indpred IS NULL AND i.indexprs IS NULL
ORDER BY position, place, key
