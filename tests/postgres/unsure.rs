//! Queries and `verify` are right whichever way a script has gone, and under the constraints of version 18.

use nrc_runtime::{Error, insert, query, schema};
use nrc_workspace::scratch::Scratch;

schema! { mod db = postgres("tests/postgres/unsure.sql"); }

fn database(repeats: bool) -> Scratch {
    Scratch::new(&format!("SET test.repeats = {repeats}; {}", include_str!("unsure.sql")))
}

#[test]
fn a_key_that_is_gone_hides_no_duplicates() -> Result<(), Error> {
    let database = database(true);
    let client = &mut database.connect();
    client.batch_execute("INSERT INTO badge VALUES (1, 'ann', 2), (1, 'bo', 2)").unwrap();
    db::verify(client)?;
    assert_eq!(query! { db::Badge.map(|b| b.code).distinct() }.run(client)?, [1]);
    assert_eq!(query! { db::Badge.map(|b| b.seat).distinct() }.run(client)?, [Some(2)]);
    client.batch_execute("INSERT INTO badge VALUES (3, NULL)").unwrap();
    let error = query! { db::Badge.map(|b| b.holder) }.run(client).unwrap_err();
    assert!(error.to_string().contains("found NULL"), "{error}");
    Ok(())
}

#[test]
fn a_key_that_is_there_can_be_named() -> Result<(), Error> {
    let database = database(false);
    let client = &mut database.connect();
    client.batch_execute("INSERT INTO badge VALUES (1, 'ann', 2)").unwrap();
    db::verify(client)?;
    insert! { into db::Badge as b values { code: 1, holder: "bo" } on conflict (code) as new set b.holder = new.holder }
        .run(client)?;
    let holders: Vec<String> = query! { db::Badge.map(|b| b.holder) }.run(client)?;
    assert_eq!(holders, ["bo"]);
    Ok(())
}

#[test]
fn verify_still_checks_what_is_sure() {
    let database = database(false);
    let client = &mut database.connect();
    client
        .batch_execute("ALTER TABLE badge ALTER code DROP NOT NULL; ALTER TABLE legacy ALTER owner DROP NOT NULL")
        .unwrap();
    if client.query_one("SELECT current_setting('server_version_num')::int >= 180000", &[]).unwrap().get(0) {
        // Neither is a NOT NULL or a key to rely on.
        let change = "ALTER TABLE legacy ADD NOT NULL owner NOT VALID, ADD UNIQUE (room, during WITHOUT OVERLAPS)";
        client.batch_execute(change).unwrap();
    }
    assert_eq!(
        db::verify(client).unwrap_err().to_string().split("\n- ").skip(1).collect::<Vec<_>>(),
        [
            "the column `badge.code` allows NULL, but in the schema it is NOT NULL",
            "the column `legacy.owner` allows NULL, but in the schema it is NOT NULL",
        ]
    );
}
