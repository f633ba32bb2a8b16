CREATE TABLE diary (entry text NOT NULL);
CREATE FUNCTION record_and_skip() RETURNS trigger LANGUAGE plpgsql AS
$$ BEGIN INSERT INTO diary VALUES (TG_NAME); RETURN NULL; END $$;

-- The check calls its own rows so.
CREATE TABLE written (id bigint PRIMARY KEY, note text NOT NULL DEFAULT '');
CREATE TABLE part (whole bigint NOT NULL REFERENCES written ON DELETE CASCADE);
CREATE TRIGGER after_each AFTER DELETE ON written FOR EACH ROW EXECUTE FUNCTION record_and_skip();

CREATE SCHEMA "Odd Place";
CREATE TABLE "Odd Place"."it's \ ""watched""" (id bigint NOT NULL);
CREATE TRIGGER per_statement AFTER DELETE ON "Odd Place"."it's \ ""watched""" EXECUTE FUNCTION record_and_skip();

CREATE TABLE zone (id bigint NOT NULL) PARTITION BY RANGE (id);
CREATE TABLE zone_low PARTITION OF zone FOR VALUES FROM (0) TO (10);
CREATE TRIGGER before_each BEFORE DELETE ON zone_low FOR EACH ROW EXECUTE FUNCTION record_and_skip();

INSERT INTO written VALUES (1), (2), (3);
INSERT INTO part VALUES (1), (2), (2);
INSERT INTO zone VALUES (1);
