//! Writes of several statements, from plans that are written out.

use crate::db::*;
use crate::{TEAMS, assert_fails, open};
use nrc_runtime::__private::{Cell, Effect, Parameters, Plan};
use nrc_runtime::marker::{Count, Returning};
use nrc_runtime::{ErrorKind, Query, query};

const RETIRE: Plan = Plan {
    fragments: &[],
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
    effect: Effect::WriteInSteps { reported: 1, must_agree: false },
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

#[test]
fn a_write_that_must_agree_fails_if_a_cascade_hides_a_row() {
    const RENUMBER: Plan = Plan {
        statements: &["SELECT id FROM node WHERE id >= ?1 ORDER BY id", "UPDATE node SET id = id + 10 WHERE id >= ?1"],
        effect: Effect::WriteInSteps { reported: 0, must_agree: true },
        ..RETIRE
    };
    let renumber = |id| -> Query<i64, Returning> {
        nrc_runtime::__private::query(starting_at(id), &[], &[RENUMBER], |row| Some(row.i64()))
    };
    // The second row's key holds that of the first.
    let script = "
        CREATE TABLE node (
            parent INTEGER REFERENCES node (id) ON UPDATE CASCADE, id INTEGER UNIQUE, PRIMARY KEY (parent, id)
        ) WITHOUT ROWID;
        INSERT INTO node VALUES (1, 1), (1, 2);";
    for begin in ["", "BEGIN"] {
        let conn = open(&format!("{script} {begin}"));
        let total = || conn.query_row("SELECT sum(parent + id) FROM node", [], |row| row.get::<_, i64>(0)).unwrap();
        assert_fails(renumber(1).run(&conn), ErrorKind::Constraint, &["1 of its 2 rows", "from the leaves up"]);
        assert_eq!((total(), conn.is_autocommit()), (5, begin.is_empty()));
        assert!(renumber(3).run(&conn).unwrap().is_empty());
        assert_eq!(renumber(2).run(&conn).unwrap(), [2]);
        assert_eq!(total(), 15);
    }
}
