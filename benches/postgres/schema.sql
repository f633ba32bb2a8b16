-- The tables that the workloads use, with the Rust types and names that they have on SQLite.
CREATE TABLE artist (artistid bigint PRIMARY KEY, name text);
CREATE TABLE album (albumid bigint PRIMARY KEY, title text NOT NULL, artistid bigint NOT NULL REFERENCES artist);
CREATE TABLE track (
    trackid bigint PRIMARY KEY,
    name text NOT NULL,
    albumid bigint REFERENCES album,
    mediatypeid bigint NOT NULL,
    genreid bigint,
    composer text,
    milliseconds bigint NOT NULL,
    bytes bigint,
    unitprice double precision NOT NULL
);
CREATE INDEX ON album (artistid);
CREATE INDEX ON track (albumid);
CREATE INDEX ON track (genreid);
