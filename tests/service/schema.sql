CREATE TABLE team (id BIGINT PRIMARY KEY, name TEXT NOT NULL UNIQUE);
CREATE TABLE task (
    id BIGINT PRIMARY KEY,
    team_id BIGINT NOT NULL DEFAULT 1 REFERENCES team (id),
    title TEXT NOT NULL DEFAULT 'it''s new',
    state TEXT NOT NULL DEFAULT 'Open',
    points BIGINT NOT NULL DEFAULT (2 + 3),
    note TEXT,
    doubled BIGINT GENERATED ALWAYS AS (points * 2) STORED
);
CREATE TABLE tally (kind TEXT, n BIGINT NOT NULL);
CREATE TABLE login (email TEXT NOT NULL, closed_on TEXT, visits BIGINT NOT NULL DEFAULT 1);
CREATE UNIQUE INDEX login_open ON login (lower(email) DESC) /* of those in use */ WHERE closed_on IS NULL;
CREATE TABLE counter (name TEXT NOT NULL PRIMARY KEY DEFAULT 'all', n BIGINT NOT NULL);
CREATE TABLE job (id BIGINT PRIMARY KEY, worker BIGINT, runs BIGINT NOT NULL DEFAULT 0);

INSERT INTO team VALUES (1, 'red'), (2, 'blue');
INSERT INTO task (id, team_id, title, state, points, note)
VALUES (1, 1, 'a', 'Open', 1, NULL), (2, 1, 'b', 'Done', 2, 'late'), (3, 2, 'c', 'Open', 3, 'soon');
INSERT INTO tally VALUES ('x', 1), ('x', 1), (NULL, 2), ('y', 3);
INSERT INTO login VALUES ('A@x', NULL, 1), ('b@x', '2020', 1);
