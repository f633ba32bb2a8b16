//! What would fail, or give wrong rows, is refused before it runs.

use nrc_compiler::back::compile;
use nrc_compiler::front::check::check_text;
use nrc_compiler::front::parse::Form;
use nrc_compiler::ir::types::Engine;
use nrc_compiler::schema::{self, source::Source};
use nrc_compiler_sqlite::Linked;
use std::rc::Rc;

fn refusal(engine: Engine, ddl: &str, insert: &str) -> Option<String> {
    let tables = schema::read(engine, &Source::text("schema.sql", ddl), &Linked).unwrap();
    let tables = schema::map_tables(tables, &[], 0, proc_macro2::Span::call_site()).unwrap();
    let tables: Vec<_> = tables.into_iter().map(|it| Rc::new(it.table)).collect();
    match check_text(Form::Insert, insert, &tables) {
        Ok(checked) => compile(&checked.program, engine, &Linked).err().map(|refusal| refusal.0),
        Err(error) => Some(error.to_string()),
    }
}

#[test]
fn ignoring_any_conflict_needs_constraints_that_are_not_deferrable() {
    let is_refused = |constraint: &str, then: &str, target: &str| {
        let ddl = format!("CREATE TABLE seat (id int PRIMARY KEY, place int, {constraint}); {then}");
        let insert = format!("into Seat values {{ id: 1, }} on conflict {target} ignore");
        refusal(Engine::Postgres, &ddl, &insert).is_some_and(|message| message.contains("deferrable"))
    };
    let exclusion = "EXCLUDE USING btree (place WITH =) INITIALLY DEFERRED";
    assert!(is_refused("UNIQUE (place) DEFERRABLE", "", "") && is_refused(exclusion, "", ""));
    assert!(!is_refused("UNIQUE (place) DEFERRABLE", "", "(id)") && !is_refused("UNIQUE (place)", "", ""));
    assert!(!is_refused(exclusion, "ALTER TABLE seat DROP CONSTRAINT seat_place_excl", ""));
}

#[test]
fn several_rows_of_a_virtual_table_cannot_return_the_ids_that_it_gives() {
    let ddl = "CREATE VIRTUAL TABLE span USING rtree(id, low, high)";
    let insert = "into Span as s values for low in [1.0, 2.0] yield { low, high: 3.0 } returning s.id";
    assert!(refusal(Engine::Sqlite, ddl, insert).unwrap().contains("virtual table"));
}
