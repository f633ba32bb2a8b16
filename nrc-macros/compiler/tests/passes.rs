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
    windows: Query "Shop.map(|h| h.id).sorted_by_key(|id| id).running().map(|(_, so_far)| so_far.max())",
        "WITH nrc_shared1 AS (SELECT id.id, row_number() OVER (ORDER BY id.id) AS n FROM shop id) SELECT (SELECT \
         max(id2.id) FROM nrc_shared1 id2 WHERE id2.n <= id.n) FROM nrc_shared1 id ORDER BY id.id",
        "SELECT max(id.id) OVER (ORDER BY id.id ROWS UNBOUNDED PRECEDING) FROM shop id ORDER BY id.id";
    parents: Query "for h in Shop where h.town == \"a\" yield Sale.filter(|s| s.shop == h.id).map(|s| s.amount)",
        "SELECT h.id FROM shop h WHERE h.town = 'a'; SELECT s.amount, h.id FROM shop h JOIN sale s ON \
         s.shop = h.id WHERE h.town = 'a'",
        "SELECT h.id FROM shop h WHERE h.town = 'a'; SELECT s.amount, q.c0 FROM nrc_rows(?1) q CROSS JOIN \
         sale s ON s.shop = q.c0";
    groups: Query
        "for (shop, sales) in Sale.group_by(|s| s.shop) yield (shop, sales.count())",
        "SELECT q.shop, (SELECT count(*) FROM sale s WHERE s.shop = q.shop) FROM (SELECT DISTINCT s.shop FROM \
         sale s) q",
        "SELECT s.shop, count(*) FROM sale s GROUP BY s.shop";
    joins: Query
        "for h in Shop for s in Sale.filter(|s| s.shop == h.id).map(|s| s.amount).or_none() yield s",
        "SELECT s.amount FROM shop h LEFT JOIN (SELECT s.amount, h2.id FROM (SELECT h2.id FROM shop h2) h2 JOIN \
         sale s ON s.shop = h2.id) s ON s.id = h.id",
        "SELECT s.amount FROM shop h LEFT JOIN sale s ON s.shop = h.id";
    alternatives: Query "for h in Shop for s in Sale where s.shop == h.id && s.till < 1 || s.shop == h.id && s.amount > 2 \
         yield s.id",
        "SELECT s.id FROM shop h JOIN sale s ON s.shop = h.id AND s.till < 1 OR s.shop = h.id AND \
         s.amount > 2",
        "SELECT s.id FROM shop h JOIN sale s ON s.shop = h.id WHERE s.till < 1 OR s.amount > 2";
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
    finish: Query
        "Shop.map(|h| h.id).distinct()",
        "SELECT h.id FROM (SELECT DISTINCT h.id FROM shop h) h",
        "SELECT h.id FROM shop h";
    pages: Query "for h in Shop order by h.town limit 3 yield Sale.filter(|s| s.shop == h.id).count()",
        "SELECT (SELECT count(*) FROM sale s WHERE s.shop = h.id) FROM shop h ORDER BY h.town LIMIT 3",
        "SELECT (SELECT count(*) FROM sale s WHERE s.shop = h.id) FROM (SELECT h.town, h.id FROM shop h \
         ORDER BY h.town, h.id LIMIT 3) h ORDER BY h.town, h.id";
    narrowing: Query
        "for h in Shop for (shop, sales) in Sale.group_by(|s| s.shop) where h.id == shop && h.town == \"a\" \
         yield sales.count()",
        "SELECT q.count FROM shop h JOIN (SELECT s.shop, count(*) AS count FROM sale s GROUP BY s.shop) q ON \
         h.id = q.shop WHERE h.town = 'a'",
        "SELECT q.count FROM shop h JOIN (SELECT s.shop, count(*) AS count FROM sale s WHERE s.shop IN (SELECT \
         h2.id FROM shop h2 WHERE h2.town = 'a') GROUP BY s.shop) q ON h.id = q.shop WHERE h.town = 'a'";
    lookups: Query "for s in Sale where Shop.get(s.shop).unwrap().town == \"a\" yield s.id",
        "SELECT s.id FROM sale s WHERE (SELECT s2.town FROM shop s2 WHERE s2.id = s.shop) = 'a'",
        "SELECT s.id FROM sale s JOIN shop s2 ON s2.id = s.shop WHERE s2.town = 'a'";
    totals: Query
        "(Sale.map(|s| s.amount).sum(), Sale.map(|s| s.amount).max())",
        "SELECT (SELECT coalesce(sum(s.amount), 0) FROM sale s), (SELECT max(s.amount) FROM sale s)",
        "SELECT coalesce(sum(s.amount), 0), max(s.amount) FROM sale s";
    semijoins: Query "for s in Sale where Shop.any(|h| h.id == s.shop && h.town == \"a\") yield s.id",
        "SELECT s.id FROM sale s WHERE EXISTS (SELECT 1 FROM shop h WHERE h.id = s.shop AND h.town = 'a')",
        "SELECT s.id FROM sale s JOIN shop h ON h.id = s.shop WHERE h.town = 'a'";
    repeated: Query
        "for h in Shop yield Sale.filter(|s| s.till == h.id).count()",
        "SELECT (SELECT count(*) FROM sale s WHERE s.till = h.id) FROM shop h",
        "SELECT coalesce(q.count, 0) FROM shop h LEFT JOIN (SELECT count(*) AS count, s.till FROM sale s GROUP \
         BY s.till) q ON q.till = h.id";
    firsts: Query "for h in Shop yield (for s in Sale where s.shop == h.id order by s.id yield (s.till, \
         s.amount)).first()",
        "SELECT h.value IS NOT NULL, h.value, h.value2 FROM (SELECT (SELECT s.till FROM sale s WHERE \
         s.shop = h.id ORDER BY s.id LIMIT 1) AS value, (SELECT s.amount FROM sale s WHERE s.shop = h.id \
         ORDER BY s.id LIMIT 1) AS value2 FROM shop h LIMIT -1 OFFSET 0) h",
        "SELECT s.till IS NOT NULL, s.till, s.amount FROM shop h LEFT JOIN sale s ON s.id IN (SELECT \
         s2.id FROM sale s2 WHERE s2.shop = h.id ORDER BY s2.id LIMIT 1)";
    probes: Query "for h in Shop let sales = Sale.filter(|s| s.shop == h.id); yield (sales.count(), sales.map(|s| \
         s.amount).max())",
        "SELECT (SELECT count(*) FROM sale s WHERE s.shop = h.id), (SELECT max(s.amount) FROM sale s \
         WHERE s.shop = h.id) FROM shop h",
        "SELECT count(s.id), max(s.amount) FROM shop h LEFT JOIN sale s ON s.shop = h.id GROUP BY h.id";
    once: Query "for h in Shop let n = Sale.filter(|s| s.shop == h.id).count(); yield n * n",
        "SELECT (SELECT count(*) FROM sale s WHERE s.shop = h.id) * (SELECT count(*) FROM sale s WHERE \
         s.shop = h.id) FROM shop h",
        "SELECT h.value * h.value FROM (SELECT (SELECT count(*) FROM sale s WHERE s.shop = h.id) AS value \
         FROM shop h LIMIT -1 OFFSET 0) h";
    left_joins: Query "for h in Shop for t in (for s in Sale where s.shop == h.id for o in Shop where o.id == s.till \
         yield o.town).or_none() yield t",
        "SELECT t.town FROM shop h LEFT JOIN (SELECT o.town, h2.id FROM shop h2 JOIN sale s ON s.shop = \
         h2.id JOIN shop o ON o.id = s.till) t ON t.id = h.id",
        "SELECT o.town FROM shop h LEFT JOIN sale s ON s.shop = h.id AND EXISTS (SELECT 1 FROM shop o2 \
         WHERE o2.id = s.till) LEFT JOIN shop o ON o.id = s.till";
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
        "INSERT INTO shop (id, town) SELECT CASE WHEN row_number() OVER (PARTITION BY q.shop) <= 1 THEN q.shop \
         ELSE json_extract('{}', 'nrc<key>') END, q.value FROM (SELECT s.shop, 'a' AS value FROM sale s) q WHERE 1 \
         ON CONFLICT (id) DO UPDATE SET town = excluded.town";
    sharing: Query "let tills = Sale.group_by(|s| s.till); for (till, sales) in tills where sales.count() == \
         tills.map(|(_, all)| all.count()).max() yield (till, sales.map(|s| s.amount).max())",
        "SELECT s.till, max(s.amount) FROM sale s GROUP BY s.till HAVING count(*) = (SELECT max(q.count) \
         FROM (SELECT count(*) AS count FROM sale s2 GROUP BY s2.till) q)",
        "WITH nrc_shared1 AS (SELECT s.till, count(*) AS count, max(s.amount) AS max FROM sale s GROUP BY \
         s.till) SELECT q.till, q.max FROM nrc_shared1 q WHERE q.count = (SELECT max(q2.count) FROM \
         nrc_shared1 q2)";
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
