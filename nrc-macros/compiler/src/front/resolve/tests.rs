use super::*;
use crate::front::parse::{self, Form};
use crate::ir::definitions::Definition;

/// The free names, or the error.
fn names(form: Form, source: &str) -> String {
    match Uses::of_program(&parse::program(form, source.parse().unwrap()).unwrap()) {
        Ok(uses) => uses.values.iter().map(|path| &*path.text).collect::<Vec<_>>().join(" "),
        Err(error) => error.to_string(),
    }
}

fn block(source: &str) -> syn::Result<Vec<Item>> {
    in_dependency_order(parse::functions(source.parse().unwrap())?)
}

fn answer(name: &str, bundle: &str) -> Answer {
    Answer { path: parse::path_of(name.parse().unwrap()).unwrap(), bundle: bundle.to_owned() }
}

#[test]
fn only_unbound_names_are_free() {
    for (source, expected) in [
        ("for t in db::Track for u in db::Track where f(t, u) yield T", "db::Track f T"),
        ("T.map(|t| f).map(|g| g(1)).filter(p)", "T f p"),
        ("let f = |x| f(x); f(g)", "f g"),
        ("(match A.first() { Some(f) => f(1), None => g(2) }, f(3))", "A g f"),
        ("for f in [g, h] for x in AB yield None.unwrap_or(k)(f(x))", "g h AB k"),
    ] {
        assert_eq!(names(Form::Query, source), expected);
    }
    assert_eq!(names(Form::Insert, "into T as t values t(1) on conflict (a) as n set t.a = n.a returning t"), "T t");
    assert_eq!(names(Form::Update, "for t in T let u = f(t); where u set t.a = u returning t"), "T f");
}

#[test]
fn a_forgotten_hash_is_explained() {
    for (source, advice) in [
        ("for t in T where t.a > least yield t", "`#least`, a field is written `t.least`"),
        ("for t in T where t.name.contains(query) yield t", "`#query`"),
        ("for t in T where f(line) yield t", "`#line`"),
        ("for id in ids yield id", "`#ids`"),
        ("for t in T where t.a in IDS yield t", "`#IDS`"),
        ("T.map(|t| (t.a, bonus))", "`#bonus`"),
        ("T.filter(|t| wanted)", "`#wanted`"),
        ("T.take(N)", "`#N`"),
        ("for t in T limit page yield t", "`#page`"),
        ("for t in T yield { t.a, extra: (1, [bonus]) }", "`#bonus`"),
        ("for t in T yield t.a.unwrap_or(fallback)", "`#fallback`"),
        ("for t in T where f(Status::open) yield t", "`#(Status::open)`"),
        ("for t in T where t.a < i64::MAX yield t", "`#(i64::MAX)`"),
        ("for t in T where t.a == self.a yield t", "`#(self.field)`"),
        ("for t in T where t.a == null yield t", "write `None`"),
        ("for track in T yield trak.name", "did you mean `track`?"),
    ] {
        let message = names(Form::Query, source);
        assert!(message.contains(advice), "{source}: {message}");
    }
    assert!(names(Form::Insert, "into T values { title, }").contains("`#title`"));
}

#[test]
fn a_block_is_ordered_by_its_calls() {
    let items = block("fn a() { b() + c() } fn b() { self::c() + other() } fn c() { 1 }").unwrap();
    assert_eq!(
        items.iter().map(|item| (&*item.name, item.foreign.len())).collect::<Vec<_>>(),
        [("c", 0), ("b", 1), ("a", 0)]
    );
}

#[test]
fn a_wrong_block_is_refused() {
    for (source, words) in [
        ("fn a() { a() }", "`a` calls itself; a query function cannot be recursive"),
        ("fn z() { a() } fn a() { b() } fn b() { [1].map(a) }", "`a` calls itself, through `b`"),
        ("fn a() { 1 } fn r#a() { 2 }", "defined twice"),
        ("fn matches() { 1 }", "`matches!`"),
        ("extern fn format(a: String) -> String;", "#[sql_name = \"format\"]"),
        ("fn a(n) { n + least }", "as parameters"),
    ] {
        let message = block(source).err().unwrap().to_string();
        assert!(message.contains(words), "{source}: {message}");
    }
}

#[test]
fn a_bundle_holds_what_its_function_reaches_and_each_type_once() {
    let source =
        "fn top(x: Id) { l(x) + r(x) } fn l(x: Id) { base(x) } fn r(x) { base(x) } fn base(x) { 1 } fn spare() { 2 }";
    let mut library = Library::default();
    for (item, id) in block(source).unwrap().into_iter().zip(0..) {
        library.define(item, id);
    }
    let bundle = library.bundle(library.scope.definitions["top"], 0);
    assert_eq!(bundle.referred.len(), 1);

    let merged = Library::of(&[answer("m::top", &bundle.text), answer("again", &bundle.text)]).unwrap();
    assert_eq!(merged.definitions.len(), 4);
    let Definition::Function(function, scope) = &merged.definitions[merged.scope.definitions["again"]] else {
        panic!()
    };
    assert_eq!((function.ident.to_string(), scope.types["Id"].route.key()), ("top".into(), "m :: top#0".into()));

    let of_another_version = format!("9{}", bundle.text);
    assert!(Library::of(&[answer("f", &of_another_version)]).is_err());
}

#[test]
fn a_table_comes_back_as_it_went() {
    use crate::ir::tables::{Column, ColumnType, Key, Reading, Reference, Table, TableKind, Writing};
    use crate::ir::types::{Base, Engine};
    let name = Column {
        collation: Some("NOCASE".into()),
        reading: Reading::NumericAffinity,
        writing: Writing::Defaulted,
        indexed: true,
        refers_to: Some("other".into()),
        type_names: vec!["datetime".into()],
        element: Some(Column::new("a", "int8", ColumnType::Base(Base::I64), false).into()),
        ..Column::new("a \"b\"", "DATETIME", ColumnType::Base(Base::Text), true)
    };
    let unusable = Column::new("anything", "", ColumnType::Unusable("has no declared type".into()), false);
    let table = Table {
        columns: vec![name, unusable],
        references: vec![Reference { namespace: None, table: "other".into(), columns: vec![(0, "id".into())] }],
        keys: vec![Key { columns: vec![(0, Some("NOCASE".into())), (1, None)], holds_in_queries: true }],
        ..Table::new(Engine::Sqlite, "o~d^d`'\\é", TableKind::Table)
    };
    let view = Table { namespace: Some("shop".into()), ..Table::new(Engine::Postgres, "v", TableKind::View) };
    for table in [table, view] {
        let text = Bundle::of_table(&table).text;
        assert_eq!(proc_macro2::Literal::string(&text).to_string(), format!("\"{text}\""));
        let library = Library::of(&[answer("T", &text)]).unwrap();
        assert!(matches!(&library.definitions[..], [Definition::Table(back, _)] if **back == table));
    }
}
