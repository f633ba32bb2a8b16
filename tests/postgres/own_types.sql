CREATE EXTENSION citext;
CREATE TYPE phase AS ENUM ('new', 'held', 'sent');
ALTER TYPE phase RENAME VALUE 'held' TO 'lost';
ALTER TYPE phase ADD VALUE 'it''s';
CREATE TABLE letter (id bigint PRIMARY KEY, phase phase NOT NULL, sender citext NOT NULL, code char(8) NOT NULL);
CREATE INDEX ON letter (phase);
CREATE INDEX ON letter (sender);
CREATE INDEX ON letter (code);
CREATE TABLE draft (id bigint PRIMARY KEY, body jsonb NOT NULL, weight numeric NOT NULL, pile bigint NOT NULL);
