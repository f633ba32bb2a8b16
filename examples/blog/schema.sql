-- A blog as an old web framework would have made it.
CREATE TABLE author (
    id INTEGER PRIMARY KEY,
    email VARCHAR(255) NOT NULL COLLATE NOCASE UNIQUE,
    password VARCHAR(255) NOT NULL
);

CREATE TABLE post (
    id INTEGER PRIMARY KEY,
    author_id INTEGER NOT NULL REFERENCES author (id),
    title VARCHAR(255) NOT NULL,
    pinned BOOLEAN NOT NULL DEFAULT 'f',
    created_at DATETIME NOT NULL,
    details TEXT NOT NULL DEFAULT '{}'
);

CREATE INDEX post_created_at ON post (created_at);
