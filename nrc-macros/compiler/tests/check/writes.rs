use super::hosts::hosts;
use super::{Form, expect};

#[test]
fn an_insert_fits_its_table() {
    let cases = [
        ("into Pet values { name: #a, legs: #b, owner: #c, nick: \"\" }", "String; i16; Option<i64>"),
        ("into Pet values for (name, legs) in #rows yield { name, legs }", "List<(String, i16)>"),
        ("let n = #n; into Pet values { owner: n, id: n, name: \"\", legs: 4 }", "i64"),
        ("into Owner values #(rows: [Owner])", "List<Owner>"),
        ("into Owner values set { for p in Pet yield { p.name, } }", ""),
        ("into Owner values [].map(|x| x.row)", ""),
        ("into Tag values {}", ""),
        ("into Owner values [#a, { name: #b }]", "{name: String}; String"),
        ("into Tag values [{ uses: 1 }, { code: \"\" }]", "error: has no field `uses`"),
        ("into Tag values [[{ uses: 1 }]]", "error: only flat values"),
        ("into Owner values [{ name: \"\" }, { name: None }]", "error: cannot be `None`"),
        ("into Owner values #rows", "error: ambiguous"),
        ("into Owner values #(rows: [db::Person])", "error: needs the table db::Person"),
        ("into Owner values (1, \"a\")", "error: takes a record"),
        ("into Pet values { nick: None }", "error: needs a value for `name`, `legs`"),
        ("into Owner values { name: None }", "error: cannot be `None`"),
        ("into Owner values { name: 1 }", "error: expected `String`"),
        ("into Owner values { nam: \"\" }", "error: did you mean `name`?"),
        ("into Pet values { name: \"\", legs: 1, paws: 1 }", "error: computed"),
        ("into Heavy values { name: \"\" }", "error: is a view"),
        ("into Owner as o values { name: \"\" } returning [o.id]", "error: only flat values"),
    ];
    expect("", Form::Insert, hosts, &cases);
}

#[test]
fn a_conflict_is_on_a_key_that_the_row_gives() {
    let cases = [
        ("into Pet as p values { name: \"\", legs: 1 } on conflict (name) as new set p.legs = new.legs + #n", "i16"),
        ("into Owner as o values { name: \"\" } on conflict (id) as new set o.name = new.name", ""),
        ("into Pet values { name: \"\", legs: 1 } on conflict (legs) ignore", "error: `(name)`"),
        ("into Tag as t values { uses: 1 } on conflict (code) set t.uses = 2", "error: give it in `values`"),
    ];
    expect("", Form::Insert, hosts, &cases);
}

#[test]
fn an_update_fits_its_columns() {
    let cases = [
        ("for p in Pet let n = p.legs; where n > #a set p.owner = n, p.nick = #b", "i16; Option<String>"),
        ("for p in Pet where true set p.name = p.nick", "error: unwrap_or"),
        ("for p in Pet where true set p.legs = p.id", "error: `x as i16`"),
        ("for p in Pet where true set p.paws = 1", "error: computed"),
        ("for p in Pet let n = p.legs; where true set p.legs = 1 returning n", "error: before the row changes"),
        ("let n = 1; for p in Pet let n = p.legs; where true set p.legs = n returning n", "error: before the row"),
        ("for p in Pet where true set p.owner = #a.map(|a| a + 1), returning p.id", "Option<i64>"),
    ];
    expect("", Form::Update, hosts, &cases);
}

#[test]
fn what_no_engine_could_run_is_refused() {
    let inserts = [
        (r#"into Story as s values { body: "a" } returning s.body"#, ""),
        (r#"into Story values { body: "a" } on conflict ignore"#, "error: no `on conflict` for a virtual table"),
        (
            r#"into Tag as t values { code: "a" } on conflict (code) as n set t.uses = 1 where true"#,
            "error: has no `where`",
        ),
        ("into Owner values for o in #owners yield { o.name, }", "error: `#(owners: [{ name: Type, … }])`"),
    ];
    expect("", Form::Insert, |_| String::new(), &inserts);
    expect("", Form::Delete, |_| String::new(), &[("for s in Story where true returning s", "error: virtual table")]);
}
