//! Runs cases as a user would: through the macros and rustc, with the binders and decoders that they emit.

mod package;
mod source;

use crate::case::Case;
use crate::choices::Choices;
use crate::frontend::Frontend;
use crate::interpret::{Input, predict};
use crate::properties::{describe, on_deep_stack, refused};
use crate::report::Counts;
use crate::typing::{Types, row_type, without_arrays};
use crate::value::Value;
use crate::verdict::{Outcome, RunError, Stop, Subject, fail};
use crate::{enums, generate, layout};
use nrc_compiler::ir::calculus::Program;
use nrc_compiler::ir::types::{Engine, Kind, Type};

const STAGE: &str = "the emitted Rust";
/// The cases in one crate. It bounds rustc's memory.
const BATCH: usize = 400;

/// What the cases of these seeds hold, and their failures.
pub fn seeds(engine: Engine, seeds: &[u64]) -> (Counts, Vec<String>) {
    on_deep_stack(|| {
        let mut run = Run::new(engine);
        for &seed in seeds {
            let (case, _) = generate::case(&run.frontend.tables, seed, &mut Choices::random(seed));
            run.add(format!("// seed {seed}\n"), case);
        }
        run.flush();
        if run.failures.is_empty() && run.passed < seeds.len() * 3 / 4 {
            run.failures.push(format!("only {} cases were judged\n", run.passed));
        }
        (run.counts, run.failures)
    })
}

/// The failures among printed cases.
pub fn replay(engine: Engine, file: &str) -> Vec<String> {
    on_deep_stack(|| {
        let mut run = Run::new(engine);
        for text in Case::printed(file, engine) {
            match Case::parse(text, &run.frontend) {
                Ok(case) => run.add(String::new(), case),
                Err(error) => run.failures.push(format!("{text}\n// cannot be read: {error}")),
            }
        }
        run.flush();
        let skipped = run.counts.0.remove("skipped").unwrap_or_default();
        run.failures.into_iter().chain(skipped.keys().map(|doubt| format!("skipped: {doubt}"))).collect()
    })
}

/// A case that waits for its crate.
struct Entry {
    heading: String,
    case: Case,
    hosts: Vec<Value>,
    program: Program,
    types: Types,
}

impl Entry {
    fn subject(&self) -> Subject<'_> {
        Subject { program: &self.program, types: &self.types, input: Input::new(&self.case.database, &self.hosts) }
    }
}

struct Run {
    engine: Engine,
    frontend: Frontend,
    waiting: Vec<Entry>,
    counts: Counts,
    passed: usize,
    failures: Vec<String>,
}

impl Run {
    fn new(engine: Engine) -> Run {
        let (frontend, counts) = (Frontend::new(engine), Counts::default());
        Run { engine, frontend, waiting: Vec::new(), counts, passed: 0, failures: Vec::new() }
    }

    fn add(&mut self, heading: String, case: Case) {
        self.counts.add("cases", "generated");
        match self.check(&case) {
            Ok((program, types, hosts)) => self.waiting.push(Entry { heading, case, hosts, program, types }),
            Err(stop) => self.note(&heading, &case, stop),
        }
        if self.waiting.len() == BATCH {
            self.flush();
        }
    }

    /// One case that the compiler refuses would stop the whole crate.
    fn check(&mut self, case: &Case) -> Result<(Program, Types, Vec<Value>), Stop> {
        let (program, hosts) = self.frontend.check_case(case).map_err(|error| refused("the checker", error))?;
        let types = Types::of_program(&program).map_err(|error| fail("the core's types", error, String::new()))?;
        let prediction = predict(&program, &types, Input::new(&case.database, &hosts), |_| true)?;
        nrc_compiler::back::compile(&program, self.engine, &nrc_compiler_sqlite::Linked)
            .map_err(|it| refused("the back end", it.0))?;
        self.counts.add("results", describe(case.form, &prediction.value));
        Ok((program, types, hosts))
    }

    fn note(&mut self, heading: &str, case: &Case, stop: Stop) {
        match stop {
            Stop::Doubt(doubt) => self.counts.add("skipped", doubt),
            Stop::Failure(failure) => {
                self.counts.add("failed", &failure.kind());
                self.failures.push(format!("{heading}{case}{failure}"));
            }
        }
    }

    fn flush(&mut self) {
        let entries = std::mem::take(&mut self.waiting);
        if entries.is_empty() {
            return;
        }
        let name = if self.engine == Engine::Sqlite { "sqlite" } else { "postgres" };
        let cases: Vec<_> = entries.iter().map(|entry| source::case(&entry.case, entry.subject())).collect();
        let mut lines = match package::run(self.engine, name, &source::main(name, &self.frontend.tables, &cases)) {
            Ok(lines) => lines.into_iter(),
            Err(message) => return self.failures.push(message),
        };
        let mut next = |ty: &Type| outcome(ty, &lines.next().expect("each statement prints a line"));
        for entry in &entries {
            let subject = entry.subject();
            let result = next(&subject.result().unwrap_or(Type::I64));
            let tables = subject.affected().map(|table| next(&row_type(table).collection(Kind::Bag))).collect();
            match subject.judge(result, tables, STAGE) {
                Ok(()) => self.passed += 1,
                Err(stop) => self.note(&entry.heading, &entry.case, stop),
            }
        }
    }
}

/// Reads what the harness prints.
fn outcome(ty: &Type, line: &str) -> Outcome {
    let words: Vec<String> = serde_json::from_str(line).expect("the harness prints lists of strings");
    match &words[..] {
        [kind, message] if kind != "Ok" => Err(RunError { kind: kind.clone(), message: message.clone() }),
        _ => Ok(value(&without_arrays(ty), &mut words[1..].iter())),
    }
}

fn value(ty: &Type, words: &mut std::slice::Iter<String>) -> Value {
    if ty.base().is_none() && ty.kind().is_none() && !matches!(ty, Type::Option(_)) {
        return Value::record(ty.fields().iter().map(|(label, ty)| (label.clone(), value(ty, words))));
    }
    let word = words.next().expect("the words fit the type");
    if ty.base().is_some() {
        return enums::as_sent(ty, &Value::from_text(ty, word));
    }
    let mut parts: Vec<_> = (0..word.parse().expect("a length")).map(|_: usize| value(ty.inner(), words)).collect();
    if ty.kind().is_some() { layout::assemble(ty, parts) } else { Value::Option(parts.pop().map(Into::into)) }
}
