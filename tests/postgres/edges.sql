CREATE TABLE moment (
    id integer PRIMARY KEY,
    at timestamp, instant timestamptz, clock time, day date,
    at_text text, instant_text text, clock_text text, day_text text
);
CREATE INDEX ON moment (at);
CREATE TABLE token (id integer PRIMARY KEY, native uuid, raw bytea, spelt text);
CREATE TABLE document (id integer PRIMARY KEY, parsed jsonb, raw json, spelt text);
CREATE INDEX ON document (parsed);

CREATE TABLE grade (mark numeric(4, 1) PRIMARY KEY);
CREATE TABLE essay (id integer PRIMARY KEY, mark numeric NOT NULL REFERENCES grade);
CREATE TABLE measure (site integer NOT NULL, value double precision NOT NULL);
CREATE VIEW site_total AS SELECT site, CAST(sum(value) AS double precision) AS total FROM measure GROUP BY site;

CREATE TABLE account (login name PRIMARY KEY, initial "char", host inet, credit integer, share numeric);
CREATE TABLE excluded (word text PRIMARY KEY, times bigint NOT NULL);
CREATE TABLE closed (state text NOT NULL);
CREATE TABLE claim (id integer PRIMARY KEY, state text NOT NULL, payouts integer NOT NULL);
