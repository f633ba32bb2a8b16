//! Writes that reach a virtual table and are stopped at every step in turn. Such a table runs statements of its own,
//! even as a savepoint opens or is released, or as a statement or a transaction ends.

use crate::db::*;
use crate::interrupts::Means;
use crate::{TEAMS, forbid, open, savepoint_is_open};
use nrc_runtime::rusqlite::Connection;
use nrc_runtime::rusqlite::hooks::AuthAction;
use nrc_runtime::{Error, insert};

struct Module {
    arguments: &'static str,
    /// The columns and values of one more row.
    row: &'static str,
    /// Finds such rows through the index.
    search: &'static str,
}

const FTS5: Module = Module { arguments: "fts5(code)", row: "(code) VALUES ('cup')", search: "code MATCH 'cup'" };
const FTS4: Module = Module { arguments: "fts4(code)", ..FTS5 };
const RTREE: Module = Module { arguments: "rtree(id, code, team)", row: "VALUES (NULL, 0, 0)", search: "code < 1" };

type Write = fn(&Connection) -> Result<u64, Error>;

/// The virtual table, and a connection that has it.
struct Subject {
    conn: Connection,
    table: &'static str,
    module: Module,
}

impl Subject {
    fn new(module: Module, table: &'static str, script: &str) -> Subject {
        let create = format!("DROP TABLE IF EXISTS {table}; CREATE VIRTUAL TABLE {table} USING {}", module.arguments);
        Subject { conn: open(&format!("{TEAMS} {create}; {script}")), table, module }
    }

    fn behind_a_trigger(module: Module) -> Subject {
        let sync = format!("CREATE TRIGGER sync AFTER INSERT ON ticket BEGIN INSERT INTO copy {}; END", module.row);
        Subject::new(module, "copy", &sync)
    }

    /// Each new ticket still adds one row, but an update and a delete make the table flush and merge on the way.
    fn with_churn(module: Module) -> Subject {
        let insert = format!("INSERT INTO copy {}", module.row);
        let churn = "UPDATE copy SET code = code; DELETE FROM copy WHERE rowid = (SELECT max(rowid) FROM copy)";
        let sync = format!("CREATE TRIGGER sync AFTER INSERT ON ticket BEGIN {insert}; {insert}; {churn}; END");
        Subject::new(module, "copy", &sync)
    }

    /// The rows in the table, and those that its index finds.
    fn count(&self) -> (i64, i64) {
        let (table, search) = (self.table, self.module.search);
        let sql = format!("SELECT (SELECT count(*) FROM {table}), (SELECT count(*) FROM {table} WHERE {search})");
        self.conn.prepare_cached(&sql).unwrap().query_row([], |row| Ok((row.get(0)?, row.get(1)?))).unwrap()
    }

    /// Each run of `write` must add `added` rows to the table, or fail and add none. With 0, it must fail.
    fn stop_everywhere(&mut self, write: Write, added: i64) {
        // The table holds back the caller's own row, for our savepoint to flush.
        let pending = format!("BEGIN; INSERT INTO {} {}", self.table, self.module.row);
        for (begin, own) in [("", 0), ("BEGIN", 0), ("BEGIN; SAVEPOINT mine", 0), (&pending, 1)] {
            for means in [Means::Deadline(1), Means::Once, Means::Interrupt] {
                for step in 0.. {
                    if !self.stop_at(step, means, (begin, own), write, added) {
                        break;
                    }
                }
            }
        }
    }

    /// Whether the write got as far as this step.
    fn stop_at(&mut self, step: u32, means: Means, (begin, own): (&str, i64), write: Write, added: i64) -> bool {
        let before = self.count().0;
        let conn = &mut self.conn;
        conn.execute_batch(begin).unwrap();
        let (handle, (reached, has_reached), mut calls) =
            (conn.get_interrupt_handle(), std::sync::mpsc::channel(), 0..);
        let handler = move || {
            let call = calls.next().unwrap();
            if call == step {
                reached.send(()).unwrap();
            }
            means.says_stop(call, step, &handle)
        };
        let _ = conn.progress_handler(1, Some(handler));
        let outcome = write(conn);
        let _ = conn.progress_handler(0, None::<fn() -> bool>);
        let (is_stopped, is_open) = (has_reached.try_recv().is_ok(), !conn.is_autocommit());
        let context = format!("{begin:?}, {means:?}, step {step}: {outcome:?}");
        assert!(!savepoint_is_open(conn), "{context}");
        assert!(is_open != begin.is_empty() || !is_open && outcome.is_err(), "{context}");
        assert!(is_stopped || outcome.is_ok() == (added > 0), "{context}");
        if is_open {
            conn.execute_batch("COMMIT").expect(&context);
        }
        assert!(!conn.is_busy(), "{context}");
        let expected = before + if is_open { own } else { 0 } + if outcome.is_ok() { added } else { 0 };
        assert_eq!(self.count(), (expected, expected), "{context}");
        if expected > 0 {
            self.conn.execute_batch(&format!("DELETE FROM {}", self.table)).unwrap();
        }
        is_stopped
    }
}

fn one_ticket(conn: &Connection) -> Result<u64, Error> {
    insert! { into Ticket values { status: "new", priority: 1 } }.run(conn)
}

fn two_tickets(conn: &Connection) -> Result<u64, Error> {
    insert! { into Ticket values for t in Team where t.id < 3 yield { status: "new", priority: t.id } }.run(conn)
}

fn one_trophy(conn: &Connection) -> Result<u64, Error> {
    insert! { into Trophy values { code: "cup" } }.run(conn)
}

fn two_trophies(conn: &Connection) -> Result<u64, Error> {
    insert! { into Trophy values for t in Team where t.id < 3 yield { code: "cup" } }.run(conn)
}

const REFUSE_THE_SECOND: &str =
    "CREATE TRIGGER refuse BEFORE INSERT ON ticket WHEN new.priority = 2 BEGIN SELECT RAISE(FAIL, 'no'); END";

macro_rules! tests {
    ($($name:ident: $module:ident),*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn one_row() {
                Subject::new($module, "trophy", "").stop_everywhere(one_trophy, 1);
            }

            #[test]
            fn many_rows() {
                Subject::new($module, "trophy", "").stop_everywhere(two_trophies, 2);
            }

            #[test]
            fn one_row_through_a_trigger() {
                Subject::behind_a_trigger($module).stop_everywhere(one_ticket, 1);
            }

            #[test]
            fn many_rows_through_a_trigger() {
                Subject::behind_a_trigger($module).stop_everywhere(two_tickets, 2);
            }

            #[test]
            fn updates_and_deletes() {
                Subject::with_churn($module).stop_everywhere(one_ticket, 1);
            }

            #[test]
            fn a_write_that_fails_anyway() {
                let mut subject = Subject::behind_a_trigger($module);
                subject.conn.execute_batch(REFUSE_THE_SECOND).unwrap();
                subject.stop_everywhere(two_tickets, 0);
            }

            #[test]
            fn without_a_savepoint() {
                let mut subject = Subject::new($module, "trophy", "");
                forbid(&mut subject.conn, |action| matches!(action, AuthAction::Savepoint { savepoint_name: "nrc", .. }));
                subject.stop_everywhere(two_trophies, 2);
            }
        }
    )*};
}

tests!(fts5: FTS5, fts4: FTS4, rtree: RTREE);
