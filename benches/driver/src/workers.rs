//! Each peer is a process of its own. They take turns, and must give the same checksum.

use crate::paths;
use crate::report::median;
use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::LazyLock;

const BATCH_SECONDS: f64 = 0.02;
/// Where a process happens to lie in memory changes its speed, so each peer has several.
const ROUNDS_PER_PROCESS: usize = 4;

/// Times are in seconds for one repetition.
pub struct Sample {
    pub cpu: f64,
    pub wall: f64,
    pub peak_mib: f64,
    checksum: String,
}

pub fn build(package: &str, binary: &str) -> Result<PathBuf> {
    let target = paths::work().join(package);
    let mut cargo = Command::new("cargo");
    cargo.args(["build", "-q", "--release", "--target-dir"]).arg(&target).current_dir(paths::package(package));
    ensure!(cargo.status()?.success(), "benches/{package} does not build");
    Ok(target.join("release").join(binary))
}

/// Runs a program on the core that this one is on. Virtual cores differ in speed from moment to moment, and a round
/// trip to a server costs several times more between cores than on one.
pub fn pinned(program: impl AsRef<OsStr>) -> Command {
    // SAFETY: the call has no preconditions.
    static CORE: LazyLock<i32> = LazyLock::new(|| unsafe { libc::sched_getcpu() });
    let mut command = Command::new("taskset");
    command.args(["-c", &CORE.to_string()]).arg(program);
    command
}

/// Speaks the protocol of `shared/worker.rs`.
struct Worker {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Worker {
    fn start(program: &Path, database: &OsStr) -> Result<Worker> {
        let mut process = pinned(program).arg(database).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(process.stdout.take().context("no pipe")?);
        Ok(Worker { process, answers })
    }

    fn ask(&mut self, workload: &str, repetitions: u32) -> Result<Option<Sample>> {
        writeln!(self.process.stdin.as_ref().context("no pipe")?, "{workload} {repetitions}")?;
        let mut answer = String::new();
        self.answers.read_line(&mut answer)?;
        if answer == "-\n" {
            return Ok(None);
        }
        let [cpu, wall, peak, checksum] = answer.split_whitespace().collect_array().context("a peer has stopped")?;
        let seconds = |nanos: &str| nanos.parse().map(|nanos: f64| nanos / 1e9 / f64::from(repetitions));
        let peak_mib = peak.parse::<f64>()? / 1024.0;
        Ok(Some(Sample { cpu: seconds(cpu)?, wall: seconds(wall)?, peak_mib, checksum: checksum.to_owned() }))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // This closes its input, which ends it.
        let _ = self.process.wait();
    }
}

/// The samples of each entrant, which is a program and a workload. One that lacks the workload has none.
pub fn race(entrants: &[(&Path, &str)], database: &OsStr, rounds: usize) -> Result<Vec<Vec<Sample>>> {
    let mut samples: Vec<Vec<Sample>> = entrants.iter().map(|_| Vec::new()).collect();
    for heat in &(0..rounds).chunks(ROUNDS_PER_PROCESS) {
        let mut workers = Vec::new();
        for (place, &(program, workload)) in entrants.iter().enumerate() {
            let mut worker = Worker::start(program, database)?;
            if let Some(warm) = worker.ask(workload, 2)? {
                workers.push((place, worker, (BATCH_SECONDS / warm.wall).ceil() as u32));
            }
        }
        for _ in heat {
            workers.reverse();
            for (place, worker, repetitions) in &mut workers {
                samples[*place].extend(worker.ask(entrants[*place].1, *repetitions)?);
            }
        }
    }
    ensure!(samples.iter().flatten().map(|sample| &sample.checksum).all_equal(), "{entrants:?} give different rows");
    Ok(samples)
}

/// The median of each round's ratio, so that a change in the machine's speed affects both sides.
pub fn ratio(ours: &[Sample], baseline: &[Sample], clock: fn(&Sample) -> f64) -> String {
    if ours.is_empty() {
        return String::new();
    }
    format!("{:.2}", median(ours.iter().zip(baseline).map(|(ours, theirs)| clock(ours) / clock(theirs))))
}
