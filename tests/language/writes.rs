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
