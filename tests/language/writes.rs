use crate::db::{Pet, Town};
use crate::{bag, connect};
use nrc_runtime::{delete, insert, query, update};

#[test]
fn values_are_converted_to_their_columns() {
    let conn = connect();
    let copies = insert! {
        into Pet as new
        values set { for p in Pet where p.tame yield { name: "copy", p.legs, age: p.legs, weight: 1.0, nick: "n", town: None } }
        returning (new.age, new.nick, new.town)
    };
    assert_eq!(bag(copies.run(&conn).unwrap()), [0, 2, 4, 8].map(|age| (age, Some("n".to_owned()), None)));
    assert_eq!(insert! { into Town values [] }.run(&conn).unwrap(), 0);
}

#[test]
fn bindings_reach_conditions_and_assignments() {
    let conn = connect();
    let changed = update! {
        let years = |p| p.age + 1;
        for p in Pet where p.tame let next = years(p); where next > 5
        set p.age = next, p.town = p.id returning (p.town, years(p))
    };
    assert_eq!(bag(changed.run(&conn).unwrap()), [(Some(1), 9), (Some(3), 43)]);
    assert_eq!(delete! { for p in Pet let (a, b) = (p.age, p.legs); where a < b }.run(&conn).unwrap(), 2);
    assert_eq!(bag(query! { Pet.map(|p| p.id) }.run(&conn).unwrap()), [1, 2, 3, 6]);
}

#[test]
fn each_listed_row_is_converted_by_itself() {
    let (conn, nick) = (connect(), Some("n"));
    let added = insert! {
        into Pet as p
        values [
            { name: "a", legs: 1, age: 1, weight: 1.0, town: 1, nick: None },
            { nick: "x", town: None, name: "b", legs: 2, age: 2, weight: 2.0 },
            { name: "c", legs: 3, age: 3, weight: 3.0, town: Some(3), nick: #nick },
        ]
        returning (p.id, p.town, p.nick)
    };
    let expected = [(7, Some(1), None), (8, None, Some("x".to_owned())), (9, Some(3), Some("n".to_owned()))];
    assert_eq!(bag(added.run(&conn).unwrap()), expected);
}

#[test]
fn a_mapped_rust_value_is_a_collection_of_rows() {
    let names = ["Deal", "Ely"];
    let added = insert! { into Town as t values #names.map(|name| name + "!").map(|name| { name, }) returning t.name };
    assert_eq!(bag(added.run(&connect()).unwrap()), ["Deal!", "Ely!"]);
}

#[test]
fn a_delete_returns_what_its_clauses_bind() {
    let gone = delete! {
        let older = 0;
        for p in Pet let older = Pet.filter(|q| q.age > p.age).count(); let twice = |n| n * 2; where twice(older) < 4
        returning (twice(p.id), older)
    };
    assert_eq!(bag(gone.run(&connect()).unwrap()), [(2, 1), (4, 1), (6, 0)]);
}
