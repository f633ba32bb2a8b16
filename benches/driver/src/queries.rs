//! The sections on run time.

use crate::report::{Table, duration, median};
use crate::workers::{Sample, build, pinned, race, ratio};
use crate::{Options, data, paths};
use anyhow::{Context, Result, ensure};
use std::ffi::OsStr;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// The name that the peers know it by, and its label.
type Workload = (&'static str, &'static str);

const LOOKUP: Workload = ("lookup", "1,000 lookups by key");
const UNPREPARED: Workload = ("unprepared", "The same, with no statement kept");
const TRACKS: Workload = ("tracks", "All tracks, whole");
const STREAM: Workload = ("stream", "The same, row by row");
const JOIN: Workload = ("join", "Three-table join");
const GROUP: Workload = ("group", "Group by");
const NESTED: Workload = ("nested", "Artists with albums with tracks");
const INSERT: Workload = ("insert", "Insert 10,000 rows");
const CYCLE: Workload = ("cycle", "1,000 lookups through 200 statements, rusqlite caching all");
const CYCLE_16: Workload = ("cycle16", "The same, rusqlite caching its default 16");

fn cpu(sample: &Sample) -> f64 {
    sample.cpu
}

fn wall(sample: &Sample) -> f64 {
    sample.wall
}

fn programs(peers: &[&str]) -> Result<Vec<PathBuf>> {
    peers.iter().map(|peer| build(peer, &format!("bench-{peer}"))).collect()
}

fn race_all(programs: &[PathBuf], workload: &str, database: &OsStr, rounds: usize) -> Result<Vec<Vec<Sample>>> {
    race(&programs.iter().map(|program| (&**program, workload)).collect::<Vec<_>>(), database, rounds)
}

/// The first entrant's time, then the others' ratios to it.
fn against_first(samples: &[Vec<Sample>]) -> impl Iterator<Item = String> {
    let ratios = samples[1..].iter().map(|ours| ratio(ours, &samples[0], cpu));
    [duration(median(samples[0].iter().map(cpu)))].into_iter().chain(ratios)
}

pub fn sqlite(options: &Options) -> Result<()> {
    let (programs, database) = (programs(&options.peers)?, data::copy_or_generate(options.chinook.as_deref())?);
    let table = Table::start("SQLite: CPU time, as a ratio to rusqlite", "Work", &options.peers);
    for (workload, label) in [LOOKUP, TRACKS, STREAM, JOIN, GROUP, NESTED, INSERT, CYCLE, CYCLE_16] {
        table.row(label, against_first(&race_all(&programs, workload, database.as_os_str(), options.rounds)?));
    }

    let methods = ["Three statements", "One ordered LEFT JOIN", "`json_group_array`"];
    let entrants = ["nested", "nested-join", "nested-json"].map(|workload| (&*programs[0], workload));
    let samples = race(&entrants, database.as_os_str(), options.rounds)?;
    Table::start("Ways to nest, through rusqlite", "Work", methods).row(NESTED.1, against_first(&samples));
    Ok(())
}

pub fn scale(options: &Options) -> Result<()> {
    const SCALES: [i64; 3] = [1, 10, 100];
    let programs = programs(&options.peers[..2])?;
    let databases = SCALES.into_iter().map(data::generate).collect::<Result<Vec<_>>>()?;
    let title = "Scale: nrc's CPU time (ratio to rusqlite), and its peak resident memory (rusqlite's)";
    let table = Table::start(title, "Work", SCALES.map(|scale| format!("{scale}x")));
    for (workload, label) in [TRACKS, STREAM, JOIN, GROUP, NESTED] {
        let cell = |database: &PathBuf| {
            let samples = race_all(&programs, workload, database.as_os_str(), options.rounds / 5 + 1)?;
            let (theirs, ours) = (&samples[0], &samples[1]);
            let [their_peak, our_peak] = [theirs, ours].map(|all| all.iter().map(|it| it.peak_mib).fold(0.0, f64::max));
            let time = duration(median(ours.iter().map(cpu)));
            Ok(format!("{time} ({}), {our_peak:.1} MiB ({their_peak:.1})", ratio(ours, theirs, cpu)))
        };
        table.row(label, databases.iter().map(cell).collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}

/// Set in the copy of this program that runs beside a throwaway server. No other server is ever written to.
const HAS_SERVER: &str = "NRC_BENCH_HAS_SERVER";

/// It counts steps, which need no rounds.
pub fn plans(_: &Options) -> Result<()> {
    ensure!(Command::new(build("plans", "bench-plans")?).status()?.success(), "the plans could not be measured");
    Ok(())
}

pub fn postgres(options: &Options) -> Result<()> {
    let programs = [build("postgres", "driver")?, build("postgres", "nrc")?];
    if std::env::var_os(HAS_SERVER).is_none() {
        return again_with_server(options);
    }
    let url = std::env::var_os("NRC_POSTGRES_URL").context("no server")?;
    let script = data::as_postgres_script(&data::copy_or_generate(options.chinook.as_deref())?)?;
    let mut psql =
        Command::new("psql").args(["-qX", "-v", "ON_ERROR_STOP=1"]).arg(&url).stdin(Stdio::piped()).spawn()?;
    psql.stdin.as_ref().context("no pipe")?.write_all(script.as_bytes())?;
    ensure!(psql.wait()?.success(), "the data did not load");

    let columns = ["Driver", "nrc, elapsed", "nrc, client's CPU"];
    let table = Table::start("PostgreSQL on loopback, as a ratio to the driver", "Work", columns);
    for (workload, label) in [LOOKUP, UNPREPARED, TRACKS, JOIN, GROUP, NESTED, INSERT] {
        let samples = race_all(&programs, workload, &url, options.rounds)?;
        let (theirs, ours) = (&samples[0], &samples[1]);
        table.row(
            label,
            [duration(median(theirs.iter().map(wall))), ratio(ours, theirs, wall), ratio(ours, theirs, cpu)],
        );
    }
    Ok(())
}

fn again_with_server(options: &Options) -> Result<()> {
    let mut again = pinned(paths::root().join(".ci/with-postgres"));
    again.arg(std::env::current_exe()?);
    again.args(["postgres", "--rounds", &options.rounds.to_string()]).env(HAS_SERVER, "1");
    if let Some(chinook) = &options.chinook {
        again.arg("--chinook").arg(chinook);
    }
    ensure!(again.status()?.success(), "the PostgreSQL section failed");
    Ok(())
}
