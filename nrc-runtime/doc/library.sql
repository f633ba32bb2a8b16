-- The database of the examples in this crate's documentation.
CREATE TABLE shelf (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);
CREATE TABLE book (
    id INTEGER PRIMARY KEY,
    shelf_id INTEGER NOT NULL REFERENCES shelf,
    title TEXT NOT NULL UNIQUE,
    pages INTEGER NOT NULL,
    copies INTEGER NOT NULL
);

INSERT INTO shelf VALUES (1, 'Maps'), (2, 'Travel');
INSERT INTO book VALUES (1, 1, 'Salt Roads', 412, 2), (2, 1, 'A Winter Atlas', 188, 0), (3, 2, 'Nine Bridges', 640, 1);
