CREATE TABLE reading (zone text NOT NULL, value bigint NOT NULL) PARTITION BY LIST (zone);
CREATE TABLE reading_north PARTITION OF reading FOR VALUES IN ('n');
CREATE TABLE reading_south PARTITION OF reading FOR VALUES IN ('s');
INSERT INTO reading VALUES ('n', 10), ('s', 20);

CREATE TABLE vehicle (id integer PRIMARY KEY, wheels integer NOT NULL);
CREATE TABLE lorry () INHERITS (vehicle);
INSERT INTO vehicle VALUES (1, 4);
INSERT INTO lorry VALUES (1, 6);
