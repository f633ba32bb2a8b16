//! A value that the server refuses is a `Parameter` error, and nothing else is.

use crate::asynchronous::connect;
use nrc_runtime::{Cached, Error, ErrorKind, insert, query, schema, update};
use nrc_workspace::scratch::Scratch;

schema! {
    mod db = postgres("tests/postgres/unsendable.sql");
    Probe.pause: Option<String>; Probe.host: Option<String>; Probe.card: Option<String>; Probe.clock: Option<String>;
    Probe.days: Option<String>; Probe.span: Option<String>; Probe.search: Option<String>; Probe.path: Option<String>;
    Probe.price: Option<String>; Probe.sizes: Option<String>;
}
use db::{Parsed, Probe};

const DDL: &str = include_str!("unsendable.sql");

#[test]
fn each_type_refuses_a_value_as_a_parameter() {
    let database = Scratch::new(DDL);
    let mut client = Cached::new(database.connect());
    macro_rules! refused {
        ($($write:expr,)*) => {$(
            for error in [$write.run(&mut client).unwrap_err(), $write.run(client.get_mut()).unwrap_err()] {
                assert_eq!(error.kind(), ErrorKind::Parameter, "{error:?}");
            }
        )*};
    }
    let (json, pauses) = (serde_json::json!({ "key": "\0" }), ["1 day", "a while"].map(String::from));
    refused! {
        insert! { into Probe values { id: 1, doc: #json } },
        insert! { into Probe values { id: 1, note: #("\0") } },
        insert! { into Probe values { id: 1, pause: #("a while") } },
        insert! { into Probe values { id: 1, pause: "a while" } },
        insert! { into Probe values { id: 1, pause: #("99999999999 days") } },
        insert! { into Probe values { id: 1, pause: #("999999999 years") } },
        insert! { into Probe values for pause in #(pauses: [String]) yield { id: pause.len() as i64, pause } },
        insert! { into Probe values { id: 1, host: #("300.1.1.1") } },
        insert! { into Probe values { id: 1, card: #("100:00:00:00:00:00") } },
        insert! { into Probe values { id: 1, clock: #("10:00+99") } },
        insert! { into Probe values { id: 1, clock: #("10:00 Nowhere/Land") } },
        insert! { into Probe values { id: 1, days: #("{2023-02-30}") } },
        insert! { into Probe values { id: 1, span: #("[5,1)") } },
        insert! { into Probe values { id: 1, search: #("a & & b") } },
        insert! { into Probe values { id: 1, path: #("$.[") } },
        insert! { into Probe values { id: 1, price: #("999999999999999999999") } },
        insert! { into Probe values { id: 1, sizes: #("{70000}") } },
    }
}

#[test]
fn stored_data_and_triggers_are_not_blamed_on_a_parameter() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let client = &mut database.connect();
    client.batch_execute(
        "INSERT INTO probe (id, note) VALUES (1, 'stored');
         CREATE FUNCTION parse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM CAST(new.note AS interval); END';
         CREATE TRIGGER parse BEFORE UPDATE ON probe FOR EACH ROW EXECUTE FUNCTION parse()",
    )?;
    let fine = "fine";
    let errors = [
        query! { for p in Parsed where p.note != #fine yield p.number }.run(client).unwrap_err(),
        query! { for p in Parsed where p.note != #fine yield p.day }.run(client).unwrap_err(),
        update! { for p in Probe where true set p.note = #fine }.run(client).unwrap_err(),
    ];
    assert_eq!(errors.map(|error| error.kind()), [ErrorKind::Database; 3]);
    let overflow = query! { for p in Probe where p.note != #fine yield p.id + #(i64::MAX) };
    assert_eq!(overflow.run(client).unwrap_err().kind(), ErrorKind::Undefined);
    Ok(())
}

#[tokio::test]
async fn asynchronous_clients_agree() {
    let database = Scratch::new(DDL);
    let client = connect(&database).await;
    let write = insert! { into Probe as p values { id: 1, days: #("{2023-02-30}") } returning p.id };
    assert_eq!(write.run_async(&client).await.unwrap_err().kind(), ErrorKind::Parameter);
    let search = query! { for p in Probe where p.note == #("\0") yield p.id };
    assert_eq!(search.stream(&client).await.err().unwrap().kind(), ErrorKind::Parameter);
}
