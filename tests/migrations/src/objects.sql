-- What a statement can name: its kind, its schema, its name, and the table that it belongs to.
SELECT CASE WHEN c.relkind IN ('i', 'I') THEN 'i' WHEN c.relkind = 'm' THEN 'v' ELSE c.relkind END,
    c.relnamespace::regnamespace::text, quote_ident(c.relname), coalesce(i.indrelid, c.oid),
    ARRAY(
        SELECT quote_ident(attname) FROM pg_attribute
        WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum
    ),
    ARRAY(SELECT quote_ident(conname) FROM pg_constraint WHERE conrelid = c.oid ORDER BY conname),
    ARRAY(SELECT inhparent FROM pg_inherits WHERE inhrelid = c.oid ORDER BY inhseqno)
FROM pg_class c LEFT JOIN pg_index i ON i.indexrelid = c.oid
WHERE c.oid >= 16384 AND c.relkind IN ('r', 'p', 'v', 'm', 'i', 'I') AND c.relname NOT LIKE 'pg_toast%'
UNION ALL
SELECT typtype, typnamespace::regnamespace::text, quote_ident(typname), oid, '{}',
    ARRAY(SELECT quote_ident(conname) FROM pg_constraint WHERE conrelid = 0 AND contypid = t.oid ORDER BY conname), '{}'
FROM pg_type t WHERE oid >= 16384 AND typtype IN ('e', 'd')
ORDER BY 2, 3
