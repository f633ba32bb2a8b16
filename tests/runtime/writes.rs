use crate::db::*;
use crate::{File, TEAMS, assert_fails, open};
use nrc_runtime::rusqlite::{self, Connection};
use nrc_runtime::{ColumnType, ErrorKind, delete, insert, query, schema, update};
use std::error::Error as _;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

fn trophies(conn: &Connection) -> Vec<String> {
    query! { for t in Trophy order by t.code yield t.code }.run(conn).unwrap()
}

#[test]
fn a_write_gives_its_count_or_its_rows() {
    let conn = open(TEAMS);
    assert_eq!(insert! { into Team values { name: "Dogs" } }.run(&conn).unwrap(), 1);
    assert_eq!(insert! { into Team values { name: "Dogs" } on conflict ignore }.run(&conn).unwrap(), 0);
    assert_eq!(insert! { into Team as t values { name: "Eels" } returning t.id }.run(&conn).unwrap(), [5]);
    assert_eq!(conn.last_insert_rowid(), 5);
    assert_eq!(update! { for p in Player where p.team == 1 set p.points = 0 }.run(&conn).unwrap(), 2);
    assert_eq!(delete! { for p in Player where p.points > 100 }.run(&conn).unwrap(), 0);
    let codes: Vec<String> = (0..100_000).map(|n| n.to_string()).collect();
    assert_eq!(
        insert! { into Trophy values for code in #(codes: [String]) yield { code, } }.run(&conn).unwrap(),
        100_000
    );
    assert!(conn.is_autocommit());
}

#[test]
fn each_violation_has_its_kind() {
    let conn = open(&format!(
        "{TEAMS} CREATE TRIGGER guard BEFORE DELETE ON player BEGIN SELECT RAISE(ABORT, 'nrc<key> stays'); END"
    ));
    assert_fails(insert! { into Team values { name: "Ants" } }.run(&conn), ErrorKind::Unique, &["team.name"]);
    assert_fails(insert! { into Team values { id: 1, name: "New" } }.run(&conn), ErrorKind::Unique, &["team.id"]);
    assert_fails(insert! { into Player values { team: 9, points: 0 } }.run(&conn), ErrorKind::ForeignKey, &[]);
    assert_fails(delete! { for t in Team where t.id == 1 }.run(&conn), ErrorKind::ForeignKey, &[]);
    assert_fails(update! { for t in Team where true set t.total = t.total - 1 }.run(&conn), ErrorKind::Check, &[]);
    assert_fails(delete! { for p in Player where true }.run(&conn), ErrorKind::Constraint, &["stays"]);
    schema! { mod lax = sqlite("tests/runtime/schema.sql"); Team.name: Option<String>; }
    assert_fails(insert! { into lax::Team values { name: None } }.run(&conn), ErrorKind::NotNull, &["team.name"]);
    let twice = insert! {
        into Team as t values [{ name: "X", total: 1 }, { name: "X", total: 2 }] on conflict (name) as new set t.total = new.total
    };
    assert_fails(twice.run(&conn), ErrorKind::RepeatedKey, &[]);
    let undefined = update! { for t in Team where true set t.total = 100 / t.total };
    assert_fails(undefined.run(&conn), ErrorKind::Undefined, &["total"]);
    assert_eq!(query! { for t in Team order by t.id yield t.total }.run(&conn).unwrap(), [7, 5, 0]);
}

#[test]
fn the_source_is_the_drivers_error() {
    let error = insert! { into Team values { name: "Ants" } }.run(&open(TEAMS)).unwrap_err();
    let source = error.source().and_then(|source| source.downcast_ref::<rusqlite::Error>());
    assert_eq!(source.unwrap().sqlite_error_code(), Some(rusqlite::ErrorCode::ConstraintViolation));
}

#[test]
fn a_busy_database_is_told_apart_and_can_be_tried_again() {
    let file = File::new("busy", "");
    let (holder, conn) = (file.open(), file.open());
    conn.busy_timeout(Duration::ZERO).unwrap();
    holder.execute_batch("BEGIN IMMEDIATE").unwrap();
    let write = insert! { into Trophy values [{ code: "a" }, { code: "b" }] };
    assert_fails(write.run(&conn), ErrorKind::Busy, &[]);
    assert_fails(insert! { into Trophy values { code: "c" } }.run(&conn), ErrorKind::Busy, &[]);
    assert!(conn.is_autocommit() && !conn.is_busy());
    holder.execute_batch("COMMIT").unwrap();
    assert_eq!(write.run(&conn).unwrap(), 2);
}

#[test]
fn a_failed_write_undoes_itself_and_nothing_else() {
    let mut conn = open("");
    // ON CONFLICT FAIL alone would keep "a".
    let clash = insert! { into Trophy values [{ code: "a" }, { code: "b" }, { code: "b" }] };
    assert_fails(clash.run(&conn), ErrorKind::Unique, &[]);
    assert!(conn.is_autocommit() && trophies(&conn).is_empty());
    let transaction = conn.transaction().unwrap();
    insert! { into Trophy values { code: "before" } }.run(&transaction).unwrap();
    assert_fails(clash.run(&transaction), ErrorKind::Unique, &[]);
    assert!(transaction.execute_batch("RELEASE nrc").is_err());
    transaction.commit().unwrap();
    assert_eq!(trophies(&conn), ["before"]);
}

#[test]
fn a_commit_that_fails_leaves_no_transaction_open() {
    let conn = open("");
    let orphan = insert! { into Trophy as t values { code: "a", team: 9 } returning t.code };
    assert_fails(orphan.run(&conn), ErrorKind::ForeignKey, &[]);
    assert_fails(insert! { into Trophy values { code: "a", team: 9 } }.run(&conn), ErrorKind::ForeignKey, &[]);
    assert!(conn.is_autocommit() && trophies(&conn).is_empty());
}

struct Touchy(i64);

impl ColumnType for Touchy {
    type Stored = i64;

    fn to_stored(&self) -> i64 {
        self.0
    }

    fn from_stored(stored: i64) -> Result<Touchy, Box<dyn std::error::Error + Send + Sync>> {
        assert_ne!(stored, 9);
        if stored == 5 { Err("five".into()) } else { Ok(Touchy(stored)) }
    }
}

schema! { mod touchy = sqlite("tests/runtime/schema.sql"); Player.points: Touchy; }

#[test]
fn a_returned_row_that_fails_or_panics_undoes_the_write() {
    let conn = open(TEAMS);
    let remove =
        |id: i64| delete! { for p in touchy::Player where p.id == #id returning p }.run(&conn).map(|rows| rows.len());
    assert_fails(remove(3), ErrorKind::Decode, &["`points`", "five"]);
    assert!(catch_unwind(AssertUnwindSafe(|| remove(4))).is_err());
    let nested = query! { for t in touchy::Team yield touchy::Player.filter(|p| p.id == t.id + 3) };
    assert!(catch_unwind(AssertUnwindSafe(|| nested.run(&conn))).is_err());
    assert!(conn.is_autocommit() && !conn.is_busy());
    assert_eq!(query! { Player.count() }.run(&conn).unwrap(), 4);
}
