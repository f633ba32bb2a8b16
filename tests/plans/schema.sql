CREATE TABLE shop (id INTEGER PRIMARY KEY, name TEXT NOT NULL COLLATE NOCASE UNIQUE);
CREATE TABLE sale (
    id INTEGER PRIMARY KEY,
    shop INTEGER REFERENCES shop,
    day DATETIME NOT NULL,
    code TEXT NOT NULL,
    amount INTEGER NOT NULL
);
CREATE INDEX sale_shop ON sale (shop);
CREATE INDEX sale_day ON sale (day);
CREATE INDEX sale_code ON sale (code);
CREATE TABLE refund (sale INTEGER NOT NULL REFERENCES sale, amount INTEGER NOT NULL);
CREATE INDEX refund_sale ON refund (sale);
CREATE TABLE shelf ("row" INTEGER, place INTEGER, PRIMARY KEY (row, place)) WITHOUT ROWID;
