//! Writes of several statements, from plans that are written out.

use crate::db::*;
use crate::{TEAMS, assert_fails, open};
use nrc_runtime::__private::{Cell, Effect, Parameters, Plan};
use nrc_runtime::marker::{Count, Returning};
use nrc_runtime::{ErrorKind, Query, query};

const RETIRE: Plan = Plan {
    sql: "",
    unprepared: "",
    statements: &[
        "INSERT INTO trophy (code) SELECT name FROM team WHERE id >= ?1 RETURNING 'unreported'",
        "SELECT id FROM team WHERE id >= ?1 ORDER BY id",
        "DELETE FROM team WHERE id >= ?1",
    ],
    parts: &[],
    fields: "id",
    parameters: &[],
    effect: Effect::WriteInSteps { reported: 1 },
};

fn starting_at(id: i64) -> Parameters {
    let mut parameters = Parameters::new();
    parameters.push(Cell::Integer(id));
    parameters
}

/// Turns the teams from this one on into trophies.
pub fn retire(id: i64) -> Query<i64, Returning> {
    nrc_runtime::__private::query(starting_at(id), &[], &[RETIRE], |row| Some(row.i64()))
}

#[test]
fn the_reported_statement_gives_the_rows_and_the_count() {
    let script = "INSERT INTO team (name) VALUES ('a'), ('b'), ('c')";
    let conn = open(script);
    assert_eq!(retire(2).run(&conn).unwrap(), [2, 3]);
    assert_eq!(query! { (Team.count(), Trophy.count()) }.run(&conn).unwrap(), (1, 2));
    let counted: Query<(), Count> = nrc_runtime::__private::query(starting_at(2), &[], &[RETIRE], |_| Some(()));
    let keeps_teams = "CREATE TRIGGER stay BEFORE DELETE ON team BEGIN SELECT RAISE(IGNORE); END";
    assert_eq!(counted.run(&open(&format!("{script}; {keeps_teams}"))).unwrap(), 2);
}

#[test]
fn a_failing_step_undoes_those_before_it() {
    let conn = open(TEAMS);
    assert_fails(retire(2).run(&conn), ErrorKind::ForeignKey, &[]);
    assert!(conn.is_autocommit());
    conn.execute_batch("BEGIN").unwrap();
    let each = |_| assert_fails(retire(2).run(&conn), ErrorKind::ForeignKey, &[]);
    query! { Player.map(|p| p.id) }.for_each(&conn, each).unwrap();
    assert_eq!(query! { (Team.count(), Trophy.count()) }.run(&conn).unwrap(), (3, 0));
}
