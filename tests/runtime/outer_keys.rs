//! Subqueries that sort or group by a column of the outer query, which SQLite's clauses cannot see before 3.52.

use crate::db::*;
use crate::{TEAMS, open};
use nrc_runtime::{query, update};

#[test]
fn a_subquery_finds_the_nearest_row() {
    let nearest = query! {
        for t in Team order by t.id
        yield (for p in Player order by (p.points - t.total).abs(), p.id yield p.id).first()
    };
    assert_eq!(nearest.run(&open(TEAMS)).unwrap(), [Some(3), Some(3), Some(1)]);
    assert!(nearest.sql().contains("ORDER BY 2, p.id"), "{}", nearest.sql());
}

#[test]
fn a_join_takes_the_nearest_rows() {
    let nearest = query! {
        for t in Team
        for p in (for p in Player where p.team == t.id order by (p.points - t.total).abs() desc yield p).take(1)
        order by t.id
        yield p.id
    };
    assert_eq!(nearest.run(&open(TEAMS)).unwrap(), [1, 3]);
}

#[test]
fn a_subquery_groups_by_an_outer_column() {
    let conn = open(TEAMS);
    let largest = query! {
        for t in Team order by t.id
        yield (for (_, alike) in Player.group_by(|p| p.points / (t.total + 1)) yield alike.count()).max()
    };
    assert_eq!(largest.run(&conn).unwrap(), [Some(3), Some(3), Some(1)]);
    let nearest = query! {
        for t in Team order by t.id
        yield (
            for (team, players) in Player.group_by(|p| p.team.unwrap_or(0))
            order by players.map(|p| (p.points - t.total).abs()).sum(), team desc
            yield team
        ).first()
    };
    assert_eq!(nearest.run(&conn).unwrap(), [Some(2), Some(2), Some(2)]);
}

#[test]
fn a_write_sorts_by_its_own_row() {
    let conn = open(TEAMS);
    let written = update! {
        for t in Team where true
        set t.total = (for p in Player order by (p.points - t.total).abs(), p.id yield p.points).first().unwrap_or(0)
    };
    assert_eq!(written.run(&conn).unwrap(), 3);
    assert_eq!(query! { for t in Team order by t.id yield t.total }.run(&conn).unwrap(), [5, 5, 3]);
}
