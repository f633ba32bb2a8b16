use super::{Checked, Form, Rc, Table, check_text, expect, expect_types, tables};
use nrc_compiler::checked::Claim;
use nrc_compiler::types::Engine;

fn claims(checked: &Checked) -> String {
    let claims = checked.obligations.iter().map(|obligation| match &obligation.claim {
        Claim::Same(a, b) => format!("{} is {}", a.name, b.name),
        Claim::Equatable(rust) => format!("== {}", rust.name),
        Claim::Ordered(rust) => format!("< {}", rust.name),
    });
    claims.collect::<Vec<_>>().join("; ")
}

#[test]
fn rustc_is_left_to_check_the_users_types() {
    let cases = [
        ("Visit.filter(|v| v.mood == #m && v.mood != #n).count()", "== Mood"),
        ("Visit.filter(|v| v.id == v.vet).count()", "== VisitId; == VetId; VisitId is VetId"),
        ("for v in Visit order by v.vet yield Visit.map(|w| w.mood).max()", "< VetId; < Mood"),
        ("Pet.map(|p: db::Pet| p.id)", "db::Pet is Pet"),
        ("Visit.map(|v| v.id + 1)", "error: `+` needs numbers or text"),
        ("Visit.filter(|v| v.mood == \"calm\")", "error: `#(Mood::…)`"),
        ("Pet.map(|p| (|id: VisitId| 1)(p.id))", "error: expected `VisitId`, found `i64`"),
    ];
    expect("", Form::Query, claims, &cases);
}

#[test]
fn an_annotation_is_a_users_type_unless_it_is_used_as_a_row() {
    expect_types(&[
        ("#(m: Mood)", "Mood as _"),
        ("Visit.map(|v| #(m: moods::Mood))", "Bag<moods::Mood as String>"),
        ("#(p: db::Cat).name", "error: needs the table db::Cat"),
        ("#(ps: [db::Pet])", "error: needs the table db::Pet"),
    ]);
}

#[test]
fn an_unusable_column_only_stops_what_needs_it() {
    expect_types(&[
        ("Note.map(|n| n.id)", "Bag<i64>"),
        ("set { for n in Note.distinct() yield n.id }", "Set<i64>"),
        ("Note.map(|n| n.body)", "error: `Note.body: Option<Type>;`"),
        ("Note", "error: Note.body"),
        ("Note.distinct().count()", "error: Note.body"),
        ("Note.any(|n| n == n)", "error: Note.body"),
    ]);
}

#[test]
fn the_tables_decide_the_engine() {
    let mut tables = tables();
    tables.push(Rc::new(Table { id: 0, name: "Remote".into(), engine: Engine::Postgres, ..(*tables[0]).clone() }));
    let engine = |source| check_text(Form::Query, source, &tables).map(|it| it.engine).map_err(|it| it.to_string());
    assert_eq!((engine("1"), engine("Remote.count()")), (Ok(Engine::Sqlite), Ok(Engine::Postgres)));
    let exact = check_text(Form::Query, "Remote.map(|_| 2 as Decimal * 1.5 + 1).sum()", &tables);
    assert_eq!(super::result(&exact.unwrap()), "Decimal");
    assert!(engine(r#"("a\0", Remote.count())"#).unwrap_err().contains("cannot hold a NUL"));
    assert!(engine("Remote.count() + Pet.count()").unwrap_err().contains("different engines"));
}
