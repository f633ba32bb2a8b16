//! What the owner of a connection can do underneath its kept statements.

use crate::db::*;
use crate::{SCHEMA, TEAMS, assert_fails, forbid, open};
use nrc_runtime::rusqlite::functions::FunctionFlags;
use nrc_runtime::rusqlite::hooks::AuthAction;
use nrc_runtime::rusqlite::{Connection, ffi};
use nrc_runtime::{Error, ErrorKind, Query, insert, query, query_fn, update};
use std::ffi::CStr;
use std::ptr;
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex};

fn names() -> Query<String> {
    query! { for t in Team order by t.id yield t.name }
}

fn points(ids: &[i64]) -> Query<i64> {
    query! { for id in #(ids: [i64]) for p in Player where p.id == id yield p.points }
}

/// Runs queries inside one another and a write, and checks that each is still itself.
#[track_caller]
fn assert_works(conn: &Connection, first_team: &str) {
    for _ in 0..2 {
        names().for_each(conn, |_| assert_eq!(points(&[4, 1]).run(conn).unwrap(), [9, 3])).unwrap();
        assert_eq!(names().run(conn).unwrap()[0], first_team);
        assert_eq!(insert! { into Sample values { whole: 1 } }.run(conn).unwrap(), 1);
        assert_eq!(update! { for t in Team where t.id in #([2, 3]) set t.total = 1 }.run(conn).unwrap(), 2);
    }
    assert_eq!(conn.query_row("PRAGMA integrity_check", [], |row| row.get(0)), Ok("ok".to_owned()));
}

/// The same tables on other pages, under the same version of the schema.
fn rearranged() -> Connection {
    let conn = Connection::open_in_memory().unwrap();
    let version: i64 = open("").query_row("PRAGMA schema_version", [], |row| row.get(0)).unwrap();
    let rename = "UPDATE team SET name = 'Asps' WHERE id = 1";
    conn.execute_batch(&format!("CREATE TABLE pad (x); {SCHEMA} {TEAMS} {rename}; PRAGMA schema_version = {version}"))
        .unwrap();
    conn
}

fn deserialize(conn: &Connection, from: &Connection) {
    deserialize_as(c"main", conn, from);
}

fn deserialize_as(name: &CStr, conn: &Connection, from: &Connection) {
    let (main, flags) = (c"main".as_ptr(), ffi::SQLITE_DESERIALIZE_FREEONCLOSE | ffi::SQLITE_DESERIALIZE_RESIZEABLE);
    // SAFETY: both connections are open, and SQLite takes over the image that it allocated.
    unsafe {
        let mut size = 0;
        let image = ffi::sqlite3_serialize(from.handle(), main, &mut size, 0);
        assert_eq!(
            ffi::sqlite3_deserialize(conn.handle(), name.as_ptr(), image, size, size, flags as _),
            ffi::SQLITE_OK
        );
    }
}

fn back_up(from: &Connection, to: &Connection, between_pages: impl Fn()) {
    // SAFETY: both connections stay open until the backup is finished.
    unsafe {
        let backup = ffi::sqlite3_backup_init(to.handle(), c"main".as_ptr(), from.handle(), c"main".as_ptr());
        while ffi::sqlite3_backup_step(backup, 4) == ffi::SQLITE_OK {
            between_pages();
        }
        assert_eq!(ffi::sqlite3_backup_finish(backup), ffi::SQLITE_OK);
    }
}

fn drop_modules(conn: &Connection) {
    // SAFETY: the connection is open.
    assert_eq!(unsafe { ffi::sqlite3_drop_modules(conn.handle(), ptr::null_mut()) }, ffi::SQLITE_OK);
}

#[test]
fn queries_follow_a_database_that_is_deserialized() {
    let conn = open(TEAMS);
    assert_works(&conn, "Ants");
    for times in 1..=4 {
        let (image, first_team) = if times % 2 == 1 { (rearranged(), "Asps") } else { (open(TEAMS), "Ants") };
        (0..times).for_each(|_| deserialize(&conn, &image));
        assert_works(&conn, first_team);
    }
    let utf16 = Connection::open_in_memory().unwrap();
    utf16.execute_batch(&format!("PRAGMA encoding = 'UTF-16le'; {SCHEMA} {TEAMS}")).unwrap();
    deserialize(&conn, &utf16);
    assert!(names().run(&conn).is_err());
    conn.close().unwrap();
}

#[test]
fn an_attached_database_can_be_deserialized_too() {
    let conn = Connection::open_in_memory().unwrap();
    conn.execute_batch("ATTACH ':memory:' AS other").unwrap();
    for (image, first_team) in [(open(TEAMS), "Ants"), (rearranged(), "Asps")] {
        deserialize_as(c"other", &conn, &image);
        assert_works(&conn, first_team);
    }
    conn.close().unwrap();
}

#[test]
fn queries_run_during_a_backup_and_follow_a_restore() {
    let (conn, copy) = (open(TEAMS), Connection::open_in_memory().unwrap());
    back_up(&conn, &copy, || assert_eq!(points(&[2]).run(&conn).unwrap(), [4]));
    assert_works(&copy, "Ants");
    back_up(&rearranged(), &copy, || ());
    assert_works(&copy, "Asps");
    copy.close().unwrap();
}

#[test]
fn queries_outlive_the_modules() {
    let conn = open(TEAMS);
    for then in ["", "CREATE TABLE more (x)", "SELECT 1 WHERE 0"] {
        assert_works(&conn, "Ants");
        drop_modules(&conn);
        conn.execute_batch(then).unwrap();
        assert_eq!(points(&[3]).run(&conn).unwrap(), [5]);
    }
    let mut seen = Vec::new();
    let each = |n| {
        seen.push(n);
        drop_modules(&conn);
        assert_works(&conn, "Ants");
    };
    points(&[1, 2, 3]).for_each(&conn, each).unwrap();
    assert_eq!(seen, [3, 4, 5]);
    drop_modules(&conn);
    conn.close().unwrap();
}

#[test]
fn a_close_that_fails_during_a_query_does_no_harm() {
    let conn = open(TEAMS);
    assert_works(&conn, "Ants");
    let each = |_| {
        // SAFETY: the query under way keeps the connection from closing.
        assert_eq!(unsafe { ffi::sqlite3_close(conn.handle()) }, ffi::SQLITE_BUSY);
        assert_works(&conn, "Ants");
    };
    points(&[1, 2]).for_each(&conn, each).unwrap();
    assert_works(&conn, "Ants");
    conn.close().unwrap();
}

#[test]
fn queries_follow_attach_detach_and_a_change_of_schema_in_a_loop() {
    let conn = open(&format!("{TEAMS} DROP TABLE trophy"));
    let (add, codes) = (insert! { into Trophy values { code: "new" } }, query! { Trophy.map(|t| t.code) });
    for columns in ["code, team", "team, code"] {
        conn.execute_batch(&format!("ATTACH '' AS other; CREATE TABLE other.trophy ({columns})")).unwrap();
        assert_eq!((add.run(&conn).unwrap(), codes.run(&conn).unwrap()), (1, vec!["new".to_owned()]));
        conn.execute_batch("DETACH other").unwrap();
        assert_fails(add.run(&conn), ErrorKind::SchemaMismatch, &["trophy"]);
        assert_fails(codes.run(&conn), ErrorKind::SchemaMismatch, &["trophy"]);
    }
    let each = |n| {
        conn.execute_batch(&format!("CREATE TABLE t{n} (x)")).unwrap();
        assert_works(&conn, "Ants");
    };
    points(&[1, 2]).for_each(&conn, each).unwrap();
    conn.close().unwrap();
}

#[test]
fn a_new_authorizer_governs_kept_statements() {
    let mut conn = open(TEAMS);
    assert_works(&conn, "Ants");
    forbid(&mut conn, |action| {
        matches!(action, AuthAction::Insert { .. } | AuthAction::Read { column_name: "name", .. })
    });
    assert_fails(names().run(&conn), ErrorKind::Database, &["prohibited"]);
    assert_fails(insert! { into Sample values { whole: 1 } }.run(&conn), ErrorKind::Database, &["not authorized"]);
    forbid(&mut conn, |action| {
        matches!(action, AuthAction::Read { table_name: "sqlite_master" | "sqlite_schema", .. })
    });
    assert_eq!(query! { (Team.map(|t| t.id), Player.map(|p| p.id)) }.run(&conn).unwrap().1.len(), 4);
    forbid(&mut conn, |_| false);
    assert_works(&conn, "Ants");
    conn.close().unwrap();
}

query_fn! { extern fn triangle(n: i64) -> i64; }

fn triangle_of(conn: &Connection, n: i64) -> Result<i64, Error> {
    Ok(query! { for n in #([n]: [i64]) yield triangle(n) }.run(conn)?[0])
}

#[test]
fn a_function_can_run_the_query_that_calls_it_and_write() {
    let conn = open(TEAMS);
    conn.create_scalar_function("triangle", 1, FunctionFlags::SQLITE_UTF8, |context| {
        // SAFETY: the connection is used only during the call.
        let (conn, n) = (unsafe { context.get_connection() }?, context.get::<i64>(0)?);
        insert! { into Sample values [{ whole: #n }, { whole: 0 }] }.run(&conn).unwrap();
        Ok(if n == 0 { 0 } else { n + triangle_of(&conn, n - 1).unwrap() })
    })
    .unwrap();
    assert_eq!(triangle_of(&conn, 3).unwrap(), 6);
    assert_eq!(update! { for t in Team where t.id == 2 set t.total = triangle(t.id) }.run(&conn).unwrap(), 1);
    assert_eq!(query! { for t in Team where t.id == 2 yield t.total }.run(&conn).unwrap(), [3]);
    assert!(conn.is_autocommit());
    conn.close().unwrap();
}

#[test]
fn a_hook_can_run_a_query() {
    let (mut conn, (sender, seen)) = (open(TEAMS), channel());
    // SAFETY: the connection outlives this, which does not own it.
    let borrowed = Arc::new(Mutex::new(unsafe { Connection::from_handle(conn.handle()) }.unwrap()));
    // An older rusqlite removes the hooks when it drops that, so it outlives the write.
    let lent = Arc::downgrade(&borrowed);
    let hook = move |_, _: &str, _: &str, _| {
        let conn = lent.upgrade().unwrap();
        let nested =
            query! { for t in Team where t.id in #([1]) yield Player.filter(|p| p.team == t.id).map(|p| p.id) };
        sender.send(nested.run(&conn.lock().unwrap()).unwrap().concat()).unwrap();
    };
    let _ = conn.update_hook(Some(hook));
    assert_eq!(insert! { into Sample values for n in #([7, 8]: [i64]) yield { whole: n } }.run(&conn).unwrap(), 2);
    assert_eq!(seen.try_iter().collect::<Vec<_>>(), [[1, 2], [1, 2]]);
    drop(borrowed);
    conn.close().unwrap();
}
