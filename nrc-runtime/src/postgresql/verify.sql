-- For each table of $1 that exists: a row for each column, each key, and each table that inherits from it.
-- $2 holds names of types, and `spellings` those of them that mean a column's type.
WITH RECURSIVE
relation AS (
    SELECT CAST(n - 1 AS oid) AS position, c.oid, c.relkind IN ('v', 'm') AS is_view,
        c.relkind <> 'p' AND c.relhassubclass AS may_have_children
    FROM unnest($1) WITH ORDINALITY AS wanted (name, n)
    JOIN pg_catalog.pg_class c ON c.oid = to_regclass(wanted.name) AND c.relkind IN ('r', 'p', 'f', 'v', 'm')
),
-- A query reads these with their ancestor. Partitions are left out, since they keep its constraints.
descendant AS (
    SELECT r.oid AS ancestor, i.inhrelid AS oid
    FROM relation r JOIN pg_catalog.pg_inherits i ON i.inhparent = r.oid WHERE r.may_have_children
    UNION
    SELECT d.ancestor, i.inhrelid FROM descendant d JOIN pg_catalog.pg_inherits i ON i.inhparent = d.oid
),
-- From version 18 a NOT NULL may be NOT VALID, and older rows then break it.
unproven AS (
    SELECT conrelid AS oid, conkey[1] AS attnum FROM pg_catalog.pg_constraint WHERE contype = 'n' AND NOT convalidated
),
spelling AS (SELECT to_regtype(name) AS type, array_agg(name) AS names FROM unnest($2) AS name GROUP BY 1),
-- Each type with its base under all domains.
base AS (
    SELECT oid AS type, oid AS base, false AS not_null FROM pg_catalog.pg_type WHERE typtype <> 'd'
    UNION ALL
    SELECT domain.oid, base.base, base.not_null OR domain.typnotnull
    FROM base JOIN pg_catalog.pg_type domain ON domain.typbasetype = base.type
)
SELECT r.position, r.is_view, r.may_have_children, a.attnum AS place, a.attname AS name, t.typname AS type,
    coalesce(s.names, '{}') AS spellings, c.collname AS collation,
    NOT (a.attnotnull AND (a.attrelid, a.attnum) NOT IN (TABLE unproven) OR b.not_null) AS nullable,
    a.attcollation = t.typcollation AS is_usual_collation, CAST(NULL AS name[]) AS key,
    CAST(NULL AS text) AS child, CAST(NULL AS name[]) AS nullable_in_child, ARRAY(
        SELECT e.enumlabel FROM pg_catalog.pg_enum e JOIN base own ON own.base = e.enumtypid
        WHERE own.type IN (t.oid, t.typelem) ORDER BY e.enumsortorder
    ) AS labels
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
), NULL, NULL, NULL
FROM relation r
JOIN pg_catalog.pg_index i ON i.indrelid = r.oid
WHERE i.indisunique AND i.indimmediate AND i.indisvalid AND i.indpred IS NULL AND i.indexprs IS NULL
    AND NOT i.indisexclusion
UNION ALL
SELECT r.position, r.is_view, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
    CAST(CAST(d.oid AS regclass) AS text), ARRAY(
        SELECT a.attname FROM pg_catalog.pg_attribute a JOIN base b ON b.type = a.atttypid
        WHERE a.attrelid = d.oid AND a.attnum > 0
            AND NOT (a.attnotnull AND (a.attrelid, a.attnum) NOT IN (TABLE unproven) OR b.not_null)
    ), NULL
FROM relation r
JOIN descendant d ON d.ancestor = r.oid
JOIN pg_catalog.pg_class c ON c.oid = d.oid
WHERE NOT pg_is_other_temp_schema(c.relnamespace)
ORDER BY position, place, key, child
