CREATE TABLE town (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
CREATE TABLE pet (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL COLLATE NOCASE,
    town INTEGER REFERENCES town,
    legs INTEGER NOT NULL,
    age INTEGER NOT NULL,
    weight NUMERIC NOT NULL,
    nick TEXT,
    tame BOOLEAN NOT NULL DEFAULT 1
);

INSERT INTO town VALUES (1, 'Ayr'), (2, 'Bath'), (3, 'Cork');
INSERT INTO pet VALUES
    (1, 'Rex', 1, 4, 7, 30.5, 'rex', 1),
    (2, 'rex', 1, 4, 7, 2, NULL, 0),
    (3, ' Pólly	', 2, 2, 41, 0.25, '', 1),
    (4, '50%_off', NULL, 0, -3, -2.5, 'Bath', 0),
    (5, '', NULL, 8, 0, 1.5, NULL, 1),
    (6, 'Nemo', 2, 0, 1, 0, 'Nemo', 1);

CREATE VIRTUAL TABLE story USING fts5(title, body);
INSERT INTO story VALUES ('Lost', 'A dog went missing'), ('Found', 'A dogged search');
