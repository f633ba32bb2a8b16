-- The setting `test.repeats` decides which way the blocks go.
CREATE TABLE badge (code integer NOT NULL, holder text NOT NULL, seat integer);
CREATE UNIQUE INDEX badge_code ON badge (code);

CREATE PROCEDURE loosen() LANGUAGE plpgsql AS $$ BEGIN
    IF current_setting('test.repeats')::boolean THEN
        EXECUTE format('DROP INDEX %I', 'badge_code');
        ALTER TABLE badge ALTER holder DROP NOT NULL;
    END IF;
END $$;
CALL loosen();

DO $$ BEGIN
    IF current_setting('test.repeats')::boolean THEN RETURN; END IF;
    ALTER TABLE badge ADD UNIQUE (seat);
END $$;

CREATE TABLE legacy (id integer PRIMARY KEY, owner text NOT NULL, during int4range, room int4range);
