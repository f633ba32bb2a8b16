//! Counts the steps of SQLite's machine for queries as one would write them, and for good hand-written SQL.

mod cases;

use nrc_runtime::rusqlite::Connection;
use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const TRIPS: [u32; 2] = [5_000, 50_000];

/// One route has a third of the trips. A trip has up to six stops.
fn database(trips: u32) -> Result<Connection> {
    let conn = Connection::open_in_memory()?;
    let (routes, drivers) = (trips / 25, trips / 10);
    let numbers = |count| format!("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {count})");
    conn.execute_batch(include_str!("../schema.sql"))?;
    conn.execute_batch(&format!(
        "{} INSERT INTO route SELECT i, 'route ' || (i * 7919 % {routes}), i % 10 FROM n;
         {} INSERT INTO driver SELECT i, 'driver ' || i FROM n;
         {} INSERT INTO trip SELECT i, iif(i % 3, i * 31 % {routes} + 1, {routes}), i * 17 % {drivers} + 1, i * 13 % 365,
             i * 7919 % 100003, i * 104729 % 1000003 FROM n;
         INSERT INTO stop SELECT t.id, value, (t.id * 11 + value * 29) % 50 FROM trip t, json_each('[1, 2, 3, 4, 5, 6]')
             WHERE value <= t.id % 7;
         ANALYZE;",
        numbers(routes),
        numbers(drivers),
        numbers(trips)
    ))?;
    Ok(conn)
}

/// Of a second run, as the first prepares the statements; and the first column of the rows, sorted.
fn steps(conn: &mut Connection, run: impl Fn(&Connection) -> Result<Vec<i64>>) -> Result<(u64, Vec<i64>)> {
    run(conn)?;
    let steps = Arc::new(AtomicU64::new(0));
    let counter = steps.clone();
    conn.progress_handler(1, Some(move || counter.fetch_add(1, Relaxed) == u64::MAX))?;
    let mut keys = run(conn)?;
    conn.progress_handler(0, None::<fn() -> bool>)?;
    keys.sort_unstable();
    Ok((steps.load(Relaxed), keys))
}

/// A second statement is for the children, and runs for each row of the first.
fn by_hand(conn: &Connection, sql: &str) -> Result<Vec<i64>> {
    let (parents, children) = sql.split_once(';').unwrap_or((sql, ""));
    let keys =
        conn.prepare_cached(parents)?.query_map([], |row| row.get(0))?.collect::<std::result::Result<Vec<i64>, _>>()?;
    for key in keys.iter().filter(|_| !children.is_empty()) {
        conn.prepare_cached(children)?.query_map([key], |_| Ok(()))?.try_for_each(|row| row)?;
    }
    Ok(keys)
}

fn main() -> Result<()> {
    let mut databases = [database(TRIPS[0])?, database(TRIPS[1])?];
    println!(
        "\nSteps by hand, and nrc's as a ratio\n\n| Query | {} trips | {} trips |\n|---|---|---|",
        TRIPS[0], TRIPS[1]
    );
    for case in cases::ALL {
        print!("| {} |", case.label);
        for conn in &mut databases {
            let ((ours, rows), (theirs, expected)) =
                (steps(conn, case.query)?, steps(conn, |it| by_hand(it, case.by_hand))?);
            if rows != expected || rows.is_empty() {
                return Err(format!("`{}` gives other rows than its SQL, or none", case.label).into());
            }
            print!(" {theirs}, **{:.2}** |", ours as f64 / theirs as f64);
        }
        println!();
    }
    Ok(())
}
