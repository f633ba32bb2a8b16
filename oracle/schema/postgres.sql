-- The tables of sqlite.sql, with collations that neither compare nor sort by bytes, and a narrow integer.
CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE TABLE item (id bigint PRIMARY KEY, owner bigint, name text COLLATE caseless NOT NULL, price double precision NOT NULL);
CREATE INDEX item_owner ON item (owner);
CREATE INDEX item_name ON item (name);
CREATE TABLE pair (a bigint NOT NULL, b bigint);
CREATE TABLE link (a bigint, b bigint, ok boolean NOT NULL DEFAULT TRUE, PRIMARY KEY (a, b));
CREATE TABLE tag (code text COLLATE "und-x-icu" PRIMARY KEY, rank bigint UNIQUE, note varchar);
CREATE TABLE event (day text NOT NULL, size integer NOT NULL, score double precision, seen boolean);
CREATE INDEX event_day ON event (day);

-- One Rust type in several stored forms; overrides.txt gives the types.
CREATE TYPE colour AS ENUM ('Red', 'Green', 'Blue');
CREATE TABLE device (id uuid PRIMARY KEY, serial bigint NOT NULL, level smallint, firmware bytea);
CREATE TABLE ping (id bigint PRIMARY KEY, device text NOT NULL, relay bytea, ticket text, colour text NOT NULL);
CREATE INDEX ping_device ON ping (device);
CREATE TABLE badge (code text UNIQUE, ticket uuid NOT NULL, serial integer, colour colour, firmware bytea NOT NULL);
CREATE INDEX badge_colour ON badge (colour);
CREATE TABLE job (id bigint PRIMARY KEY, ran timestamp NOT NULL, due text, day date NOT NULL);
CREATE INDEX job_ran ON job (ran);
CREATE TABLE shift (start text PRIMARY KEY, day text, sent timestamptz UNIQUE, seen text NOT NULL);
CREATE TABLE doc (id bigint PRIMARY KEY, body text NOT NULL, extra json, payload jsonb);
CREATE TABLE setting (owner bigint NOT NULL, value jsonb NOT NULL, payload text NOT NULL);
CREATE INDEX setting_value ON setting (value);

-- Extreme numbers.
CREATE TABLE lot (id bigint PRIMARY KEY, units bigint, price bigint NOT NULL, mass double precision NOT NULL);
CREATE TABLE stock (lot bigint NOT NULL, total bigint NOT NULL, share double precision);

-- src/constraints.rs restates these foreign keys and triggers.
CREATE TABLE rate (percent numeric(5, 2) PRIMARY KEY, tier integer NOT NULL UNIQUE);
CREATE TABLE charge (
    id bigint PRIMARY KEY,
    percent numeric(6, 3) NOT NULL REFERENCES rate ON DELETE CASCADE ON UPDATE CASCADE,
    tier bigint REFERENCES rate (tier) ON DELETE SET NULL ON UPDATE CASCADE,
    amount numeric NOT NULL
);
CREATE TABLE folder (
    id bigint PRIMARY KEY,
    parent bigint REFERENCES folder ON DELETE CASCADE ON UPDATE CASCADE,
    twin bigint REFERENCES folder ON DELETE SET NULL ON UPDATE SET NULL,
    size bigint NOT NULL
);
CREATE TABLE memo (
    folder bigint NOT NULL REFERENCES folder ON DELETE CASCADE ON UPDATE CASCADE,
    origin bigint REFERENCES folder ON DELETE SET NULL ON UPDATE CASCADE
);
CREATE TABLE entry (id bigint PRIMARY KEY, amount bigint NOT NULL);
CREATE TABLE audit (action text NOT NULL, amount bigint NOT NULL);
CREATE FUNCTION audit_entry() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO audit VALUES (lower(TG_OP), coalesce(NEW.amount, OLD.amount));
    IF NEW.amount > 2 THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'the amount is too high';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER entry_written AFTER INSERT OR UPDATE OR DELETE ON entry FOR EACH ROW EXECUTE FUNCTION audit_entry();

-- The tables of an application.
CREATE TABLE shop (id bigint PRIMARY KEY, region bigint NOT NULL, stars bigint NOT NULL);
CREATE INDEX shop_stars ON shop (stars);
CREATE TABLE buyer (id bigint PRIMARY KEY, region bigint, age bigint NOT NULL);
CREATE TABLE sale (id bigint PRIMARY KEY, shop bigint NOT NULL, buyer bigint, day bigint NOT NULL, amount bigint NOT NULL);
CREATE INDEX sale_shop ON sale (shop);
CREATE INDEX sale_buyer ON sale (buyer, amount);
CREATE INDEX sale_amount ON sale (amount);
CREATE TABLE line (sale bigint NOT NULL, place bigint NOT NULL, price bigint NOT NULL, PRIMARY KEY (sale, place));

