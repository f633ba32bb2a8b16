-- One moment in each form.
CREATE TABLE moment (
    id INTEGER PRIMARY KEY, plain DATETIME, spaced DATETIME, rfc DATETIME, prisma DATETIME, iso DATETIME, django DATETIME,
    padded DATETIME, seconds INTEGER, millis DATETIME, micros BIGINT, nanos INTEGER, mixed TEXT
);
CREATE INDEX moment_rfc ON moment (rfc);
CREATE INDEX moment_iso ON moment (iso);
CREATE INDEX moment_millis ON moment (millis);

CREATE TABLE device (id INTEGER PRIMARY KEY, raw BLOB, lower TEXT, upper TEXT, simple CHAR(32), live BOOLEAN NOT NULL DEFAULT 'f');
CREATE TABLE post (id INTEGER PRIMARY KEY, pinned BOOLEAN, created DATETIME, token TEXT);
CREATE VIEW feed AS SELECT id, pinned FROM post;

-- `both/` uses these, and tests/postgres/existing/schema.sql has their twins.
CREATE TABLE event (id INTEGER PRIMARY KEY, at DATETIME NOT NULL, instant TIMESTAMP NOT NULL, day DATE NOT NULL);
CREATE INDEX event_at ON event (at);
CREATE TABLE document (id INTEGER PRIMARY KEY, body TEXT NOT NULL, settings TEXT);
CREATE TABLE member (
    id INTEGER PRIMARY KEY, email TEXT NOT NULL COLLATE NOCASE UNIQUE, team BIGINT NOT NULL, flags BIGINT NOT NULL,
    mentor_id INTEGER REFERENCES member
);
CREATE TABLE profile (member_id INTEGER PRIMARY KEY REFERENCES member (id), secret TEXT NOT NULL);
CREATE TABLE badge (profile_id INTEGER NOT NULL REFERENCES profile (member_id));
