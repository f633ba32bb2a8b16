//! Types whose equality on the server is not Rust's: it must stay exact, and still use their indexes.

use nrc_runtime::marker::{Many, Postgres};
use nrc_runtime::{Query, query, query_fn, schema};
use nrc_workspace::scratch::Scratch;

schema! { mod db = postgres("tests/postgres/own_types.sql"); }
use db::{Draft, Letter};

#[test]
fn equality_uses_the_index_and_stays_exact() {
    let database = Scratch::new(include_str!("own_types.sql"));
    let client = &mut database.connect();
    client
        .batch_execute(
            "INSERT INTO letter SELECT n, 'sent', 'a' || n, 'c' || n FROM generate_series(3, 30000) n;
             INSERT INTO letter VALUES (1, 'lost', 'Ann', 'x'), (2, 'it''s', 'ann', 'X'); ANALYZE",
        )
        .unwrap();
    let mut check = |query: Query<i64, Many, Postgres>, is_indexed: bool, expected: &[i64]| {
        let (plan, mut ids) = (query.explain(client).unwrap().to_string(), query.run(client).unwrap());
        ids.sort_unstable();
        assert_eq!(ids, expected, "{query:?}");
        assert!(!is_indexed || !plan.contains("Seq Scan"), "{query:?}\n{plan}");
    };
    let by_phase = |phase: &str| query! { for l in Letter where l.phase == #phase yield l.id };
    check(by_phase("lost"), true, &[1]);
    check(by_phase("it's"), true, &[2]);
    check(by_phase("held"), false, &[]);
    check(query! { for l in Letter where l.phase == "lost" || l.phase == "it's" yield l.id }, true, &[1, 2]);
    check(query! { for l in Letter where l.phase == "unknown" yield l.id }, false, &[]);
    check(query! { for l in Letter where l.phase in #(["lost", "unknown"]) yield l.id }, false, &[1]);
    check(query! { for l in Letter where l.phase in #(["lost", "it's"]) yield l.id }, false, &[1, 2]);
    check(query! { for l in Letter where l.sender == #("Ann") yield l.id }, true, &[1]);
    check(query! { for l in Letter where l.sender in #(["ann", "A5"]) yield l.id }, true, &[2]);
    check(query! { for l in Letter where l.code == #("x") yield l.id }, true, &[1]);
    check(query! { for l in Letter where l.code in ["x ", "X"] yield l.id }, true, &[2]);
    check(query! { for a in Letter where a.id == 1 for l in Letter where l.sender == a.sender yield l.id }, true, &[1]);

    client.batch_execute("ALTER TYPE phase ADD VALUE 'later'").unwrap();
    client.batch_execute("UPDATE letter SET phase = 'later' WHERE id = 3").unwrap();
    assert_eq!(by_phase("later").run(client).unwrap(), [3]);
}

#[test]
fn one_run_does_not_stand_for_values_that_are_only_equal() {
    query_fn! { extern fn scale(number: Decimal) -> i32; }
    let database = Scratch::new(include_str!("own_types.sql"));
    let client = &mut database.connect();
    client.batch_execute("INSERT INTO draft VALUES (1, '1', 1, 0), (2, '1.0', 1.00, 0), (3, '1', 1, 0)").unwrap();
    let alike = query! { for d in Draft order by d.id yield Draft.filter(|o| o.body == d.body).count() };
    assert_eq!(alike.run(client).unwrap(), [2, 1, 2]);
    let finer = query! {
        for d in Draft order by d.id yield Draft.filter(|o| o.weight == d.weight && scale(d.weight) > o.pile).count()
    };
    assert_eq!(finer.run(client).unwrap(), [0, 3, 0]);
}
