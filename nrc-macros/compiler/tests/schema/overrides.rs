//! The lines of `schema!` after the first, and names that clash.

use super::{line, read};
use nrc_compiler::schema::{ColumnType, Table, declaration, map_tables};
use nrc_compiler::types::Engine;
use proc_macro2::Span;

fn mapped(ddl: &str, overrides: &str) -> Result<Vec<Table>, String> {
    let declaration = declaration::parse(format!("mod db = postgres(\"\"); {overrides}").parse().unwrap()).unwrap();
    let mapped = map_tables(read(Engine::Postgres, ddl)?, &declaration.overrides, 0, Span::call_site());
    Ok(mapped.map_err(|error| error.to_string())?.into_iter().map(|it| it.table).collect())
}

fn advice(table: &Table, position: usize) -> &str {
    let ColumnType::Unusable(why) = &table.columns[position].ty else { panic!("the column is usable") };
    why
}

#[test]
fn overrides_rename_and_retype() {
    let ddl = "CREATE TABLE items (id int, price numeric UNIQUE, tags text[], at timestamp, doc json, host inet)";
    let overrides = "Items as Item; Item.id as number: ItemId; Item.price: f64; Item.tags: Option<String>;
                     Item.at: Moment; Item.doc: Doc; Item.host: Host;";
    assert_eq!(
        line(&mapped(ddl, overrides).unwrap()[0]),
        "Item(number: ItemId in i32, price: f64 from numeric, tags: String? from text[], at: Moment in timestamp, \
         doc: Doc in jsonb from json, host: Host in String from inet) weak(price)"
    );
}

#[test]
fn a_wrong_override_is_an_error() {
    let error = |overrides| mapped("CREATE TABLE track (name text)", overrides).unwrap_err();
    assert_eq!(error("Trak as Song;"), "there is no table `Trak`; did you mean `Track`?");
    assert_eq!(error("Track.nmae as title;"), "there is no column `nmae`; did you mean `name`?");
    assert_eq!(error("Track.name: i64;"), "a column of type `text` cannot be read as `i64`");
}

#[test]
fn an_unusable_column_says_what_to_write() {
    let ddl = "CREATE TABLE t (host inet, \"UserID\" int, user_id int, at date NOT NULL)";
    let table = &mapped(ddl, "").unwrap()[0];
    assert!(advice(table, 0).ends_with("with `T.host: Option<String>;`"));
    assert!(advice(table, 1).ends_with("with `T.\"user_id\" as other_name;`"));
    if cfg!(feature = "chrono") {
        assert!(line(table).contains("at: NaiveDate in date"));
    } else {
        assert!(advice(table, 3).contains("`chrono` feature; enable that, or give it a type"));
    }
    assert!(line(&mapped(ddl, "T.\"user_id\" as other;").unwrap()[0]).contains("user_id: i32?, other: i32?"));
}

#[test]
fn tables_that_clash_do_not_stop_the_others() {
    let ddl = "CREATE TABLE audit.note (); CREATE TABLE note (); CREATE TABLE a_b (); CREATE TABLE \"AB\" ();
               CREATE TABLE x.item (); CREATE TABLE y.item ()";
    let names = |overrides| -> Vec<String> {
        let name = |table: &Table| format!("{}{}", table.name, if table.problem.is_some() { "!" } else { "" });
        mapped(ddl, overrides).unwrap().iter().map(name).collect()
    };
    assert_eq!(names("\"AB\" as AB;"), ["AB!", "Note", "AuditNote", "Item!"]);
    assert_eq!(names("\"y.item\" as Other;"), ["Ab", "AB", "Note", "AuditNote", "Item", "Other"]);
    assert_eq!(names("Note as A; AuditNote as B;")[2..4], ["A", "B"]);
    assert_eq!(names("\"public.note\" as A;")[2..4], ["A", "AuditNote"]);
}
