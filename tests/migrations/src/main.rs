//! Holds PostgreSQL's reader to a server, on random migration scripts. `docs/testing.md` says how to run it.

mod facts;
mod generate;
mod server;

use facts::{Difference, differences};
use server::Server;
use std::collections::BTreeMap;
use std::process::ExitCode;

/// The least share of the server's keys and NOT NULLs that the reader must trust, in plain scripts and in the others.
const FLOORS: [f64; 2] = [0.95, 0.5];

struct Outcome {
    seed: u64,
    script: Vec<String>,
    /// The keys and NOT NULLs that the server has.
    facts: usize,
    differences: Vec<(Difference, String)>,
}

/// Whether it has no block or routine, so that the reader can know all that it does.
fn is_plain(script: &[String]) -> bool {
    !script.iter().any(|statement| statement.contains('$') || statement.contains("DROP FUNCTION"))
}

impl Outcome {
    fn of(seed: u64, script: Vec<String>, server: &mut Server) -> Outcome {
        let facts = server.facts();
        let differences = differences(&script, &facts);
        Outcome { seed, script, facts: facts.iter().filter(|fact| fact.is_for_planner()).count(), differences }
    }

    fn fault(&self) -> Option<Difference> {
        let worst_allowed = if is_plain(&self.script) { Difference::Lost } else { Difference::Refused };
        self.differences.first().map(|(difference, _)| *difference).filter(|difference| *difference < worst_allowed)
    }

    /// Leaves out each statement that the fault does not need.
    fn shrunk(mut self, server: &mut Server) -> Outcome {
        for at in (0..self.script.len()).rev() {
            let script = [&self.script[..at], &self.script[at + 1..]].concat();
            server.clear();
            if script.iter().all(|statement| server.run(statement)) && !server.is_in_transaction {
                let shorter = Outcome::of(self.seed, script, server);
                if shorter.fault() == self.fault() {
                    self = shorter;
                }
            }
        }
        self
    }
}

fn option(name: &str, default: u64) -> u64 {
    std::env::args().skip_while(|argument| argument != name).nth(1).map_or(default, |it| it.parse().expect("no number"))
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
    println!("{} {name}, of {statements} statements", outcomes.len());
    println!("  {} trust a fact that the server lacks", scripts(Difference::Untrue));
    println!("  {} deny a fact that it has", scripts(Difference::Denied));
    println!("  {} are refused", scripts(Difference::Refused));
    println!("  {} differ in a table, column, type, collation, reference or enum", scripts(Difference::Shape));
    println!("  {lost} of the server's {facts} keys and NOT NULLs are not trusted");
    1.0 - lost as f64 / facts.max(1) as f64
}

fn main() -> ExitCode {
    let url = std::env::var("NRC_POSTGRES_URL").expect("this needs a server: run it through .ci/with-postgres");
    let (from, cases, threads) = (option("--from", 0), option("--cases", 300), option("--threads", 2));
    let server = |number: u64| Server::new(&url, &format!("nrc_migrations_{}_{number}", std::process::id()));
    let run = |thread: u64| {
        let mut server = server(thread);
        let seeds = (from..from + cases).filter(|seed| seed % threads == thread);
        let outcomes = seeds.map(|seed| Outcome::of(seed, generate::script(seed, &mut server), &mut server)).collect();
        server.close();
        outcomes
    };
    let outcomes: Vec<Outcome> = std::thread::scope(|scope| {
        let running: Vec<_> = (0..threads).map(|thread| scope.spawn(move || run(thread))).collect();
        running.into_iter().flat_map(|thread| -> Vec<Outcome> { thread.join().unwrap() }).collect()
    });
    let mut server = server(0);
    println!("PostgreSQL {}", server.version());
    let (plain, others): (Vec<_>, Vec<_>) = outcomes.iter().partition(|outcome| is_plain(&outcome.script));
    let shares = [report("plain scripts", &plain), report("scripts with blocks or routines", &others)];
    let trusts_enough = cases < 100 || shares.iter().zip(FLOORS).all(|(share, floor)| *share >= floor);
    let faults: BTreeMap<_, _> = outcomes.into_iter().filter_map(|it| Some(((it.fault()?, it.seed), it))).collect();
    let passes = faults.is_empty() && trusts_enough;
    for outcome in faults.into_values().take(option("--show", 3) as usize) {
        let Outcome { seed, script, differences, .. } = outcome.shrunk(&mut server);
        println!("\n-- seed {seed}: {:?}, {}\n{};", differences[0].0, differences[0].1, script.join(";\n"));
    }
    server.close();
    if passes { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
