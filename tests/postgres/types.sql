CREATE EXTENSION citext;
CREATE TYPE mood AS ENUM ('sad', 'glad');
CREATE DOMAIN year AS smallint;

CREATE TABLE sample (
    id bigint PRIMARY KEY,
    flag boolean, small smallint, medium integer, single real, double double precision, exact numeric,
    words text, short varchar(5), padded char(4), email citext, photo bytea, mood mood, born year,
    day date, clock time, moment timestamp, instant timestamptz, token uuid, doc jsonb, raw json,
    host inet, tags text[]
);

CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE DOMAIN nickname AS text COLLATE caseless;
CREATE TABLE alias (id bigint PRIMARY KEY, name nickname NOT NULL);

CREATE TABLE amount (id bigint PRIMARY KEY, value numeric);
CREATE TABLE city (name varchar(20) NOT NULL COLLATE "tr-x-icu");
