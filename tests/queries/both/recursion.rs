use super::db::{Dept, Edge, Shift, Staff};
use super::{Database, sorted, value};
use nrc_runtime::{delete, query};

#[test]
fn ranges_are_rusts() {
    for (low, high) in [(0, 3), (3, 3), (4, 3), (i64::MAX - 1, i64::MAX), (i64::MIN, i64::MIN)] {
        let found = value! { Dept.get(1).map(|_| (#low..#high, #low..=#high)) };
        assert_eq!(found, Some(((low..high).collect(), (low..=high).collect())));
    }
    assert_eq!(value! { for d in Dept order by d.id yield (d.id..Staff.of(d).count() + 1).sum() }, [6, 5, 0]);
    assert_eq!(sorted(value! { for s in Staff where s.boss in 1..4 && s.name in "a".."d" yield s.id }), [2]);
}

#[test]
fn reachable_ends_on_cycles() {
    let found = value! { for start in 3..=6 yield [start].reachable(|n| Edge.filter(|e| e.a == n).map(|e| e.b)).sorted_by_key(|n| n) };
    assert_eq!(found, [vec![1, 2, 3, 4], vec![4], vec![4, 5], vec![6]]);
    let both_ways = value! { [5].reachable(|n| Edge.filter(|e| e.a == n).map(|e| e.b).union(Edge.filter(|e| e.b == n).map(|e| e.a))).count() };
    assert_eq!(both_ways, 5);
}

#[test]
fn each_row_has_its_own_recursion() {
    let found = value! {
        for boss in Staff.sorted_by_key(|s| s.id)
        let team = [boss].reachable(|s| Staff.of(s).filter(|s| s.pay < boss.pay));
        yield (team.map(|s| s.pay).sum(), team.map(|s| s.id).sorted_by_key(|id| id))
    };
    assert_eq!(
        found,
        [(310, vec![1, 2, 3, 4, 5]), (50, vec![2]), (50, vec![3]), (120, vec![4, 5]), (50, vec![5]), (10, vec![6])]
    );
}

#[test]
fn a_step_may_give_what_the_start_does_not() {
    let found = value! {
        Staff.filter(|s| s.id == 5).map(|s| (s, None, 0))
            .walk(9, |(s, _, depth)| s.boss().map(|b| (b, Some((s.name, s.boss)), depth + 1)))
            .sorted_by_key(|(_, _, depth)| depth)
            .map(|(s, below, _)| (s.id, below))
    };
    let below = |name: &str, boss| Some((name.to_owned(), Some(boss)));
    assert_eq!(found, [(5, None), (4, below("", 4)), (2, below("dee", 2)), (1, below("bob", 1))]);
}

#[test]
fn walk_keeps_duplicates_and_counts_levels() {
    let walk = |levels: i64| {
        query! { [2].walk(#levels, |n| Edge.filter(|e| e.a == n).map(|e| e.b)) }.run(Database::new().conn())
    };
    assert_eq!([0, 2].map(|levels| sorted(walk(levels).unwrap())), [vec![2], vec![1, 2, 3, 4, 4]]);
    assert!(walk(-1).is_err());
}

#[test]
fn a_step_may_take_a_limit_or_a_group() {
    let best =
        value! { Staff.filter(|s| s.id == 1).reachable(|s| Staff.of(s).sorted_by_key(|s| s.id).take(1)).map(|s| s.id) };
    assert_eq!(sorted(best), [1, 2, 4, 5]);
    let doubled = value! { [3].reachable(|n| for (b, edges) in Edge.filter(|e| e.a == n).group_by(|e| e.b) where edges.count() > 1 yield b) };
    assert_eq!(sorted(doubled), [3, 4]);
}

#[test]
fn a_write_selects_by_a_recursion() {
    let gone = delete! { for s in Shift where s.staff_id in Staff.filter(|s| s.id == 2).reachable(|s| Staff.of(s)).map(|s| s.id) };
    assert_eq!(gone.run(Database::new().conn()).unwrap(), 4);
}
