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
