-- What holds of the database, as queries see it, in the words of `facts.rs`.
WITH RECURSIVE
relation AS MATERIALIZED (
    SELECT c.oid, c.relkind, n.nspname || '.' || c.relname AS name
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.oid >= 16384 AND c.relkind IN ('r', 'p', 'v', 'm') AND c.relpersistence <> 't'
),
family (ancestor, oid) AS (
    SELECT oid, oid FROM relation
    UNION
    SELECT ancestor, inhrelid FROM family JOIN pg_inherits ON inhparent = family.oid JOIN relation r ON r.oid = inhrelid
),
-- Each column with its own type, and with each type under that. A domain's NOT NULL does not keep NULL out.
layer AS (
    SELECT r.oid, attname, atttypid AS type, attcollation, attnotnull AND NOT EXISTS (
        SELECT FROM pg_constraint WHERE conrelid = r.oid AND contype = 'n' AND conkey[1] = attnum AND NOT convalidated
    ) AS not_null
    FROM relation r JOIN pg_attribute ON attrelid = r.oid AND attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT layer.oid, attname, typbasetype, attcollation, not_null
    FROM layer JOIN pg_type t ON t.oid = type AND typtype = 'd'
),
attribute AS MATERIALIZED (SELECT layer.* FROM layer WHERE (SELECT typtype <> 'd' FROM pg_type WHERE oid = type))
SELECT CASE WHEN relkind IN ('v', 'm') THEN 'view' ELSE 'table' END, name, text '' FROM relation
UNION ALL
SELECT 'column', name, attname::text FROM relation JOIN attribute USING (oid)
UNION ALL
SELECT 'type', name, attname || ' ' || (
    SELECT coalesce((SELECT e.typname || '[]' FROM pg_type e WHERE e.oid = t.typelem), t.typname)
    FROM pg_type t WHERE t.oid = type
) || coalesce((SELECT ' by ' || collname FROM pg_collation WHERE oid = attcollation AND collname <> 'default'), '')
FROM relation JOIN attribute USING (oid)
UNION ALL
SELECT 'not null', name, attname::text FROM relation r JOIN family f ON f.ancestor = r.oid JOIN attribute a ON a.oid = f.oid
WHERE relkind IN ('r', 'p') GROUP BY name, attname HAVING bool_and(not_null) AND bool_or(a.oid = r.oid)
UNION ALL
SELECT CASE WHEN relkind = 'r' AND EXISTS (SELECT FROM family WHERE ancestor = r.oid AND oid <> r.oid)
    THEN 'weak key' ELSE 'key' END, name, (
    SELECT string_agg(attname || coalesce(
        (SELECT ' by ' || collname FROM pg_collation WHERE oid = indcollation[part] AND collname <> 'default'), ''
    ), ', ' ORDER BY part)
    FROM generate_series(0, indnkeyatts - 1) AS part JOIN pg_attribute ON attrelid = r.oid AND attnum = indkey[part]
)
FROM relation r JOIN pg_index ON indrelid = r.oid
WHERE indisunique AND indimmediate AND indisvalid AND NOT indisexclusion AND indpred IS NULL AND indexprs IS NULL
UNION ALL
SELECT 'reference', r.name, target.name || ': ' || (
    SELECT string_agg(a.attname || ' ' || b.attname, ', ' ORDER BY n)
    FROM unnest(conkey, confkey) WITH ORDINALITY AS pair (own, other, n)
    JOIN pg_attribute a ON a.attrelid = r.oid AND a.attnum = own
    JOIN pg_attribute b ON b.attrelid = target.oid AND b.attnum = other
)
FROM relation r JOIN pg_constraint k ON conrelid = r.oid AND contype = 'f' JOIN relation target ON target.oid = confrelid
-- The server also keeps a copy for each partition of the target.
WHERE NOT EXISTS (SELECT FROM pg_constraint p WHERE p.oid = k.conparentid AND p.confrelid <> k.confrelid)
UNION ALL
SELECT 'enum', nspname || '.' || typname,
    coalesce((SELECT string_agg(enumlabel, ', ' ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid), '')
FROM pg_type t JOIN pg_namespace n ON n.oid = typnamespace
WHERE t.oid >= 16384 AND typtype = 'e' AND nspname NOT LIKE 'pg_temp%'
