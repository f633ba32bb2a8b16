CREATE TABLE odd (
    id INTEGER PRIMARY KEY,
    k INTEGER NOT NULL,
    a TEXT NOT NULL DEFAULT k,
    b TEXT NOT NULL DEFAULT "it's ""k""",
    c REAL NOT NULL DEFAULT -1.5e1,
    d BLOB NOT NULL DEFAULT x'00ff',
    e BOOLEAN NOT NULL DEFAULT true,
    f TEXT NOT NULL DEFAULT ('a' -- joined
        || 1),
    token BLOB NOT NULL DEFAULT (randomblob(16))
);

CREATE TABLE twin (k TEXT NOT NULL, n INTEGER NOT NULL);
CREATE UNIQUE INDEX twin_exact ON twin (k);
CREATE UNIQUE INDEX twin_any_case ON twin (k COLLATE NOCASE);
CREATE UNIQUE INDEX twin_ones ON twin (length(k)) WHERE n = '1';
INSERT INTO twin VALUES ('a', 0);
