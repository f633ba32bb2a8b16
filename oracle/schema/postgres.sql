-- The tables of sqlite.sql, with collations that neither compare nor sort by bytes, and a narrow integer.
CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE TABLE item (id bigint PRIMARY KEY, owner bigint, name text COLLATE caseless NOT NULL, price double precision NOT NULL);
CREATE INDEX item_owner ON item (owner);
CREATE INDEX item_name ON item (name);
CREATE TABLE pair (a bigint NOT NULL, b bigint);
CREATE TABLE link (a bigint, b bigint, ok boolean NOT NULL DEFAULT TRUE, PRIMARY KEY (a, b));
CREATE TABLE tag (code text COLLATE "und-x-icu" PRIMARY KEY, rank bigint UNIQUE, note varchar);
CREATE TABLE event (day text NOT NULL, size integer NOT NULL, score double precision, seen boolean);
CREATE INDEX event_day ON event (day);
