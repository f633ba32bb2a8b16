//! Holds PostgreSQL's reader to a server, on random migration scripts. `docs/testing.md` says how to run it.

mod facts;
mod generate;
mod record;
mod server;

use facts::{Difference, differences};
use record::Case;
use server::Server;
use std::collections::BTreeMap;
use std::process::ExitCode;

/// One script in so many is also dumped.
const DUMPED: u64 = 31;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// It has no block or routine, so the reader can know all that it does.
    Plain,
    Procedural,
    Dump,
}

/// With the least share of the server's keys and NOT NULLs that the reader must trust.
const KINDS: [(Kind, &str, f64); 3] = [
    (Kind::Plain, "plain scripts", 0.97),
    (Kind::Procedural, "scripts with blocks or routines", 0.7),
    (Kind::Dump, "dumps", 0.97),
];

struct Outcome {
    seed: u64,
    kind: Kind,
    script: Vec<String>,
    /// The keys and NOT NULLs that the server has.
    facts: usize,
    differences: Vec<(Difference, String)>,
}

impl Outcome {
    fn of(Case { seed, is_dump, script, facts }: Case) -> Outcome {
        let differences = differences(&script, &facts);
        let kind = match is_dump {
            true => Kind::Dump,
            false if script.iter().any(|statement| statement.contains('$')) => Kind::Procedural,
            false => Kind::Plain,
        };
        Outcome { seed, kind, script, facts: facts.iter().filter(|fact| fact.is_for_planner()).count(), differences }
    }

    fn fault(&self) -> Option<Difference> {
        let worst_allowed = if self.kind == Kind::Procedural { Difference::Refused } else { Difference::Lost };
        self.differences.first().map(|(difference, _)| *difference).filter(|difference| *difference < worst_allowed)
    }

    /// Leaves out each statement that the fault does not need.
    fn shrunk(mut self, server: &mut Server) -> Outcome {
        for at in (0..if self.kind == Kind::Dump { 0 } else { self.script.len() }).rev() {
            let script = [&self.script[..at], &self.script[at + 1..]].concat();
            server.clear();
            if script.iter().all(|statement| server.run(statement)) && !server.is_in_transaction {
                let shorter = Outcome::of(Case { seed: self.seed, is_dump: false, script, facts: server.facts() });
                if shorter.fault() == self.fault() {
                    self = shorter;
                }
            }
        }
        self
    }
}

fn argument(name: &str) -> Option<String> {
    std::env::args().skip_while(|argument| argument != name).nth(1)
}

fn number(name: &str, default: u64) -> u64 {
    argument(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} takes a number")))
}

fn server(number: u64) -> Server {
    let url = std::env::var("NRC_POSTGRES_URL").expect("this needs a server: run it through .ci/with-postgres");
    Server::new(&url, &format!("nrc_migrations_{}_{number}", std::process::id()))
}

fn new_cases() -> Vec<Case> {
    let (from, count, threads) = (number("--from", 0), number("--cases", 300), number("--threads", 2));
    let run = |thread: u64| {
        let (mut server, mut cases) = (server(thread), Vec::new());
        for seed in (from..from + count).skip(thread as usize).step_by(threads as usize) {
            let (script, facts) = (generate::script(seed, &mut server), server.facts());
            if seed % DUMPED == 0 {
                cases.push(Case { seed, is_dump: true, script: vec![server.dump()], facts: server.facts() });
            }
            cases.push(Case { seed, is_dump: false, script, facts });
        }
        server.close();
        cases
    };
    std::thread::scope(|scope| {
        let running: Vec<_> = (0..threads).map(|thread| scope.spawn(move || run(thread))).collect();
        running.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    })
}

/// Prints the figures for one kind of script, and gives the share of facts that are trusted.
fn report(name: &str, outcomes: &[&Outcome]) -> f64 {
    let has = |outcome: &Outcome, wanted| outcome.differences.iter().any(|(difference, _)| *difference == wanted);
    let scripts = |wanted| outcomes.iter().filter(|outcome| has(outcome, wanted)).count();
    let loaded = || outcomes.iter().filter(|outcome| !has(outcome, Difference::Refused));
    let facts: usize = loaded().map(|outcome| outcome.facts).sum();
    let is_lost = |(difference, _): &&(Difference, String)| matches!(difference, Difference::Lost | Difference::Denied);
    let lost = loaded().flat_map(|outcome| &outcome.differences).filter(is_lost).count();
    let statements: usize = outcomes.iter().map(|outcome| outcome.script.len()).sum();
    let size = if statements > outcomes.len() { format!(", of {statements} statements") } else { String::new() };
    println!("{} {name}{size}", outcomes.len());
    println!("  {} trust a fact that the server lacks", scripts(Difference::Untrue));
    println!("  {} deny a fact that it has", scripts(Difference::Denied));
    println!("  {} are refused", scripts(Difference::Refused));
    println!("  {} differ in a table, column, type, collation, reference or enum", scripts(Difference::Shape));
    println!("  {lost} of the server's {facts} keys and NOT NULLs are not trusted");
    1.0 - lost as f64 / facts.max(1) as f64
}

fn main() -> ExitCode {
    let cases = argument("--replay").map_or_else(new_cases, |path| record::read(&path));
    if let Some(path) = argument("--record") {
        record::write(&path, &cases);
    }
    let outcomes: Vec<Outcome> = cases.into_iter().map(Outcome::of).collect();
    let mut server = server(0);
    println!("PostgreSQL {}", server.version());
    let of_kind = |kind| outcomes.iter().filter(|outcome| outcome.kind == kind).collect::<Vec<_>>();
    let is_enough = KINDS.map(|(kind, name, floor)| report(name, &of_kind(kind)) >= floor);
    let trusts_enough = outcomes.len() < 100 || !is_enough.contains(&false);
    let faults: BTreeMap<_, _> = outcomes.into_iter().filter_map(|it| Some(((it.fault()?, it.seed), it))).collect();
    let passes = faults.is_empty() && trusts_enough;
    for outcome in faults.into_values().take(number("--show", 3) as usize) {
        let Outcome { seed, script, differences, .. } = outcome.shrunk(&mut server);
        println!("\n-- seed {seed}: {:?}, {}\n{};", differences[0].0, differences[0].1, script.join(";\n"));
    }
    server.close();
    if passes { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
