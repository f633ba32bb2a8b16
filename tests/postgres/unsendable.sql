CREATE TABLE probe (
    id bigint PRIMARY KEY,
    doc jsonb, pause interval, host inet, card macaddr, clock timetz, days date[], span int4range, search tsquery,
    path jsonpath, price money, sizes smallint[], note text
);
CREATE VIEW parsed AS SELECT id, note, CAST(note AS integer) AS number, CAST(note AS date) AS day FROM probe;
