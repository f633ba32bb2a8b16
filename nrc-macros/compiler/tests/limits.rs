//! Large queries stay small in SQL, or are refused with the limit that they pass.

use nrc_compiler::parse::Form;
use nrc_compiler::schema::source::Source;
use nrc_compiler::types::Engine;
use nrc_compiler::{check_text, compile, schema};
use nrc_compiler_sqlite::Linked;
use proc_macro2::Span;
use std::rc::Rc;

const SCHEMA: &str = "CREATE TABLE node (id INTEGER PRIMARY KEY, parent INTEGER, weight INTEGER NOT NULL)";
const IDS: &str = "Node.map(|n| n.id)";

/// The SQL of each variant. It is compiled on a stack of the size that rustc gives a macro.
fn variants(query: &str) -> Result<Vec<String>, String> {
    let run = || {
        let tables = schema::read(Engine::Sqlite, &Source::text("schema.sql", SCHEMA), &Linked).unwrap();
        let tables = schema::map_tables(tables, &[], 0, Span::call_site()).unwrap();
        let tables: Vec<_> = tables.into_iter().map(|mapped| Rc::new(mapped.table)).collect();
        let checked = check_text(Form::Query, query, &tables).map_err(|error| error.to_string())?;
        let compiled = compile(&checked.program, Engine::Sqlite, &Linked).map_err(|refusal| refusal.0)?;
        Ok(compiled.variants.into_iter().map(|variant| variant.statements.join(";")).collect())
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, run).unwrap().join().unwrap()
    })
}

fn selects(query: &str) -> usize {
    variants(query).unwrap()[0].matches("SELECT").count()
}

#[track_caller]
fn assert_refused(query: &str, words: &str) {
    let message = variants(query).unwrap_err();
    assert!(message.contains("too large") && message.contains(words), "{message}");
}

/// `let a0 = base; let a1 = step; … end`, where `@` is the binding before.
fn tower(height: usize, base: &str, step: &str, end: &str) -> String {
    let levels = (1..=height).map(|level| format!("let a{level} = {};", step.replace('@', &format!("a{}", level - 1))));
    format!("let a0 = {base}; {} {}", levels.collect::<String>(), end.replace('@', &format!("a{height}")))
}

fn repeat(count: usize, between: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(between)
}

fn chain_of_joins(tables: usize) -> String {
    let joins = repeat(tables - 1, " ", |at| format!("for n{} in Node where n{0}.parent == n{at}.id", at + 1));
    format!("for n0 in Node {joins} yield n0.id")
}

#[test]
fn a_join_may_have_64_tables() {
    assert_eq!(selects(&chain_of_joins(64)), 1);
    assert_refused(&chain_of_joins(65), "64 tables");
}

#[test]
fn a_join_that_only_sqlite_makes_too_wide_is_refused() {
    let filters = repeat(5, " && ", |at| format!("n.weight != {at}"));
    let wide = format!("{} yield n0.id", repeat(33, " ", |at| format!("for n{at} in Node.filter(|n| {filters})")));
    assert_refused(&format!("let wide = {wide}; for a in wide for b in wide yield a + b"), "64 tables");
}

#[test]
fn a_subquery_that_doubles_at_each_level_is_shared() {
    let steps =
        ["@.union_all(@)", "@.union(@.map(|x| x + 1))", "@.intersect(@)", "set { for x in @ for y in @ yield x + y }"];
    for step in steps {
        assert!(selects(&tower(10, IDS, step, "@")) < 120, "{step}");
        assert_refused(&tower(40, IDS, step, "@"), "at each use");
    }
}

#[test]
fn a_correlated_subquery_is_shared_too() {
    let children = "Node.filter(|n| n.parent == p.id).map(|n| n.weight)";
    let query = format!("for p in Node {}", tower(10, children, "@.union(@.map(|x| x + 1))", "for x in @ yield x"));
    assert!(selects(&query) < 120);
}

#[test]
fn a_product_of_correlated_unions_stays_a_product() {
    let union = "Node.filter(|n| n.parent == p.id).union_all(Node.filter(|n| n.weight > p.id))";
    let generators = repeat(12, " ", |at| format!("for x{at} in {union}"));
    assert!(selects(&format!("for p in Node {generators} yield x11.id")) < 200);
}

#[test]
fn towers_of_fifty_compile() {
    assert_eq!(selects(&tower(50, "|x| x + 1", "|x| @(x) * 2", "Node.map(|n| @(n.id))")), 1);
    assert_eq!(selects(&tower(50, "Node", "@.take(10).skip(1)", "@")), 51);
    assert!(selects(&tower(50, IDS, "Node.filter(|n| n.id in @).map(|n| n.id)", "@")) < 200);
}

#[test]
fn a_union_may_pass_sqlites_500_terms() {
    assert!(selects(&tower(600, IDS, &format!("@.union_all({IDS})"), "@")) > 600);
}

#[test]
fn long_literal_lists_compile() {
    assert_eq!(selects(&format!("Node.filter(|n| n.id in [{}])", repeat(3000, ",", |at| at.to_string()))), 1);
    let pairs = repeat(1200, ",", |at| format!("({at}, {at})"));
    assert_eq!(selects(&format!("Node.filter(|n| (n.id, n.weight) in [{pairs}])")), 2);
}

#[test]
fn each_limit_is_named() {
    let wide = repeat(250, " + ", |at| format!("n.id * {at}"));
    assert_refused(
        &format!("for n in Node let x = {wide}; yield ({})", repeat(100, ",", |_| "x".into())),
        "40000 operators",
    );
    assert_refused(&format!("for n in Node yield {{ {} }}", tower(1000, "n.id", "@ * 3", "@")), "300 levels");
    assert_refused(&tower(400, "Node", "@.take(10).skip(1)", "@"), "300 levels");
    assert_refused(
        &format!("for n in Node yield ({})", repeat(1601, ",", |at| format!("n.id + {at}"))),
        "1600 columns",
    );
    assert_refused(&tower(30, "|x: i64| x", "|x: i64| @(@(x))", "@(1)"), "");
}

#[test]
fn a_bound_value_that_doubles_at_each_level_grows_linearly() {
    let towers = [
        ("n.id", "@ + @", "yield @"),
        ("n.id.to_string()", "@ + @", "where @ != \"\" yield 1"),
        ("(n.id, n.weight)", "(@.0 + @.1, @.0 - @.1)", "yield @.0"),
        ("n.parent", "@.and_then(|x| if x > 0 { Some(x + x) } else { None })", "yield @"),
        ("n.id", "Node.filter(|c| c.weight > @ && c.id < @).count()", "yield @"),
    ];
    for (base, step, end) in towers {
        let bytes =
            |height| variants(&format!("for n in Node {}", tower(height, base, step, end))).expect(step)[0].len();
        assert!(bytes(40) < 3 * bytes(20), "{step}");
    }
}

#[test]
fn five_optional_filters_are_whole_variants_and_more_are_one() {
    let query = |count| {
        let filters = repeat(count, " && ", |at| format!("#p{at}.is_none_or(|v: i64| n.weight != v)"));
        variants(&format!("for n in Node where {filters} yield n.id")).unwrap()
    };
    assert_eq!(query(5).len(), 32);
    assert_eq!(query(5)[0], "SELECT n.id FROM node n");
    assert_eq!([query(6).len(), query(200).len()], [1, 1]);
}
