use crate::db::*;
use crate::{open, sorted};
use nrc_runtime::{ErrorKind, delete, insert, query, update};

const TREE: &str =
    "INSERT INTO node (id, parent, twin) VALUES (1, NULL, NULL), (2, 1, NULL), (3, 2, NULL), (4, NULL, 1);
    INSERT INTO leaf VALUES (1), (3), (3)";

#[test]
fn a_delete_reports_the_rows_that_met_its_condition_as_they_were() {
    assert_eq!(delete! { for n in Node where n.id != 2 }.run(&open(TREE)).unwrap(), 3);
    let gone =
        delete! { for n in Node where n.id != 2 returning (n.id, n.twin, Leaf.filter(|l| l.node == n.id).count()) };
    assert_eq!(gone.run(&open(TREE)).map(sorted).unwrap(), [(1, None, 1), (3, None, 2), (4, Some(1), 0)]);
    assert_eq!(delete! { for n in Node where n.id == 1 returning Leaf.count() }.run(&open(TREE)).unwrap(), [3]);
}

#[test]
fn a_delete_by_key_is_one_statement() {
    assert_eq!(delete! { for n in Node where n.id == 1 returning n }.statements().len(), 1);
}

#[test]
fn a_trigger_counts_as_a_cascade() {
    let conn = open("INSERT INTO chain VALUES (1), (2), (3), (4)");
    assert_eq!(delete! { for c in Chain where c.id <= 3 returning c.id }.run(&conn).map(sorted).unwrap(), [1, 2, 3]);
    let seen = insert! { into Visit values [{ id: 1, }, { id: 2, }] returning Log.count() };
    assert_eq!(seen.run(&conn).unwrap(), [0, 0]);
}

#[test]
fn a_row_that_a_trigger_spares_is_not_reported() {
    let conn = open("INSERT INTO pinned VALUES (1, NULL), (2, NULL)");
    assert_eq!(delete! { for p in Pinned where true returning p.id }.run(&conn).unwrap(), [2]);
}

#[test]
fn an_update_reads_and_returns_rows_that_no_cascade_has_touched() {
    let conn = open(TREE);
    conn.execute_batch("UPDATE node SET twin = NULL").unwrap();
    let moved =
        update! { for n in Node where n.id < 4 set n.id = n.id + 10, n.was = n.parent returning (n.id, n.parent) };
    assert_eq!(moved.run(&conn).map(sorted).unwrap(), [(11, None), (12, Some(1)), (13, Some(2))]);
    let nodes = query! { for n in Node where n.id > 11 order by n.id yield (n.parent, n.was) };
    assert_eq!(nodes.run(&conn).unwrap(), [(Some(11), Some(1)), (Some(12), Some(2))]);
}

#[test]
fn an_update_keeps_and_returns_what_triggers_store() {
    let conn = open("INSERT INTO task (id, parent, done, size) VALUES (1, 2, 0, 10), (2, NULL, 0, 20)");
    update! { for t in Task where true set t.done = true, t.size = t.size + 1 }.run(&conn).unwrap();
    assert_eq!(query! { for t in Task order by t.id yield t.size }.run(&conn).unwrap(), [11, 121]);
    assert_eq!(
        update! { for t in Task where true set t.parent = None returning t.version }.run(&conn).unwrap(),
        [1, 1]
    );
}

#[test]
fn an_update_fails_rather_than_skip_a_row_whose_key_has_moved() {
    let conn = open("INSERT INTO unit (tenant, id, parent) VALUES (1, 1, NULL), (1, 2, 1), (5, 3, NULL), (5, 4, NULL)");
    let moved =
        |from: i64| update! { for u in Unit where u.tenant == #from set u.tenant = 9, u.ignored = true }.run(&conn);
    assert_eq!(moved(1).unwrap_err().kind(), ErrorKind::Constraint);
    assert_eq!(moved(5).unwrap(), 2);
    assert_eq!(delete! { for u in Unit where u.tenant == 1 }.run(&conn).unwrap(), 2);
}

#[test]
fn a_column_that_is_set_to_itself_follows_its_cascade() {
    let conn = open("INSERT INTO node (id, parent) VALUES (1, NULL), (2, 1)");
    update! { for n in Node where true set n.id = n.id + 10, n.parent = n.parent }.run(&conn).unwrap();
    let nodes = query! { for n in Node order by n.id yield (n.id, n.parent) };
    assert_eq!(nodes.run(&conn).unwrap(), [(11, None), (12, Some(11))]);
}

#[test]
fn a_reference_that_is_kept_follows_keys_that_pass_between_rows() {
    const LINE: &str = "INSERT INTO node (id, parent) VALUES (1, NULL), (2, 1), (3, 2), (4, 1)";
    let nodes = query! { for n in Node order by n.id yield (n.parent, n.was) };
    let conn = open(LINE);
    let shifted =
        update! { for n in Node where true set n.id = n.id - 1, n.parent = if n.id == 4 { None } else { n.parent } };
    shifted.run(&conn).unwrap();
    assert_eq!(nodes.run(&conn).unwrap(), [(None, None), (Some(0), None), (Some(1), None), (None, None)]);
    let conn = open(LINE);
    update! { for n in Node where true set n.id = n.id - 1, n.parent = n.parent, n.was = n.parent }.run(&conn).unwrap();
    assert_eq!(nodes.run(&conn).unwrap(), [(None, None), (Some(0), Some(1)), (Some(1), Some(2)), (Some(0), Some(1))]);
}

#[test]
fn a_moved_key_is_noticed_where_the_returned_rows_cannot_be_foreseen() {
    nrc_runtime::query_fn! { extern fn abs(number: i64) -> i64; }
    let conn = open("INSERT INTO unit (tenant, id, parent) VALUES (1, 1, NULL), (1, 2, 1), (5, 3, NULL), (5, 4, NULL)");
    let moved = |from: i64| update! { for u in Unit where u.tenant == #from set u.tenant = abs(-9) returning u.tenant };
    assert_eq!(moved(1).run(&conn).unwrap_err().kind(), ErrorKind::Constraint);
    assert_eq!(moved(5).run(&conn).unwrap(), [9, 9]);
}

#[test]
fn returning_reads_tables_as_they_were_before_a_replaced_row_left() {
    let conn = open("INSERT INTO seat VALUES (1, 1), (2, 2); INSERT INTO booking VALUES (2)");
    let moved = update! { for s in Seat where s.id == 1 set s.number = 2 returning Booking.count() };
    assert_eq!(moved.run(&conn).unwrap(), [1]);
    assert_eq!(query! { Booking.count() }.run(&conn).unwrap(), 0);
}