-- These columns are named for their forms on SQLite.
CREATE TABLE visit (
    id bigint PRIMARY KEY, spaced_offset timestamp NOT NULL, iso_millis text, unix_seconds timestamp NOT NULL,
    padded_micros timestamp, mixed text NOT NULL, unix_nanos text
);
CREATE INDEX visit_spaced_offset ON visit (spaced_offset);
CREATE TABLE alarm (
    spaced_offset text, iso_millis timestamp NOT NULL UNIQUE, unix_seconds timestamp, padded_micros timestamp NOT NULL,
    mixed text, unix_nanos text NOT NULL
);
CREATE INDEX alarm_unix_nanos ON alarm (unix_nanos);
CREATE TABLE trip (
    rfc3339 text PRIMARY KEY, rfc3339_millis timestamp, spaced_micros timestamp NOT NULL, unix_millis timestamp,
    unix_micros timestamp NOT NULL, utc_unix_millis timestamptz NOT NULL
);
CREATE INDEX trip_utc_unix_millis ON trip (utc_unix_millis);
CREATE TABLE lease (
    rfc3339 text, rfc3339_millis timestamp NOT NULL, spaced_micros timestamp, unix_millis timestamp NOT NULL UNIQUE,
    unix_micros timestamp, utc_rfc3339 timestamptz
);
CREATE TABLE slot (id bigint PRIMARY KEY, opens time NOT NULL, mixed text, day date NOT NULL);
CREATE INDEX slot_day ON slot (day);
CREATE TABLE token (upper uuid PRIMARY KEY, simple text, t_f boolean NOT NULL, done boolean NOT NULL);
CREATE TABLE permit (id bigint PRIMARY KEY, upper uuid, simple uuid NOT NULL, t_f boolean);

-- src/collation.rs restates these collations.
CREATE TABLE word (
    id bigint PRIMARY KEY, caseless text COLLATE caseless NOT NULL, loose text COLLATE "und-x-icu" NOT NULL,
    exact text COLLATE "C" NOT NULL, alias varchar COLLATE caseless
);
CREATE INDEX word_caseless ON word (caseless);

-- What SQLite lacks. src/mood.rs restates the labels. Each array of `post` that is never NULL has a type of its own, and `==`.
CREATE TYPE mood AS ENUM ('sad', 'so so', 'happy');
CREATE TABLE diary (id bigint PRIMARY KEY, mood mood NOT NULL, earlier mood);
CREATE INDEX diary_mood ON diary (mood);
CREATE TABLE advice (mood mood PRIMARY KEY, rest bigint NOT NULL, next mood);
CREATE TABLE post (
    id bigint PRIMARY KEY, tags text[] NOT NULL, scores bigint[] NOT NULL, marks integer[] NOT NULL, moods mood[] NOT NULL,
    votes bigint[]
);
CREATE INDEX post_tags ON post USING gin (tags);
CREATE INDEX post_marks ON post USING gin (marks);
CREATE TABLE series (
    post bigint NOT NULL, mood mood, stamps timestamp[] NOT NULL, weights double precision[] NOT NULL, devices uuid[],
    notes varchar[] NOT NULL
);
CREATE INDEX series_notes ON series USING gin (notes);

-- Keys to follow. Their triggers are off, so some rows refer to nothing.
CREATE TABLE country (code text PRIMARY KEY, dial integer UNIQUE, area bigint NOT NULL);
CREATE TABLE person (
    id bigint PRIMARY KEY, boss_id bigint REFERENCES person, country text NOT NULL REFERENCES country,
    dial bigint REFERENCES country (dial)
);
CREATE INDEX person_boss ON person (boss_id);
CREATE TABLE seat (
    hall bigint NOT NULL, place bigint NOT NULL, holder_id bigint NOT NULL REFERENCES person, price double precision,
    PRIMARY KEY (hall, place)
);
CREATE TABLE booking (
    hall bigint NOT NULL, place bigint, payer_id bigint NOT NULL REFERENCES person, guest_id bigint REFERENCES person,
    FOREIGN KEY (hall, place) REFERENCES seat
);
ALTER TABLE country DISABLE TRIGGER ALL;
ALTER TABLE person DISABLE TRIGGER ALL;
ALTER TABLE seat DISABLE TRIGGER ALL;
ALTER TABLE booking DISABLE TRIGGER ALL;
