//! What `Error::constraint` names.

use crate::asynchronous::connect;
use crate::shop::{Customer, Event, Purchase};
use nrc_runtime::{Cached, Error, ErrorKind, delete, insert, update};
use nrc_workspace::scratch::{SHOP, Scratch};

const RULES: &str = "
    CREATE UNIQUE INDEX \"One Spelling\" ON customer (lower(name));
    ALTER TABLE purchase ADD CONSTRAINT modest CHECK (items < 100), ADD CONSTRAINT apart EXCLUDE (total WITH =);
    ALTER TABLE customer ADD CONSTRAINT known_region FOREIGN KEY (region) REFERENCES customer INITIALLY DEFERRED;
    CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS
    'BEGIN IF new.what = ''named'' THEN RAISE ''no'' USING CONSTRAINT = ''house_rule''; END IF; RAISE ''no''; END';
    CREATE TRIGGER refuse BEFORE INSERT ON audit.event FOR EACH ROW EXECUTE FUNCTION refuse();";

#[test]
fn each_kind_of_constraint_is_named() {
    let database = Scratch::new(&[SHOP, RULES].concat());
    let mut client = Cached::new(database.connect());
    let customer = |name: &str| insert! { into Customer values { name: #name } };
    let items = |items: i32| update! { for p in Purchase where true set p.items = #items };
    let event = |what: &str| insert! { into Event values { what: #what } };
    for (write, kind, constraint) in [
        (customer("ada"), ErrorKind::Unique, Some("customer_name_key")),
        (customer("ADA"), ErrorKind::Unique, Some("One Spelling")),
        (items(100), ErrorKind::Check, Some("modest")),
        (items(-1), ErrorKind::Check, Some("quantity_check")),
        (delete! { for c in Customer where true }, ErrorKind::ForeignKey, Some("purchase_customer_id_fkey")),
        (update! { for p in Purchase where true set p.total = 1 }, ErrorKind::Constraint, Some("apart")),
        (event("named"), ErrorKind::Constraint, Some("house_rule")),
        (event("other"), ErrorKind::Constraint, None),
        (update! { for p in Purchase where true set p.items = 1 / (p.items - 1) }, ErrorKind::Undefined, None),
    ] {
        for error in [write.run(&mut client).unwrap_err(), write.run(client.get_mut()).unwrap_err()] {
            assert_eq!((error.kind(), error.constraint()), (kind, constraint), "{error}");
        }
    }
}

#[tokio::test]
async fn a_deferred_constraint_is_named_at_the_commit() -> Result<(), Error> {
    let database = Scratch::new(&[SHOP, RULES].concat());
    let mut client = Cached::new(connect(&database).await);
    let stray = insert! { into Customer values { name: "new", region: 9 } };
    assert_eq!(stray.run_async(&client).await.unwrap_err().constraint(), Some("known_region"));
    let transaction = client.transaction().await?;
    stray.run_async(&transaction).await?;
    assert_eq!(transaction.commit().await.unwrap_err().constraint(), Some("known_region"));
    Ok(())
}
