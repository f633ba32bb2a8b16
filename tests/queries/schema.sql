-- Both engines run this.
CREATE TABLE dept (id BIGINT PRIMARY KEY, code TEXT UNIQUE, note TEXT);
CREATE TABLE staff (
    id BIGINT PRIMARY KEY,
    dept_id BIGINT NOT NULL REFERENCES dept,
    boss BIGINT REFERENCES staff,
    name TEXT NOT NULL,
    pay INTEGER NOT NULL,
    state TEXT NOT NULL
);
CREATE INDEX staff_by_boss ON staff (boss);
CREATE TABLE shift (staff_id BIGINT NOT NULL REFERENCES staff, day BIGINT NOT NULL, hours DOUBLE PRECISION NOT NULL, PRIMARY KEY (day, staff_id));
CREATE TABLE note (
    id BIGINT PRIMARY KEY,
    staff_id BIGINT,
    day BIGINT,
    date_id BIGINT REFERENCES dept,
    order_id TEXT REFERENCES dept (code),
    FOREIGN KEY (staff_id, day) REFERENCES shift (staff_id, day)
);
CREATE TABLE edge (a BIGINT NOT NULL, b BIGINT NOT NULL);
