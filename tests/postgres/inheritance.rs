//! `verify` sees the child tables that break what queries of their parent rely on, and no others.

use nrc_runtime::schema;
use nrc_workspace::scratch::Scratch;

schema! { mod db = postgres("tests/postgres/inheritance.sql"); }

fn differences_after(change: &str) -> Vec<String> {
    let database = Scratch::new(&[include_str!("inheritance.sql"), change].concat());
    let message = db::verify(&mut database.connect()).err().map(|error| error.to_string()).unwrap_or_default();
    message.split("\n- ").skip(1).map(str::to_owned).collect()
}

#[test]
fn a_child_that_breaks_a_key_or_not_null_is_a_difference() {
    let change = "CREATE SCHEMA attic; CREATE TABLE attic.tool () INHERITS (tool);
        CREATE TABLE penguin () INHERITS (bird);
        DO $$ BEGIN IF current_setting('server_version_num')::int >= 180000 THEN
            EXECUTE 'ALTER TABLE bird NO INHERIT animal';
            EXECUTE 'ALTER TABLE animal ALTER CONSTRAINT animal_legs_not_null NO INHERIT';
            EXECUTE 'ALTER TABLE bird ALTER CONSTRAINT animal_legs_not_null NO INHERIT';
            EXECUTE 'ALTER TABLE bird INHERIT animal';
        END IF; END $$;
        ALTER TABLE penguin ALTER legs DROP NOT NULL;";
    assert_eq!(
        differences_after(change),
        [
            "the table `penguin` inherits from `animal` and allows NULL in `legs`, but in the schema that is NOT NULL",
            "the table `penguin` inherits from `bird` and allows NULL in `legs`, but in the schema that is NOT NULL",
            "the table `attic.tool` inherits from `tool` and may repeat its keys, but in the schema no table does",
        ]
    );
}

#[test]
fn harmless_children_are_none() {
    let change = "CREATE TABLE fish (fins integer) INHERITS (animal);
        CREATE TABLE old_diary () INHERITS (diary);
        CREATE TABLE early_sale PARTITION OF sale FOR VALUES FROM (0) TO (10);
        CREATE TABLE dropped () INHERITS (tool); DROP TABLE dropped;
        CREATE TABLE disowned () INHERITS (tool); ALTER TABLE disowned NO INHERIT tool;";
    assert_eq!(differences_after(change), [""; 0]);
}
