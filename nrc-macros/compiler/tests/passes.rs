//! What each pass of the back end does to one plan: the SQL without it, and with it.

use nrc_compiler::back::{Passes, compile_with};
use nrc_compiler::front::check::check_text;
use nrc_compiler::front::parse::Form;
use nrc_compiler::ir::types::Engine;
use nrc_compiler::schema::{self, source::Source};
use nrc_compiler_sqlite::Linked;
use std::rc::Rc;

const SCHEMA: &str = "
    CREATE TABLE shop (id INTEGER PRIMARY KEY, town TEXT NOT NULL);
    CREATE TABLE sale (id INTEGER PRIMARY KEY, shop INTEGER NOT NULL, till INTEGER NOT NULL, amount INTEGER NOT NULL);
    CREATE INDEX sale_by_shop ON sale (shop);";

fn sql(passes: &Passes, form: Form, text: &str) -> String {
    let tables = schema::read(Engine::Sqlite, &Source::text("schema.sql", SCHEMA), &Linked).unwrap();
    let tables = schema::map_tables(tables, &[], 0, proc_macro2::Span::call_site()).unwrap();
    let tables: Vec<_> = tables.into_iter().map(|it| Rc::new(it.table)).collect();
    let checked = check_text(form, text, &tables).unwrap();
    compile_with(passes, &checked.program, Engine::Sqlite, &Linked).unwrap().general.statements.join("; ")
}

macro_rules! passes {
    ($($pass:ident: $form:ident $text:literal, $before:literal, $after:literal;)*) => {
        $(#[test]
        fn $pass() {
            let without = Passes::default().lacking(stringify!($pass)).unwrap();
            assert_eq!([sql(&without, Form::$form, $text), sql(&Passes::default(), Form::$form, $text)], [$before, $after]);
        })*

        #[test]
        fn every_pass_has_a_test_and_a_file() {
            let names: Vec<_> = Passes::names().into_iter().map(|(name, _)| name).collect();
            assert_eq!(names, [$(stringify!($pass)),*]);
            for name in names {
                let places = [format!("src/back/plan/{name}.rs"), format!("src/back/{name}/mod.rs")];
                let source = places.iter().find_map(|path| std::fs::read_to_string(path).ok()).unwrap();
                assert!(source.lines().next().unwrap().contains('⇝'), "`{name}` does not start with its rewrite");
            }
        }
    };
}

