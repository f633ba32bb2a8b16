CREATE EXTENSION citext;

-- The twins of those in tests/existing/schema.sql.
CREATE TABLE event (id bigint PRIMARY KEY, at timestamp NOT NULL, instant timestamptz NOT NULL, day date NOT NULL);
CREATE INDEX event_at ON event (at);
CREATE TABLE document (id bigint PRIMARY KEY, body jsonb NOT NULL, settings json);
CREATE TABLE member (
    id bigint PRIMARY KEY, email citext NOT NULL UNIQUE, team bigint NOT NULL, flags bigint NOT NULL,
    mentor_id bigint REFERENCES member
);
CREATE TABLE profile (member_id bigint PRIMARY KEY REFERENCES member (id), secret text NOT NULL);
CREATE TABLE badge (profile_id bigint NOT NULL REFERENCES profile (member_id));

CREATE TYPE ticket_state AS ENUM ('new', 'closed');
ALTER TYPE ticket_state ADD VALUE 'in progress' BEFORE 'closed';

CREATE TABLE ticket (
    id integer PRIMARY KEY, state ticket_state NOT NULL DEFAULT 'new', tags text[] NOT NULL DEFAULT '{}', scores integer[],
    history ticket_state[], words tsvector, waited interval
);
CREATE INDEX ticket_state_index ON ticket (state);
CREATE INDEX ticket_tags ON ticket USING gin (tags);

-- `verify_data` must get past it.
CREATE MATERIALIZED VIEW backlog AS SELECT id FROM ticket WITH NO DATA;
