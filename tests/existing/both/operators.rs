use super::{Database, tables};
use nrc_runtime::{delete, query, query_fn, update};

tables! { db; Member.id: i64; }
use db::Member;

const FLAGS: [i64; 4] = [5, -6, i64::MIN, 5];

fn members() -> Database {
    Database::new(
        "INSERT INTO member (id, email, team, flags) VALUES
            (1, 'Zoe@x', 1, 5), (2, 'adam@x', 1, -6), (3, 'Bea@x', 2, -9223372036854775807 - 1), (4, 'it''s', 1, 5)",
    )
}

#[test]
fn bits_have_rusts_precedence() {
    let found =
        query! { for m in Member order by m.id yield (m.flags | 8 ^ m.flags & 6 + 1, m.flags & 4 == 4, m.flags ^ -1) };
    let expected = FLAGS.map(|flags| (flags | (8 ^ (flags & 7)), flags & 4 == 4, !flags));
    assert_eq!(found.run(members().conn()).unwrap(), expected);
}

#[test]
fn a_column_has_its_own_collation_only_where_asked() {
    let (email, emails) = ("ZOE@X", ["bea@X", "nobody"]);
    let found = query! {(
        Member.filter(|m| m.email == #email).map(|m| m.id),
        Member.filter(|m| m.email.collated() == #email).map(|m| m.id),
        Member.filter(|m| m.email.collated() in #emails).map(|m| m.id),
        for m in Member order by m.email yield m.id,
        for m in Member order by m.email.collated() yield m.id,
    )};
    assert_eq!(found.run(members().conn()).unwrap(), (vec![], vec![1], vec![3], vec![3, 1, 2, 4], vec![2, 3, 4, 1]));
}

query_fn! {
    #[sql = "{a} - {b} * {a}"]
    extern fn mix(a: i64, b: i64) -> i64;

    #[sql = "'{{' || {text} || '}}'"]
    extern fn braced(text: String) -> String;

    #[sql = "max({values}) - min({values})"]
    extern fn spread(values: Bag<i64>) -> Option<i64>;

    #[sql = "count(DISTINCT {values})"]
    extern fn kinds(values: Bag<i64>) -> i64;
}

#[test]
fn a_template_and_its_arguments_keep_together() {
    let text = "'); --";
    let found = query! { for m in Member where m.id == 2 yield (2 * mix(m.id + 1, m.id - 5), braced(#text)) };
    assert!(!found.sql().contains("--"));
    assert_eq!(found.run(members().conn()).unwrap(), [(24, "{'); --}".to_owned())]);
}

#[test]
fn a_bag_makes_an_aggregate() {
    let found = query! {(
        for (team, all) in Member.group_by(|m| m.team) order by team
        yield (spread(all.map(|m| m.id)), kinds(all.map(|m| m.flags))),
        for m in Member
        let earlier = Member.filter(|other| other.team == m.team && other.id < m.id);
        order by m.id
        yield (spread(earlier.map(|other| other.id)), kinds(earlier.map(|_| m.id))),
    )};
    let expected = (vec![(Some(3), 2), (Some(0), 1)], vec![(None, 0), (Some(0), 1), (None, 0), (Some(1), 1)]);
    assert_eq!(found.run(members().conn()).unwrap(), expected);
}

#[test]
fn a_templates_subquery_hides_no_row_from_its_arguments() {
    query_fn! {
        #[sql = "(SELECT count(*) FROM member m, member WHERE m.id < {id} AND member.id = m.id)"]
        extern fn earlier(id: i64) -> i64;
    }
    let mut database = members();
    assert_eq!(
        query! { for m in Member order by m.id yield earlier(m.id) }.run(database.conn()).unwrap(),
        [0, 1, 2, 3]
    );
    assert_eq!(
        update! { for m in Member where earlier(m.id) > 1 set m.team = earlier(m.id) }.run(database.conn()).unwrap(),
        2
    );
    assert_eq!(delete! { for m in Member where earlier(m.id) == 3 }.run(database.conn()).unwrap(), 1);
    assert_eq!(query! { for m in Member order by m.id yield m.team }.run(database.conn()).unwrap(), [1, 1, 2]);
}

#[test]
fn a_template_computes_in_its_parameters_type() {
    query_fn! {
        #[sql = "{n} << 40"]
        extern fn shifted(n: i64) -> i64;
        #[sql = "{n}"]
        extern fn same(n: i64) -> i64;
    }
    let found = query! { for m in Member order by same(7), m.id limit 1 yield (shifted(m.id as i32), shifted(2i16)) };
    assert_eq!(found.run(members().conn()).unwrap(), [(1 << 40, 2 << 40)]);
}

#[test]
fn a_nullable_collated_column_meets_rust_values() {
    let (email, none, emails) = ("ZOE@X", None::<&str>, ["bea@X"]);
    let found = query! {
        let emails = Member.map(|m| Some(m.email));
        (emails.any(|it| it.collated() == #email), emails.any(|it| #none == it.collated()), emails.any(|it| it.collated() in #emails))
    };
    assert_eq!(found.run(members().conn()).unwrap(), (true, false, true));
}
