CREATE TABLE tool (id integer PRIMARY KEY, name text NOT NULL);
CREATE TABLE diary (entry text NOT NULL);
CREATE TABLE animal (id integer PRIMARY KEY, legs integer NOT NULL);
CREATE TABLE bird () INHERITS (animal);
CREATE TABLE sale (day integer PRIMARY KEY) PARTITION BY RANGE (day);