passes! {
    groups: Query
        "for (shop, sales) in Sale.group_by(|s| s.shop) yield (shop, sales.count())",
        "SELECT q.shop, (SELECT count(*) FROM sale s WHERE s.shop = q.shop) FROM (SELECT DISTINCT s.shop FROM \
         sale s) q",
        "SELECT s.shop, count(*) FROM sale s GROUP BY s.shop";
    totals: Query
        "(Sale.map(|s| s.amount).sum(), Sale.map(|s| s.amount).max())",
        "SELECT (SELECT coalesce(sum(s.amount), 0) FROM sale s), (SELECT max(s.amount) FROM sale s)",
        "SELECT coalesce(sum(s.amount), 0), max(s.amount) FROM sale s";
    firsts: Query
        "(0, (for s in Sale order by s.id yield (s.till, s.amount)).first())",
        "SELECT 0, (SELECT s.till FROM sale s ORDER BY s.id LIMIT 1) IS NOT NULL, (SELECT s.till FROM sale s \
         ORDER BY s.id LIMIT 1), (SELECT s.amount FROM sale s ORDER BY s.id LIMIT 1)",
        "SELECT 0, s.till IS NOT NULL, s.till, s.amount FROM (SELECT 1) nrc_one LEFT JOIN (SELECT s.till, \
         s.amount FROM sale s ORDER BY s.id LIMIT 1) s";
    joins: Query
        "for h in Shop for s in Sale.filter(|s| s.shop == h.id).map(|s| s.amount).or_none() yield s",
        "SELECT s.amount FROM shop h LEFT JOIN (SELECT s.amount, h2.id FROM (SELECT h2.id FROM shop h2) h2 JOIN \
         sale s ON s.shop = h2.id) s ON s.id = h.id",
        "SELECT s.amount FROM shop h LEFT JOIN sale s ON s.shop = h.id";
    domains: Query
        "for till in Sale.map(|s| s.till).distinct() for s in Sale where s.till == till yield s.amount",
        "SELECT s.amount FROM (SELECT DISTINCT s.till FROM sale s) till JOIN sale s ON s.till = till.till",
        "SELECT s.amount FROM sale s";
    duplicates: Query
        "set { for h in Shop for n in Sale.filter(|s| s.shop == h.id).map(|s| s.till).distinct().to_bag() yield \
         n }",
        "SELECT DISTINCT n.till FROM shop h JOIN (SELECT DISTINCT s.till, h2.id FROM shop h2 JOIN sale s ON \
         s.shop = h2.id) n ON n.id = h.id",
        "SELECT DISTINCT s.till FROM shop h JOIN sale s ON s.shop = h.id";
    narrowing: Query
        "for h in Shop for (shop, sales) in Sale.group_by(|s| s.shop) where h.id == shop && h.town == \"a\" \
         yield sales.count()",
        "SELECT q.count FROM shop h JOIN (SELECT s.shop, count(*) AS count FROM sale s GROUP BY s.shop) q ON \
         h.id = q.shop WHERE h.town = 'a'",
        "SELECT q.count FROM shop h JOIN (SELECT s.shop, count(*) AS count FROM sale s WHERE s.shop IN (SELECT \
         h2.id FROM shop h2 WHERE h2.town = 'a') GROUP BY s.shop) q ON h.id = q.shop WHERE h.town = 'a'";
    repeated: Query
        "for h in Shop yield Sale.filter(|s| s.till == h.id).count()",
        "SELECT (SELECT count(*) FROM sale s WHERE s.till = h.id) FROM shop h",
        "SELECT coalesce(q.count, 0) FROM shop h LEFT JOIN (SELECT count(*) AS count, s.till FROM sale s GROUP \
         BY s.till) q ON q.till = h.id";
    finish: Query
        "Shop.map(|h| h.id).distinct()",
        "SELECT h.id FROM (SELECT DISTINCT h.id FROM shop h) h",
        "SELECT h.id FROM shop h";
    lift: Query
        "for h in Shop for till in Sale.filter(|s| s.amount == h.id).map(|s| s.till).distinct() yield till",
        "SELECT till.till FROM shop h JOIN LATERAL (SELECT DISTINCT s.till FROM sale s WHERE s.amount = h.id) \
         till",
        "SELECT till.till FROM shop h JOIN (SELECT DISTINCT s.till, s.amount FROM sale s) till ON till.amount = \
         h.id";
    upserts: Insert
        "into Shop as h values for s in Sale yield { id: s.shop, town: \"a\" } on conflict (id) as new set \
         h.town = new.town",
        "INSERT INTO shop (id, town) SELECT s.shop, 'a' FROM sale s WHERE 1 ON CONFLICT (id) DO UPDATE SET town \
         = excluded.town",
        "INSERT INTO shop (id, town) SELECT CASE WHEN q.n <= 1 THEN q.shop ELSE json_extract('{}', 'nrc<key>') \
         END, q.value FROM (SELECT q.shop, q.value, row_number() OVER (PARTITION BY q.shop) AS n FROM (SELECT \
         s.shop, 'a' AS value FROM sale s) q) q WHERE 1 ON CONFLICT (id) DO UPDATE SET town = excluded.town";
    ties: Query
        "for s in Sale order by s.amount limit 3 yield s.till",
        "SELECT s.till FROM sale s ORDER BY s.amount, s.id LIMIT 3",
        "SELECT s.till FROM sale s ORDER BY s.amount LIMIT 3";
    membership: Query
        "Shop.filter(|h| Sale.any(|s| s.till == h.id)).map(|h| h.town)",
        "SELECT h.town FROM shop h WHERE EXISTS (SELECT 1 FROM sale s WHERE s.till = h.id)",
        "SELECT h.town FROM shop h WHERE h.id IN (SELECT s.till FROM sale s)";
    masks: Query
        "for h in Shop for s in Sale.filter(|s| s.shop == h.id).or_none() yield s.map(|s| s.amount)",
        "SELECT CASE WHEN s.id IS NOT NULL THEN s.amount END FROM shop h LEFT JOIN sale s ON s.shop = h.id",
        "SELECT s.amount FROM shop h LEFT JOIN sale s ON s.shop = h.id";
    sorted_sets: Query
        "for shop in Sale.map(|s| s.shop).distinct() order by shop limit 3 yield shop",
        "SELECT shop.shop FROM (SELECT DISTINCT s.shop FROM sale s) shop ORDER BY shop.shop LIMIT 3",
        "SELECT DISTINCT s.shop FROM sale s ORDER BY s.shop LIMIT 3";
}

#[test]
fn only_an_optional_pass_can_be_switched_off() {
    assert!(Passes::default().without("groups").is_some());
    assert!(Passes::default().without("lift").is_none() && Passes::default().without("no such pass").is_none());
}
