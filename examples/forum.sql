-- Two threads of invented comments.

CREATE TABLE comment (
    id INTEGER PRIMARY KEY,
    parent_id INTEGER REFERENCES comment,
    author TEXT NOT NULL,
    votes INTEGER NOT NULL
);
CREATE INDEX comment_by_parent ON comment (parent_id);

INSERT INTO comment VALUES (1, NULL, 'owl', 4), (2, 1, 'fox', 1), (3, 1, 'hare', 4), (4, 2, 'owl', 0), (5, NULL, 'fox', 2);
