//! Measures nrc against its peers, and prints the tables of docs/performance.md.

mod builds;
mod data;
mod forms;
mod paths;
mod queries;
mod report;
mod sources;
mod workers;

use anyhow::{Result, anyhow, bail};
use lexopt::prelude::*;
use std::path::PathBuf;

const USAGE: &str = "\
usage: benches/run [sqlite] [scale] [plans] [postgres] [compile] [growth] [forms] [OPTIONS]

Runs the sections named, or all of them.

  --chinook FILE   use a copy of this database at 1x, in place of generated data
  --peers A,B      the peers besides rusqlite (default: diesel,sqlx)
  --rounds N       timings of each query (default: 61)
  --builds N       timings of each build (default: 3)";

type Section = fn(&Options) -> Result<()>;

const SECTIONS: [(&str, Section); 7] = [
    ("sqlite", queries::sqlite),
    ("scale", queries::scale),
    ("plans", queries::plans),
    ("postgres", queries::postgres),
    ("compile", builds::against_peers),
    ("growth", builds::growth),
    ("forms", forms::against_drivers),
];

struct Options {
    sections: Vec<Section>,
    chinook: Option<PathBuf>,
    /// The baseline, then nrc, then the others.
    peers: Vec<&'static str>,
    rounds: usize,
    builds: usize,
}

fn options() -> Result<Options> {
    let peers = vec!["rusqlite", "nrc", "diesel", "sqlx"];
    let mut options = Options { sections: Vec::new(), chinook: None, peers, rounds: 61, builds: 3 };
    let mut arguments = lexopt::Parser::from_env();
    while let Some(argument) = arguments.next()? {
        match argument {
            Long("chinook") => options.chinook = Some(arguments.value()?.into()),
            Long("rounds") => options.rounds = arguments.value()?.parse::<std::num::NonZeroUsize>()?.get(),
            Long("builds") => options.builds = arguments.value()?.parse::<std::num::NonZeroUsize>()?.get(),
            Long("peers") => {
                let others = options.peers.split_off(2);
                for name in arguments.value()?.string()?.split_terminator(',') {
                    options
                        .peers
                        .push(others.iter().find(|it| **it == name).ok_or_else(|| anyhow!("no peer `{name}`"))?);
                }
            }
            Value(name) => match SECTIONS.iter().find(|(known, _)| name == *known) {
                Some((_, section)) => options.sections.push(*section),
                None => bail!("no section `{}`\n\n{USAGE}", name.display()),
            },
            Short('h') | Long("help") => {
                println!("{USAGE}");
                std::process::exit(0);
            }
            _ => bail!("{}\n\n{USAGE}", argument.unexpected()),
        }
    }
    if options.sections.is_empty() {
        options.sections = SECTIONS.map(|(_, section)| section).into();
    }
    Ok(options)
}

fn main() -> Result<()> {
    let options = options()?;
    std::fs::create_dir_all(paths::work())?;
    options.sections.iter().try_for_each(|section| section(&options))
}
