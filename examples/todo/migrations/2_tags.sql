CREATE TABLE tag (
    todo_id INTEGER NOT NULL REFERENCES todo ON DELETE CASCADE,
    name TEXT NOT NULL,
    PRIMARY KEY (todo_id, name)
);

CREATE TABLE archive (
    title TEXT NOT NULL PRIMARY KEY,
    times_done INTEGER NOT NULL
);
