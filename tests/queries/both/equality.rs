use super::db::{Dept, Edge, Shift, Staff};
use super::{Database, sorted, value};

#[test]
fn each_kind_has_its_own_equality() {
    let wanted = vec![4, 1, 4];
    let found = value! {
        let ends = Edge.filter(|e| e.a == 3).map(|e| e.b);
        (
            ends.distinct() == [4, 1].distinct(),
            ends == [4, 1].to_bag(),
            ends == #(wanted: [i64]).to_bag(),
            ends.sorted_by_key(|n| n) == #wanted,
            ends.sorted_by_key(|n| n) != [1, 4, 4],
            ends.is_subset([1, 4]),
            ends.is_subset([4, 4]),
        )
    };
    assert_eq!(found, (true, false, true, false, false, true, false));
}

#[test]
fn no_two_values_are_listed_alike() {
    let found = value! { Dept.get(1).map(|_| (
        [["a,b"], ["a", "b"], ["a','b"], [""], ["", ""], []].distinct().count(),
        [[[1], []], [[], [1]], [[1]], [[]], [], [[1], []]].distinct().count(),
        [[None], [Some(None)], [Some(Some("n"))], [None]].distinct().count(),
        [[(1, 23)], [(12, 3)]].distinct().count(),
        [[0.0], [-0.0], [0.1 + 0.2], [0.3]].distinct().count(),
    ))};
    assert_eq!(found, Some((6, 5, 3, 2, 3)));
}

#[test]
fn a_set_of_sets_is_counted_and_returned() {
    let (count, days) = value! {
        let days = set { for s in Staff yield set { for t in Shift.of(s) yield t.day } };
        (days.count(), days)
    };
    assert_eq!(
        (count, sorted(days.into_iter().map(sorted).collect())),
        (4, vec![vec![], vec![1, 2], vec![1, 3], vec![2]])
    );
}

#[test]
fn a_collection_is_the_key_of_a_group() {
    let found = value! {
        for ((_, hours), peers) in Staff.group_by(|s| (s.pay > 20, Shift.of(s).map(|t| t.hours)))
        order by peers.map(|s| s.id).min()
        yield (hours.sum(), peers.count())
    };
    assert_eq!(found, [(12.5, 2), (8.0, 1), (16.0, 1), (0.0, 1), (0.0, 1)]);
}

#[test]
fn set_operations_go_by_members() {
    let found = value! {
        let days = Staff.map(|s| Shift.of(s).map(|t| t.day).sorted_by_key(|day| day));
        ([1, 3] in days, [3, 1] in days, days.except_all([[1, 2], []]).count(), days.except([[1, 2], []]).count(), days.intersect([[2]]))
    };
    assert_eq!(found, (true, false, 4, 2, vec![vec![2]]));
}
