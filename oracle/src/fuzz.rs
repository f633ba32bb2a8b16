//! Mutated queries get an error or a well-typed term, and then a refusal or SQL. `NRC_FUZZ_CASES` makes the run longer.

use crate::case::MACROS;
use crate::choices::{Choices, Random};
use crate::frontend::Frontend;
use crate::typing::Types;
use crate::{database, generate};
use nrc_compiler::front::parse::Form;
use nrc_compiler::ir::syntax::Method;
use nrc_compiler::ir::types::Engine;
use nrc_compiler_sqlite::Linked;
use nrc_runtime::rusqlite::Connection;
use nrc_runtime::rusqlite::functions::FunctionFlags;
use proc_macro2::{Group, TokenStream, TokenTree};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// That of rustc's main thread.
const STACK_BYTES: usize = 8 << 20;

const SPLINTERS: &str = "[] None () {} #h #(h:[_]) |x|x _ . , ; : :: | & - ! = == < => # 'a 'a' r#in 0 1.0 1e400 0.0.0 \
    9223372036854775807 -9223372036854775808 1u8 1f32 \"\" true in as for let set yield if else match move Some self";

fn trees(text: &str) -> Vec<TokenTree> {
    text.parse::<TokenStream>().expect("the text is made of Rust's tokens").into_iter().collect()
}

/// A run of tokens at some depth.
fn excerpt(tokens: &[TokenTree], random: &mut Random) -> Vec<TokenTree> {
    let at = random.below(tokens.len() + 1);
    match tokens.get(at) {
        Some(TokenTree::Group(group)) if random.below(2) == 0 => excerpt(&Vec::from_iter(group.stream()), random),
        _ => tokens[at..].iter().take(1 + random.below(5)).cloned().collect(),
    }
}

/// Most changes keep the syntax valid, so that the later stages are reached.
fn mutate(tokens: &mut Vec<TokenTree>, donor: &[TokenTree], random: &mut Random) {
    let at = random.below(tokens.len() + 1);
    let method = Method::ALL[random.below(Method::ALL.len())];
    let splinters: Vec<&str> = SPLINTERS.split_whitespace().collect();
    let (removed, added) = match (tokens.get(at), random.below(8)) {
        (Some(TokenTree::Group(group)), 0..6) => {
            let mut inside = Vec::from_iter(group.stream());
            mutate(&mut inside, donor, random);
            (1, vec![Group::new(group.delimiter(), inside.into_iter().collect()).into()])
        }
        (Some(TokenTree::Group(group)), _) => {
            let argument = ["1", "None", "[]", "#h", "\"a\""][random.below(5)];
            let argument =
                if method.takes_function() { ["|x| x", "|_| []", "|x| x == x"][random.below(3)] } else { argument };
            (1, trees(&format!("{group}.{}({})", method.name(), vec![argument; method.arity()].join(", "))))
        }
        (Some(TokenTree::Ident(name)), 0..6) if Method::ALL.iter().any(|it| name == it.name()) => {
            (1, trees(method.name()))
        }
        (Some(TokenTree::Ident(_) | TokenTree::Literal(_)), 0..4) => (1, trees(splinters[random.below(7)])),
        (_, 0 | 4) => (random.below(2), trees(splinters[random.below(splinters.len())])),
        (_, 1 | 5) => (random.below(4), excerpt(donor, random)),
        (_, 2 | 6) => (1, excerpt(tokens, random)),
        _ => (1 + random.below(3), Vec::new()),
    };
    tokens.splice(at..tokens.len().min(at + removed), added);
}

/// Why SQLite cannot prepare the statement. The runtime adds its functions as they are missed, and so does this.
fn refusal(conn: &Connection, sql: &str) -> Option<String> {
    let error = conn.prepare(sql).err()?.to_string();
    let Some((_, rest)) = error.split_once("no such function: nrc_") else { return Some(error) };
    let name = format!("nrc_{}", rest.split_whitespace().next().unwrap_or_default());
    conn.create_scalar_function(&*name, -1, FunctionFlags::SQLITE_UTF8, |_| Ok(0)).unwrap();
    refusal(conn, sql)
}

/// Says whether the text got as far as SQL.
fn survives(frontend: &Frontend, conn: &Connection, form: Form, text: &str) -> bool {
    let Ok(program) = frontend.check(form, text) else { return false };
    assert_eq!(Types::of_program(&program).err(), None);
    drop(nrc_compiler::back::compile(&program, Engine::Postgres, &Linked));
    let Ok(compiled) = nrc_compiler::back::compile(&program, Engine::Sqlite, &Linked) else { return false };
    // Only the runtime can prepare a statement that reads a Rust collection.
    for sql in compiled.general.statements.iter().filter(|sql| !sql.contains("nrc_rows")) {
        assert_eq!(refusal(conn, sql), None, "{sql}");
    }
    true
}

fn run(cases: u64) {
    let (frontend, conn) = (Frontend::new(Engine::Sqlite), Connection::open_in_memory().unwrap());
    conn.execute_batch(database::ddl(Engine::Sqlite)).unwrap();
    let sample = |(name, text)| (MACROS.into_iter().find(|(_, it)| *it == name).unwrap().0, text);
    let samples: Vec<(Form, &str)> =
        include_str!("fuzz.txt").lines().filter_map(|it| it.split_once(' ')).map(sample).collect();
    for (form, text) in &samples {
        assert!(survives(&frontend, &conn, *form, text), "{text}: {:?}", frontend.check(*form, text).err());
    }
    let (mut compiled, mut failures) = (0, Vec::new());
    for seed in 0..cases {
        let mut random = Random(seed);
        let (form, mut tokens) = match samples.get(random.below(samples.len() * 5 / 4)) {
            Some((form, text)) => (*form, trees(text)),
            None => {
                let (case, _) = generate::case(&frontend.tables, seed, &mut Choices::random(seed));
                (case.form, trees(&case.text))
            }
        };
        let donor = trees(samples[random.below(samples.len())].1);
        (0..=random.below(4) / 2).for_each(|_| mutate(&mut tokens, &donor, &mut random));
        let text = TokenStream::from_iter(tokens).to_string();
        // Half a lifetime is no token, and rustc would stop there.
        if text.parse::<TokenStream>().is_err() {
            continue;
        }
        match catch_unwind(AssertUnwindSafe(|| survives(&frontend, &conn, form, &text))) {
            Ok(survived) => compiled += u64::from(survived),
            Err(_) => failures.push(format!("seed {seed}: {form:?} {text}")),
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
    assert!(compiled > cases / 50 && compiled < cases / 2, "{compiled} of {cases} compiled");
}

#[test]
fn mutated_queries_are_refused_or_compiled() {
    let cases = std::env::var("NRC_FUZZ_CASES").map_or(2_000, |cases| cases.parse().unwrap());
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || run(cases)).unwrap().join().unwrap();
}
