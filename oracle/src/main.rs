//! Runs many random cases and prints the smallest failures. Each batch has its own process, which bounds the memory.

use nrc_oracle::properties::Tester;
use nrc_oracle::report::Counts;
use nrc_oracle::{Engine, emitted, has_topic};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::process::{Command, ExitCode, Stdio};
use std::sync::Mutex;

const USAGE: &str = "usage: nrc-oracle [--postgres | --costs] [--cases N] [--from SEED] [--threads N] [--show N] [--replay FILE] [--emit] [--topics]";
const BATCH: u64 = 5_000;
/// The failures that are shrunk for each one that is shown.
const SHRUNK: usize = 3;

/// Either of two forms can be far worse, given the wrong data, so a few queries lose under any rule.
const CASES_FOR_A_LOSS: u64 = 100;

struct Options {
    engine: Engine,
    cases: u64,
    from: u64,
    threads: u64,
    show: usize,
    replay: Option<String>,
    emits: bool,
    tests_costs: bool,
    /// Passes over the seeds that have no topic.
    only_topics: bool,
    /// Set for the processes that run the batches.
    is_batch: bool,
}

impl Options {
    fn seeds(&self) -> Vec<u64> {
        (self.from..self.from + self.cases).filter(|seed| !self.only_topics || has_topic(*seed)).collect()
    }
}

fn options() -> Option<Options> {
    let threads = std::thread::available_parallelism().map_or(1, |threads| threads.get() as u64);
    let mut options = Options {
        engine: Engine::Sqlite,
        cases: 10_000,
        from: 0,
        threads,
        show: 5,
        replay: None,
        emits: false,
        tests_costs: false,
        only_topics: false,
        is_batch: false,
    };
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match &*argument {
            "--postgres" if cfg!(feature = "postgres") => options.engine = Engine::Postgres,
            "--cases" => options.cases = arguments.next()?.parse().ok()?,
            "--from" => options.from = arguments.next()?.parse().ok()?,
            "--threads" => options.threads = arguments.next()?.parse().ok().filter(|threads| *threads > 0)?,
            "--show" => options.show = arguments.next()?.parse().ok()?,
            "--replay" => options.replay = Some(arguments.next()?),
            "--costs" => options.tests_costs = true,
            "--emit" => options.emits = true,
            "--topics" => options.only_topics = true,
            "--batch" => options.is_batch = true,
            _ => return None,
        }
    }
    let is_possible =
        !options.tests_costs || options.engine == Engine::Sqlite && !options.emits && options.replay.is_none();
    options.from.checked_add(options.cases).filter(|_| is_possible).map(|_| options)
}

fn with_tester<T: Send>(options: &Options, test: impl FnOnce(&mut Tester) -> T + Send) -> T {
    Tester::with(options.engine, |tester| {
        if options.tests_costs {
            tester.test_costs();
        }
        test(tester)
    })
}

