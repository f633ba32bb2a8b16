CREATE UNLOGGED TABLE reading (id integer PRIMARY KEY, sensor integer, label text);
INSERT INTO reading SELECT n, nullif(n % 100000, 0), 'r' || nullif(n % 100000, 0) FROM generate_series(1, 1000000) n;
CREATE INDEX reading_sensor ON reading (sensor);
CREATE INDEX reading_label ON reading (label);

CREATE UNLOGGED TABLE device (id integer PRIMARY KEY, sensor integer, label text);
INSERT INTO device SELECT id, sensor, label FROM reading WHERE id <= 100000;
ANALYZE;
