//! The sections on compile time, in Cargo's default debug profile and never incremental.

use crate::report::{Table, duration, median};
use crate::sources::{self, Element, Program};
use crate::{Options, data, paths};
use anyhow::{Result, ensure};
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

/// What follows this line in a peer's manifest is left out of the timed builds.
const RUN_TIME_ONLY: &str = "# For the run-time benchmarks alone";

/// In seconds.
struct Cost {
    cpu: f64,
    wall: f64,
}

/// A scratch crate with the dependencies of one peer.
struct Crate {
    folder: PathBuf,
    /// SQLx's macros need one.
    database: PathBuf,
}

impl Crate {
    fn new(peer: &str) -> Result<Crate> {
        let (folder, package) = (paths::work().join("compile").join(peer), paths::package(peer));
        fs::create_dir_all(folder.join("src"))?;
        let mut manifest = fs::read_to_string(package.join("Cargo.toml"))?;
        manifest.truncate(manifest.find(RUN_TIME_ONLY).unwrap_or(manifest.len()));
        fs::write(folder.join("Cargo.toml"), manifest.replace("../..", &paths::root().to_string_lossy()))?;
        fs::copy(package.join("Cargo.lock"), folder.join("Cargo.lock"))?;
        let scratch = Crate { folder, database: data::generate(1)? };
        scratch.time("fetch", &Program::default())?;
        Ok(scratch)
    }

    fn time(&self, command: &str, program: &Program) -> Result<Cost> {
        fs::write(self.folder.join("src/main.rs"), &program.source)?;
        fs::write(self.folder.join("schema.sql"), &program.schema)?;
        let mut cargo = Command::new("cargo");
        cargo.args([command, "-q"]).current_dir(&self.folder);
        cargo.env("CARGO_INCREMENTAL", "0").env("CARGO_TARGET_DIR", self.folder.join("target"));
        cargo.env("DATABASE_URL", format!("sqlite://{}", self.database.display()));
        let (cpu, wall) = (children_cpu(), Instant::now());
        ensure!(cargo.status()?.success(), "`cargo {command}` failed in {}", self.folder.display());
        Ok(Cost { cpu: children_cpu() - cpu, wall: wall.elapsed().as_secs_f64() })
    }

    fn clean(&self) -> Result<()> {
        self.time("clean", &Program::default()).map(drop)
    }
}

fn children_cpu() -> f64 {
    // SAFETY: zeros are a valid `rusage`, and it is valid for writing.
    let usage = unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum()
}

/// The median cost of each build, when they take turns. A build that is not cold has an untimed turn first.
fn interleaved(builds: &[(&Crate, Program)], command: &str, rounds: usize, is_cold: bool) -> Result<Vec<Cost>> {
    let mut costs: Vec<Vec<Cost>> = builds.iter().map(|_| Vec::new()).collect();
    for round in usize::from(is_cold)..=rounds {
        for ((scratch, program), costs) in builds.iter().zip(&mut costs) {
            if is_cold {
                scratch.clean()?;
            }
            let cost = scratch.time(command, program)?;
            costs.extend((round > 0).then_some(cost));
        }
    }
    let middle =
        |all: Vec<Cost>| Cost { cpu: median(all.iter().map(|it| it.cpu)), wall: median(all.iter().map(|it| it.wall)) };
    Ok(costs.into_iter().map(middle).collect())
}

pub fn against_peers(options: &Options) -> Result<()> {
    let crates = options.peers.iter().map(|peer| Crate::new(peer)).collect::<Result<Vec<_>>>()?;
    let table = Table::start("Compile time: elapsed (CPU), as a ratio to rusqlite", "Work", &options.peers);
    for (label, command, count, element) in [
        ("Cold `cargo build`, one query", "build", 1, Element::Tuple),
        ("`cargo check`, 200 joins", "check", 200, Element::Tuple),
        ("`cargo build`, the same", "build", 200, Element::Tuple),
        ("`cargo check`, nrc's as records", "check", 200, Element::Record),
        ("`cargo build`, the same", "build", 200, Element::Record),
    ] {
        let peers = if element == Element::Record { &options.peers[..2] } else { &options.peers };
        let builds: Vec<_> = crates.iter().zip(peers.iter().map(|peer| sources::joins(peer, count, element))).collect();
        let costs = interleaved(&builds, command, options.builds, count == 1)?;
        let base = &costs[0];
        let mut cells = vec![format!("{} ({})", duration(base.wall), duration(base.cpu))];
        cells.extend(costs[1..].iter().map(|it| format!("{:.2} ({:.2})", it.wall / base.wall, it.cpu / base.cpu)));
        cells.resize(crates.len(), String::new());
        table.row(label, cells);
    }
    Ok(())
}

pub fn growth(options: &Options) -> Result<()> {
    let scratch = Crate::new("nrc")?;
    let series = |title: &str, noun: &str, sizes: [usize; 4], program: fn(usize) -> Program| {
        let costs = interleaved(&sizes.map(|size| (&scratch, program(size))), "check", options.builds, false)?;
        Table::start(title, noun, sizes).row("`cargo check`, CPU", costs.iter().map(|cost| duration(cost.cpu)));
        Ok(())
    };
    series("Tables of 8 columns, and one query", "Tables", [2, 125, 250, 500], |n| sources::chains(n, 1, 1))?;
    series("Fifty queries, each a chain of joins", "Joins", [2, 5, 10, 20], |n| sources::chains(21, n, 50))?;
    series("Twenty queries with optional filters", "Filters", [5, 10, 20, 40], |n| sources::optional_filters(n, 20))
}
