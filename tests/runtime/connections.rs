use crate::db::*;
use crate::{File, SCHEMA, TEAMS, assert_fails, open};
use nrc_runtime::rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use nrc_runtime::rusqlite::{Connection, OpenFlags};
use nrc_runtime::{ErrorKind, Query, marker, query};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

fn count() -> Query<i64, marker::One> {
    query! { Team.filter(|t| t.id in #([1, 2])).count() }
}

/// Counts how often a statement that reads `team.id` is prepared, and refuses pragmas if told to.
fn watch(conn: &mut Connection, denies_pragmas: bool) -> impl Fn() -> usize + use<> {
    let reads = Arc::new(AtomicUsize::new(0));
    let counter = reads.clone();
    let authorizer = move |context: AuthContext<'_>| {
        let is_read = matches!(context.action, AuthAction::Read { table_name: "team", column_name: "id" });
        counter.fetch_add(is_read.into(), Relaxed);
        let is_denied = denies_pragmas && matches!(context.action, AuthAction::Pragma { .. });
        if is_denied { Authorization::Deny } else { Authorization::Allow }
    };
    let _ = conn.authorizer(Some(authorizer));
    move || reads.swap(0, Relaxed)
}

#[test]
fn whatever_derefs_to_a_connection_will_do() {
    let pool = Mutex::new(open(TEAMS));
    let mut guard = pool.lock().unwrap();
    assert_eq!(count().run(&guard).unwrap(), 2);
    let mut transaction = guard.transaction().unwrap();
    assert_eq!(count().run(&transaction).unwrap(), 2);
    assert_eq!(count().run(&transaction.savepoint().unwrap()).unwrap(), 2);
}

#[test]
fn a_statement_is_prepared_once_whatever_the_drivers_cache_holds() {
    let mut conn = open(TEAMS);
    conn.set_prepared_statement_cache_capacity(0);
    let prepared = watch(&mut conn, false);
    count().run(&conn).unwrap();
    assert!(prepared() > 0);
    count().run(&conn).unwrap();
    assert_eq!(prepared(), 0);
    conn.close().unwrap();
}

#[test]
fn the_cache_comes_back_after_a_close_that_failed() {
    let conn = open(TEAMS);
    count().run(&conn).unwrap();
    // SAFETY: the connection is open, and the statement is finalized once, before it closes.
    let mut conn = unsafe {
        use nrc_runtime::rusqlite::ffi;
        let mut obstacle = std::ptr::null_mut();
        ffi::sqlite3_prepare_v3(conn.handle(), c"SELECT 1".as_ptr(), -1, 0, &mut obstacle, std::ptr::null_mut());
        let (conn, _) = conn.close().unwrap_err();
        ffi::sqlite3_finalize(obstacle);
        conn
    };
    let prepared = watch(&mut conn, false);
    assert_eq!((count().run(&conn).unwrap(), prepared() > 0), (2, true));
    assert_eq!((count().run(&conn).unwrap(), prepared() > 0), (2, false));
    conn.close().unwrap();
}

#[test]
fn queries_run_uncached_where_the_cache_cannot_be_set_up() {
    let mut conn = open(TEAMS);
    let prepared = watch(&mut conn, true);
    for _ in 0..2 {
        assert_eq!((count().run(&conn).unwrap(), prepared() > 0), (2, true));
    }
    conn.close().unwrap();
}

#[test]
fn a_connection_closes_in_a_transaction_and_with_other_virtual_tables() {
    let conn = open(&format!("{TEAMS} DROP TABLE trophy; CREATE VIRTUAL TABLE trophy USING fts5(code, team); BEGIN"));
    conn.execute_batch("INSERT INTO trophy (code) VALUES ('cup')").unwrap();
    assert_eq!(query! { Trophy.map(|t| t.code) }.run(&conn).unwrap(), ["cup"]);
    assert_eq!(count().run(&conn).unwrap(), 2);
    conn.close().unwrap();
}

#[test]
fn a_connection_with_a_mutex_moves_between_threads() {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_FULL_MUTEX;
    let conn = Connection::open_in_memory_with_flags(flags).unwrap();
    assert!(count().run(&conn).is_err());
    conn.execute_batch(&format!("{SCHEMA} {TEAMS}")).unwrap();
    assert_eq!(count().run(&conn).unwrap(), 2);
    let elsewhere = std::thread::spawn(move || (count().run(&conn).unwrap(), conn.close().is_ok()));
    assert_eq!(elsewhere.join().unwrap(), (2, true));
}

#[test]
fn cached_statements_follow_changes_of_the_schema() {
    let conn = open(TEAMS);
    assert_eq!(count().run(&conn).unwrap(), 2);
    conn.execute_batch("ALTER TABLE team RENAME TO squad").unwrap();
    assert_fails(count().run(&conn), ErrorKind::SchemaMismatch, &["team"]);
    conn.execute_batch("ALTER TABLE squad RENAME TO team; VACUUM").unwrap();
    assert_eq!(count().run(&conn).unwrap(), 2);
    conn.close().unwrap();
}

#[test]
fn the_table_of_rust_collections_is_of_no_use_to_other_sql() {
    let conn = open(TEAMS);
    count().run(&conn).unwrap();
    for sql in ["SELECT c0 FROM nrc_rows", "SELECT c0 FROM nrc_rows(1)", "SELECT c0 FROM nrc_rows(NULL)"] {
        assert!(conn.prepare(sql).and_then(|mut statement| statement.exists([])).is_err(), "{sql}");
    }
}

#[test]
fn a_utf16_database_is_refused_and_left_as_it_was() {
    let file = File::new("utf16", "");
    let path = file.0.join("utf16.sqlite");
    let script = format!("PRAGMA encoding = 'UTF-16le'; {SCHEMA} {TEAMS}");
    Connection::open(&path).unwrap().execute_batch(&script).unwrap();
    let conn = Connection::open(&path).unwrap();

    let nested = query! { for t in Team yield Player.filter(|p| p.team == t.id).map(|p| p.id) };
    assert_fails(nested.run(&conn), ErrorKind::SchemaMismatch, &["UTF-16"]);
    assert_fails(query! { Team.map(|t| t.name.len()) }.run(&conn), ErrorKind::SchemaMismatch, &["UTF-16"]);
    assert_fails(
        nrc_runtime::delete! { for p in Player where true }.run(&conn),
        ErrorKind::SchemaMismatch,
        &["UTF-16"],
    );
    assert!(conn.is_autocommit());
    assert_eq!(conn.query_row("SELECT count(*) FROM player", [], |row| row.get(0)), Ok(4));
}
