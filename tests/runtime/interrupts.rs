//! Reads and writes that are stopped at every step in turn.

use crate::db::*;
use crate::steps_of_a_write::retire;
use crate::{File, TEAMS, forbid, open, savepoint_is_open};
use nrc_runtime::rusqlite::hooks::AuthAction;
use nrc_runtime::rusqlite::{Connection, InterruptHandle};
use nrc_runtime::{Error, delete, insert, query, update};
use std::ops::ControlFlow::Break;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Means {
    /// A progress handler with this period that says stop from some call on.
    Deadline(i32),
    /// One that says so once.
    Once,
    Interrupt,
}

impl Means {
    /// What the progress handler says at this call, if it is to stop the statement at call `limit`.
    pub fn says_stop(self, call: u32, limit: u32, handle: &InterruptHandle) -> bool {
        if self == Means::Interrupt && call == limit {
            handle.interrupt();
        }
        if let Means::Deadline(_) = self { call >= limit } else { self == Means::Once && call == limit }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Setting {
    Autocommit,
    Transaction,
    Savepoint,
    /// An interrupt lasts for as long as the loop does.
    Loop,
    LoopInTransaction,
}

const MEANS: [Means; 4] = [Means::Deadline(1), Means::Deadline(5), Means::Once, Means::Interrupt];
const SETTINGS: [Setting; 5] =
    [Setting::Autocommit, Setting::Transaction, Setting::Savepoint, Setting::Loop, Setting::LoopInTransaction];

type Action<'a> = &'a dyn Fn(&Connection) -> Result<u64, Error>;

/// Stops `action` at each step until it runs undisturbed. It gives `expected` and adds `added` trophies, or fails and
/// adds none.
fn stop_everywhere(conn: &mut Connection, settings: &[Setting], action: Action<'_>, expected: Option<u64>, added: i64) {
    for (&setting, means) in settings.iter().flat_map(|setting| MEANS.map(|means| (setting, means))) {
        let (calls, stop_at) = (Arc::new(AtomicU32::new(0)), Arc::new(AtomicU32::new(u32::MAX)));
        let (count, limit, handle) = (calls.clone(), stop_at.clone(), conn.get_interrupt_handle());
        let handler = move || means.says_stop(count.fetch_add(1, Relaxed), limit.load(Relaxed), &handle);
        let _ = conn.progress_handler(if let Means::Deadline(period) = means { period } else { 1 }, Some(handler));
        for step in 0.. {
            let context = format!("{setting:?}, {means:?}, step {step}");
            let mut is_stopped = false;
            let outcome = within(conn, setting, || {
                calls.store(0, Relaxed);
                stop_at.store(step, Relaxed);
                let outcome = action(conn);
                stop_at.store(u32::MAX, Relaxed);
                is_stopped = calls.load(Relaxed) > step;
                outcome
            });
            calls.store(0, Relaxed);
            assert!(!conn.is_busy() && !savepoint_is_open(conn), "{context}");
            if matches!(setting, Setting::Autocommit | Setting::Loop) {
                assert!(conn.is_autocommit(), "{context}");
            } else if !conn.is_autocommit() {
                conn.execute_batch("COMMIT").unwrap();
            } else {
                // SQLite gives up the caller's transaction only for a write.
                assert!(outcome.is_err() && (added > 0 || expected.is_none()), "{context}");
            }
            let found = conn.execute("DELETE FROM trophy WHERE code IS NOT NULL", []).unwrap() as i64;
            assert_eq!(found, if outcome.is_ok() { added } else { 0 }, "{context}: {outcome:?}");
            assert!(calls.load(Relaxed) > 0, "{context}: the handler is gone");
            if outcome.is_ok() || !is_stopped {
                assert_eq!(outcome.ok(), expected, "{context}");
            }
            if !is_stopped {
                break;
            }
        }
    }
    let _ = conn.progress_handler(0, None::<fn() -> bool>);
}

fn within<T>(conn: &Connection, setting: Setting, mut action: impl FnMut() -> T) -> T {
    match setting {
        Setting::Transaction | Setting::LoopInTransaction => conn.execute_batch("BEGIN").unwrap(),
        Setting::Savepoint => conn.execute_batch("SAVEPOINT mine").unwrap(),
        Setting::Autocommit | Setting::Loop => {}
    }
    if !matches!(setting, Setting::Loop | Setting::LoopInTransaction) {
        return action();
    }
    let mut outcome = None;
    let once = |_| {
        outcome = Some(action());
        Break(())
    };
    query! { Team.map(|t| t.id) }.for_each(conn, once).unwrap();
    outcome.unwrap()
}

fn one_row(conn: &Connection) -> Result<u64, Error> {
    insert! { into Trophy values { code: "cup" } }.run(conn)
}

fn many_rows(conn: &Connection) -> Result<u64, Error> {
    insert! { into Trophy values for t in Team yield { code: t.name } }.run(conn)
}

fn returning(conn: &Connection) -> Result<u64, Error> {
    let write = insert! { into Trophy as t values [{ code: "a" }, { code: "b" }] returning t.code };
    write.run(conn).map(|codes| codes.len() as u64)
}

/// It makes even one row need a savepoint.
const GUARD: &str = "CREATE TRIGGER guard AFTER INSERT ON trophy WHEN new.code = '' BEGIN SELECT RAISE(FAIL, ''); END";

#[test]
fn a_stopped_read_leaves_the_connection_as_it_was() {
    let nested = query! { for t in Team yield for p in Player where p.team == t.id yield p.points };
    let unrelated = query! { (Team.map(|t| t.total), Player.map(|p| p.points)) };
    let reads: [(Action<'_>, u64); 4] = [
        (&|conn| query! { Player.map(|p| p.points) }.run(conn).map(|all| all.iter().sum::<i64>() as u64), 21),
        (&|conn| nested.run(conn).map(|teams| teams.concat().iter().sum::<i64>() as u64), 12),
        (&|conn| unrelated.run(conn).map(|(totals, points)| (totals.len() + points.len()) as u64), 7),
        (&|conn| unrelated.explain(conn).map(|_| 0), 0),
    ];
    for (read, expected) in reads {
        stop_everywhere(&mut open(TEAMS), &[Setting::Autocommit, Setting::LoopInTransaction], read, Some(expected), 0);
    }
}

#[test]
fn a_stopped_insert_of_one_row_happens_only_if_it_says_so() {
    stop_everywhere(&mut open(TEAMS), &SETTINGS, &one_row, Some(1), 1);
    stop_everywhere(&mut open(&format!("{TEAMS} {GUARD}")), &SETTINGS, &one_row, Some(1), 1);
}

#[test]
fn a_stopped_write_of_many_rows_happens_only_if_it_says_so() {
    stop_everywhere(&mut open(TEAMS), &SETTINGS, &many_rows, Some(3), 3);
    stop_everywhere(&mut open(TEAMS), &SETTINGS, &returning, Some(2), 2);
}

#[test]
fn a_stopped_write_in_steps_happens_only_if_it_says_so() {
    let steps = |conn: &Connection| retire(3).run(conn).map(|ids| ids.len() as u64);
    let keeps_teams = "CREATE TRIGGER stay BEFORE DELETE ON team BEGIN SELECT RAISE(IGNORE); END";
    stop_everywhere(&mut open(&format!("{TEAMS} {keeps_teams}")), &SETTINGS[..2], &steps, Some(1), 1);
}

#[test]
fn files_and_other_databases_fare_alike() {
    let file = File::new("interrupts", TEAMS);
    for script in [
        "PRAGMA journal_mode = WAL",
        "PRAGMA journal_mode = TRUNCATE",
        "DROP TABLE trophy; CREATE TEMP TABLE trophy (code TEXT, team)",
        "ATTACH '' AS other; CREATE TABLE other.trophy (code TEXT, team)",
    ] {
        let mut conn = file.open();
        conn.execute_batch(script).unwrap();
        stop_everywhere(&mut conn, &SETTINGS[..1], &one_row, Some(1), 1);
        stop_everywhere(&mut conn, &SETTINGS[..1], &many_rows, Some(3), 3);
    }
}

#[test]
fn a_write_that_fails_anyway_is_undone_wherever_it_is_stopped() {
    let clash = |conn: &Connection| insert! { into Trophy values [{ code: "a" }, { code: "a" }] }.run(conn);
    stop_everywhere(&mut open(TEAMS), &SETTINGS, &clash, None, 0);
    let orphan = |conn: &Connection| insert! { into Trophy values { code: "a", team: 9 } }.run(conn);
    stop_everywhere(&mut open(TEAMS), &SETTINGS[..1], &orphan, None, 0);
}

#[test]
fn a_refused_commit_is_never_taken_for_a_late_interrupt() {
    for script in ["", GUARD] {
        let mut conn = open(&format!("{TEAMS} {script}"));
        let inserts = Arc::new(AtomicU32::new(0));
        let seen = inserts.clone();
        let _ = conn.update_hook(Some(move |_, _: &str, _: &str, _| seen.store(1, Relaxed)));
        let pending = inserts.clone();
        let _ = conn.commit_hook(Some(move || pending.load(Relaxed) == 1));
        for write in [one_row, many_rows] {
            let refused = |conn: &Connection| (write(conn), inserts.store(0, Relaxed)).0;
            stop_everywhere(&mut conn, &SETTINGS[..1], &refused, None, 0);
        }
    }
}

#[test]
fn an_authorizer_that_forbids_transactions_changes_nothing() {
    let mut conn = open(TEAMS);
    forbid(&mut conn, |action| matches!(action, AuthAction::Transaction { .. } | AuthAction::Pragma { .. }));
    stop_everywhere(&mut conn, &[Setting::Autocommit, Setting::Loop], &many_rows, Some(3), 3);
}

#[test]
fn a_write_whose_statements_have_gone_stale_is_undone_too() {
    // Changing this setting makes SQLite prepare every statement again, which it refuses to do during an interrupt.
    let write = |conn: &Connection| {
        conn.execute_batch("PRAGMA recursive_triggers = ON")?;
        many_rows(conn)
    };
    stop_everywhere(&mut open(TEAMS), &[Setting::Loop, Setting::LoopInTransaction], &write, Some(3), 3);
}

#[test]
fn a_handler_that_says_stop_once_is_obeyed() {
    let mut conn = open(TEAMS);
    let (raise, remove) =
        (update! { for p in Player where true set p.points = 0 }, delete! { for p in Player where true });
    for write in [raise, remove] {
        let mut calls = 0;
        let _ = conn.progress_handler(1, Some(move || (calls += 1, calls == 3).1));
        assert_eq!(write.run(&conn).unwrap_err().to_string(), "interrupted");
        assert_eq!(query! { Player.map(|p| p.points).sum() }.run(&conn).unwrap(), 21);
    }
}
