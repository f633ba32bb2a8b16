use super::Database;
use super::db::Team;
use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{ErrorKind, insert, query};

#[test]
fn every_lock_is_the_write_lock() {
    let database = Database::new();
    let (mut first, second) = (database.connect(), database.connect());
    second.busy_timeout(std::time::Duration::ZERO).unwrap();
    let tx = first.transaction().unwrap();
    assert!(query! { for t in Team where t.id == 9 lock t shared yield t.id }.run(&tx).unwrap().is_empty());
    let other = query! { for t in Team lock t skip locked yield t.id };
    assert_eq!(other.run(&second).unwrap_err().kind(), ErrorKind::Busy);
    assert_eq!(query! { Team.count() }.run(&second).unwrap(), 2);
    drop(tx);
    assert_eq!(other.run(&second).unwrap().len(), 2);
}

nrc_runtime::schema! { mod odd = sqlite("tests/service/defaults.sql"); }

#[test]
fn none_is_the_same_as_leaving_the_column_out() {
    let conn = Connection::open_in_memory().unwrap();
    conn.execute_batch(include_str!("defaults.sql")).unwrap();
    insert! { into odd::Odd values { k: 0 } }.run(&conn).unwrap();
    let nones = insert! { into odd::Odd values for k in [1, 2] yield { k, id: None, a: None, b: None, c: None, d: None, e: None, f: None, token: None } };
    assert_eq!(nones.run(&conn).unwrap(), 2);
    let kinds = query! {
        (odd::Odd.map(|o| (o.a, o.b, o.c, o.d, o.e, o.f)).distinct().count(), odd::Odd.map(|o| o.token).distinct().count(), odd::Odd.map(|o| o.id).max())
    };
    assert_eq!(kinds.run(&conn).unwrap(), (1, 3, Some(3)));
}

#[test]
fn a_conflict_is_of_the_named_index_alone() {
    let conn = Connection::open_in_memory().unwrap();
    conn.execute_batch(include_str!("defaults.sql")).unwrap();
    let outcomes = [
        insert! { into odd::Twin values { k: "A", n: 2 } on conflict (k) update }.run(&conn),
        insert! { into odd::Twin values { k: "A", n: 2 } on conflict index "twin_exact" update }.run(&conn),
        insert! { into odd::Twin values { k: "A", n: 2 } on conflict index "twin_any_case" update }.run(&conn),
        insert! { into odd::Twin values [{ k: "b", n: 1 }, { k: "c", n: 1 }] on conflict index "twin_ones" update }
            .run(&conn),
    ];
    let unique = Err(ErrorKind::Unique);
    assert_eq!(
        outcomes.map(|it| it.map_err(|error| error.kind())),
        [unique, unique, Ok(1), Err(ErrorKind::RepeatedKey)]
    );
}
