//! Mutated DDL loads or gives an error with a line. `NRC_FUZZ_CASES` makes the run longer.

use super::{HISTORY, read};
use nrc_compiler::schema::{map_tables, names};
use nrc_compiler::types::Engine;
use proc_macro2::Span;

const SPLINTERS: [&str; 16] =
    ["(", ")", "[", "'", "\"", "$$", ";", ",", "\\", "/*", "--", "é", "U&\"\\", "E'", " CASE ", "\"\""];

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }
}

fn mutated(ddl: &str, random: &mut Random) -> String {
    let mut words: Vec<&str> = ddl.split_inclusive([' ', '(', ')', ',', ';', '.']).collect();
    for _ in 0..=random.below(3) {
        let (at, other) = (random.below(words.len()), random.below(words.len()));
        let end = words.len().min(at + 1 + random.below(4));
        match random.below(6) {
            0 => drop(words.splice(at..end, [""])),
            1 => words.swap(at, other),
            2 => words[at] = words[other],
            3 => words.insert(at, SPLINTERS[random.below(SPLINTERS.len())]),
            4 => drop(words.splice(other..other, words[at..end].to_vec())),
            _ => words.truncate(at + 1),
        }
    }
    words.concat()
}

fn fuzz(engine: Engine, ddl: &str) {
    let cases = std::env::var("NRC_FUZZ_CASES").map_or(300, |cases| cases.parse().unwrap());
    let (mut random, mut loaded) = (Random(1), 0);
    for _ in 0..cases {
        let ddl = mutated(ddl, &mut random);
        let outcome = std::panic::catch_unwind(|| {
            for mapped in map_tables(read(engine, &ddl)?, &[], 0, Span::call_site()).unwrap() {
                let fields = mapped.table.fields().map(|(_, column)| &column.field);
                fields.chain([&mapped.table.name]).for_each(|name| drop(names::ident(name, Span::call_site())));
            }
            Ok::<(), String>(())
        });
        match outcome.unwrap_or_else(|_| panic!("on this DDL:\n{ddl}")) {
            Ok(()) => loaded += 1,
            Err(error) => assert!(error.starts_with("schema.sql:"), "{error}\non this DDL:\n{ddl}"),
        }
    }
    assert!(loaded > cases / 20 && loaded < cases, "{loaded} of {cases} loaded");
}

#[test]
fn postgres() {
    fuzz(Engine::Postgres, HISTORY);
}

#[test]
fn sqlite() {
    fuzz(Engine::Sqlite, super::sqlite::SHOP);
}