fn main() -> ExitCode {
    let Some(options) = options() else {
        eprintln!("{USAGE}\n--postgres needs the feature of that name, and a server in NRC_POSTGRES_URL.");
        return ExitCode::from(2);
    };
    let passed = match &options.replay {
        Some(path) => replay(&options, path),
        None if options.emits => emit(&options),
        None if options.is_batch => batch(&options),
        None => campaign(&options),
    };
    if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn replay(options: &Options, path: &str) -> bool {
    let failures = match std::fs::read_to_string(path) {
        Ok(text) if options.emits => emitted::replay(options.engine, &text),
        Ok(text) => Tester::with(options.engine, |tester| tester.replay(&text)),
        Err(error) => vec![format!("cannot read {path}: {error}")],
    };
    failures.iter().for_each(|failure| println!("{failure}"));
    failures.is_empty()
}

fn emit(options: &Options) -> bool {
    let (counts, failures) = emitted::seeds(options.engine, &options.seeds());
    print!("{counts}");
    failures.iter().take(options.show).for_each(|failure| print!("\n{failure}"));
    failures.is_empty()
}

/// Prints a line of three fields for each count, and one of four for each failure.
fn batch(options: &Options) -> bool {
    std::panic::set_hook(Box::new(|_| {}));
    with_tester(options, |tester| {
        for finding in options.seeds().into_iter().filter_map(|seed| tester.seed(seed)) {
            let length = finding.case.lines().next().map_or(0, str::len);
            println!("failure\t{}\t{length}\t{}", finding.failure.kind(), finding.seed);
        }
        for (heading, counts) in &tester.counts.0 {
            counts.iter().for_each(|(name, count)| println!("{heading}\t{name}\t{count}"));
        }
    });
    true
}

#[derive(Default)]
struct Progress {
    counts: Counts,
    /// For each kind of failure, the lengths and seeds of its shortest queries.
    failures: BTreeMap<String, BTreeSet<(u64, u64)>>,
}

impl Progress {
    /// `None` is the output of a process that died.
    fn add(&mut self, seeds: &Range<u64>, output: Option<String>, kept: usize) {
        let Some(output) = output else { return self.counts.add("failed", &format!("a crash in the seeds {seeds:?}")) };
        let number = |text: &str| text.parse::<u64>().expect("a batch prints numbers");
        for line in output.lines() {
            match line.split('\t').collect::<Vec<_>>()[..] {
                [heading, name, count] => self.counts.add_many(heading, name, number(count) as usize),
                [_, kind, length, seed] => {
                    let shortest = self.failures.entry(kind.to_owned()).or_default();
                    shortest.insert((number(length), number(seed)));
                    if shortest.len() > kept {
                        shortest.pop_last();
                    }
                }
                _ => eprintln!("{line}"),
            }
        }
    }
}

fn run_batch(options: &Options, seeds: &Range<u64>) -> Option<String> {
    let mut command = Command::new(std::env::current_exe().ok()?);
    command.args(["--batch", "--from", &seeds.start.to_string(), "--cases", &(seeds.end - seeds.start).to_string()]);
    command
        .args((options.engine == Engine::Postgres).then_some("--postgres"))
        .args(options.tests_costs.then_some("--costs"))
        .args(options.only_topics.then_some("--topics"));
    let output = command.stderr(Stdio::inherit()).output();
    String::from_utf8(output.ok().filter(|output| output.status.success())?.stdout).ok()
}

fn campaign(options: &Options) -> bool {
    let (end, size) = (options.from + options.cases, options.cases.div_ceil(options.threads).clamp(1, BATCH));
    let batches = Mutex::new((options.from..end).step_by(size as usize).map(|at| at..end.min(at.saturating_add(size))));
    let next_batch = || batches.lock().expect("no thread panics").next();
    let progress = Mutex::new(Progress::default());
    std::thread::scope(|scope| {
        for _ in 0..options.threads {
            scope.spawn(|| {
                while let Some(seeds) = next_batch() {
                    let output = run_batch(options, &seeds);
                    progress.lock().expect("no thread panics").add(&seeds, output, options.show * SHRUNK);
                }
            });
        }
    });
    let Progress { counts, failures } = progress.into_inner().expect("no thread panics");
    let shortfalls = if options.cases >= 3_000 && !options.only_topics { counts.shortfalls() } else { Vec::new() };
    print!("{counts}");
    shortfalls.iter().for_each(|shortfall| println!("too few {shortfall}"));
    show_smallest(options, &failures);

    let failed = counts.0.get("failed").cloned().unwrap_or_default();
    let has_few_losses = failed.values().sum::<usize>() as u64 <= options.cases / CASES_FOR_A_LOSS;
    shortfalls.is_empty() && failed.keys().all(|kind| kind.starts_with("the cost")) && has_few_losses
}

/// Takes the kinds of failure in turn. Two failures of one kind are distinct if they shrink to different constructs.
fn show_smallest(options: &Options, failures: &BTreeMap<String, BTreeSet<(u64, u64)>>) {
    let mut seeds: Vec<_> = failures.values().flat_map(|shortest| shortest.iter().enumerate()).collect();
    seeds.sort();
    seeds.truncate(options.show * SHRUNK);
    std::panic::set_hook(Box::new(|_| {}));
    let mut findings: Vec<_> =
        with_tester(options, |tester| seeds.iter().filter_map(|(_, (_, seed))| tester.shrink(*seed)).collect());
    findings.sort_by_key(|finding| finding.case.len());
    let (mut seen, mut kinds) = (BTreeSet::new(), BTreeSet::new());
    findings.retain(|finding| seen.insert((finding.failure.kind(), finding.constructs.clone())));
    findings.sort_by_cached_key(|finding| !kinds.insert(finding.failure.kind()));
    findings.iter().take(options.show).for_each(|finding| print!("\n{finding}"));
}
