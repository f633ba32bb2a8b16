//! What must hold of each case.

use crate::case::Case;
use crate::choices::{self, Choices, Random};
use crate::engine::{self, Connection};
use crate::frontend::Frontend;
use crate::interpret::{Doubt, Input, predict};
use crate::layout::{self, Argument};
use crate::report::{Counts, Failure, Finding};
use crate::typing::Types;
use crate::value::Value;
use crate::{generate, normal, rewrite};
use nrc_compiler::calculus::{Program, Statement};
use nrc_compiler::normal::{Aliases, Statement::Read};
use nrc_compiler::normalise::normalise;
use nrc_compiler::parse::Form;
use nrc_compiler::types::{Engine, Kind, Label};
use nrc_compiler_sqlite::Linked;
use nrc_runtime::ErrorKind;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Small steps cost the most, as each is checked, so only one seed in this many takes them.
const SMALL_STEP_SHARE: u64 = 16;
const ORDERS_IN_REPLAY: u64 = 8;
const STACK_BYTES: usize = 256 << 20;

/// Why a case stops before its end.
enum Stop {
    Doubt(Doubt),
    Failure(Failure),
}

impl From<Doubt> for Stop {
    fn from(doubt: Doubt) -> Stop {
        Stop::Doubt(doubt)
    }
}

fn fail(stage: &'static str, summary: impl ToString, detail: String) -> Stop {
    Stop::Failure(Failure { stage, summary: summary.to_string(), detail })
}

fn refused(stage: &'static str, message: String) -> Stop {
    if message.contains("too large") {
        Stop::Doubt("refused for its size")
    } else {
        fail(stage, message, String::new())
    }
}

pub struct Tester {
    engine: Engine,
    frontend: Frontend,
    connection: Connection,
    pub counts: Counts,
}

impl Tester {
    /// Gives `test` a tester, on a thread with a stack as deep as the oracles' recursion needs.
    pub fn with<T: Send>(engine: Engine, test: impl FnOnce(&mut Tester) -> T + Send) -> T {
        let run = || {
            let (frontend, connection) = (Frontend::new(engine), Connection::open(engine));
            test(&mut Tester { engine, frontend, connection, counts: Counts::default() })
        };
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run);
            thread.expect("a thread starts").join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    pub fn seed(&mut self, seed: u64) -> Option<Finding> {
        self.attempt(seed, &mut Choices::random(seed))
    }

    /// The simplest case that can be found from this seed and fails in the same way.
    pub fn shrink(&mut self, seed: u64) -> Option<Finding> {
        let counts = std::mem::take(&mut self.counts);
        let mut choices = Choices::random(seed);
        let finding = self.attempt(seed, &mut choices).and_then(|first| {
            let simplest = choices::shrink(choices.record, |candidate| {
                let mut choices = Choices::replay(candidate);
                self.attempt(seed, &mut choices).filter(|it| it.failure.kind() == first.failure.kind())?;
                Some(choices.record)
            });
            self.attempt(seed, &mut Choices::replay(simplest.choices)).or(Some(first))
        });
        self.counts = counts;
        finding
    }

    /// Tests printed cases with blank lines between them, and gives the failures.
    pub fn replay(&mut self, cases: &str) -> Vec<String> {
        let cases = cases.split("\n\n").filter(|text| !text.trim().is_empty());
        cases.filter_map(|text| self.replay_one(text).err()).collect()
    }

    /// Unlike a random case, this fails if it proves nothing.
    fn replay_one(&mut self, text: &str) -> Result<(), String> {
        let case = Case::parse(text, &self.frontend).map_err(|error| format!("{text}\n// cannot be read: {error}"))?;
        match self.test(&case, 0..ORDERS_IN_REPLAY) {
            Ok(()) => Ok(()),
            Err(Stop::Doubt(doubt)) => Err(format!("{case}skipped: {doubt}")),
            Err(Stop::Failure(failure)) => Err(format!("{case}{failure}")),
        }
    }

    fn attempt(&mut self, seed: u64, choices: &mut Choices) -> Option<Finding> {
        let (case, constructs) = generate::case(&self.frontend.tables, choices);
        self.counts.add("cases", "generated");
        let orders_of_steps = seed..seed + u64::from(seed.is_multiple_of(SMALL_STEP_SHARE));
        let outcome = catch_unwind(AssertUnwindSafe(|| self.test(&case, orders_of_steps))).unwrap_or_else(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            Err(fail("a panic", message.unwrap_or_default(), String::new()))
        });
        match outcome {
            Ok(()) => constructs.iter().for_each(|construct| self.counts.add("constructs", construct)),
            Err(Stop::Doubt(doubt)) => self.counts.add("skipped", doubt),
            Err(Stop::Failure(failure)) => {
                self.counts.add("failed", &failure.kind());
                return Some(Finding { seed, case: case.to_string(), constructs, failure });
            }
        }
        None
    }

    fn test(&mut self, case: &Case, orders_of_steps: Range<u64>) -> Result<(), Stop> {
        let program = self.frontend.check(case.form, &case.text).map_err(|error| refused("the checker", error))?;
        let types = Types::of_program(&program).map_err(|error| fail("the core's types", error, String::new()))?;
        let hosts = case.hosts_in_order();
        let subject =
            Subject { program: &program, types: &types, input: Input { database: &case.database, hosts: &hosts } };
        let prediction = predict(&program, &types, subject.input, |_| true)?;
        for seed in orders_of_steps {
            self.small_steps(subject, seed)?;
        }
        let arguments = layout::arguments(&program.hosts, &hosts);
        self.normal_form(subject, &arguments)?;
        self.sql(subject, &arguments)?;
        let written = prediction.value.field(&Label::Index(0));
        self.counts.add("results", describe(if case.form == Form::Query { &prediction.value } else { &written }));
        if prediction.chose {
            self.counts.add("cases", "with a limit through a tie");
        }
        Ok(())
    }

    /// Each step keeps the type and the value, and the steps end.
    fn small_steps(&mut self, subject: Subject, seed: u64) -> Result<(), Stop> {
        let Statement::Query(term) = &subject.program.statement else { return Ok(()) };
        let reduction = rewrite::reduce(term, &subject.program.hosts, subject.input, &mut Random(seed));
        let reduction = reduction.map_err(|(summary, detail)| fail("the small steps", summary, detail))?;
        reduction.steps.iter().for_each(|rule| self.counts.add("rules", rule));
        self.counts.add("small steps", if reduction.ended { "ended" } else { "grew too large" });
        Ok(())
    }

    /// The normal form has the term's value.
    fn normal_form(&mut self, subject: Subject, arguments: &[Argument]) -> Result<(), Stop> {
        let normalised =
            normalise(subject.program, &[], &Aliases::default()).map_err(|it| refused("the normaliser", it.0))?;
        let (Read(outputs), Some(ty)) = (&normalised.statement, &subject.program.result) else { return Ok(()) };
        subject.expect(&normal::evaluate(outputs, ty, subject.input.database, arguments)?, "the normal form")
    }

    /// The engine gives the term's value, from the variant for these Rust values and from the general form.
    fn sql(&mut self, subject: Subject, arguments: &[Argument]) -> Result<(), Stop> {
        let compiled =
            nrc_compiler::compile(subject.program, self.engine, &Linked).map_err(|it| refused("the back end", it.0))?;
        let variant = engine::variant(&compiled, arguments);
        // The general form comes without the keys that would stitch a nested result.
        let general = (compiled.general != variant.statements && variant.parts.len() <= 1).then_some(&compiled.general);
        for (stage, statements) in [("the SQL", Some(&variant.statements)), ("the general SQL", general)] {
            let Some(statements) = statements else { continue };
            self.counts.add("cases", &format!("run as {stage}"));
            let plan = engine::plan(&compiled, statements, &variant.parts, subject.program.result.is_some());
            self.connection.load(subject.input.database);
            let outcome = self.run(subject, plan, arguments, stage).and_then(|actual| subject.expect(&actual, stage));
            outcome.map_err(|mut stop| {
                if let Stop::Failure(failure) = &mut stop {
                    failure.detail += &format!("{};\n", statements.join(";\n"));
                }
                stop
            })?;
        }
        Ok(())
    }

    /// What the engine gives, in the form in which it is predicted.
    fn run(
        &mut self,
        subject: Subject,
        plan: nrc_runtime::__private::Plan,
        arguments: &[Argument],
        stage: &'static str,
    ) -> Result<Value, Stop> {
        let (result, Input { database, .. }) = (subject.program.result.clone(), subject.input);
        let write = if let Statement::Write(write) = &subject.program.statement { Some(write) } else { None };
        let result = if write.is_some() { result.map(|row| row.collection(Kind::Bag)) } else { result };
        let value = match self.connection.run(plan, arguments, result.as_ref()) {
            Ok(value) => value,
            Err(error) if engine::was_interrupted(&error) => return Err("too costly for the engine".into()),
            Err(error) => {
                use ErrorKind::{Decode, RepeatedKey, Undefined, Unique};
                let is_foreseeable = matches!(error.kind(), Decode | Undefined | Unique | RepeatedKey);
                match subject.expect(&Value::Undefined, stage) {
                    Err(Stop::Failure(wrong)) => return Err(fail(stage, error, wrong.detail)),
                    _ if !is_foreseeable => return Err(fail(stage, error, String::new())),
                    _ => Value::Undefined,
                }
            }
        };
        let Some(write) = write else { return Ok(value) };
        let reading = self.frontend.check(Form::Query, &write.table.name).expect("a table is a query");
        let compiled = nrc_compiler::compile(&reading, self.engine, &Linked).expect("a table compiles");
        let table =
            self.connection.run(engine::plan(&compiled, &compiled.general, &[], true), &[], reading.result.as_ref());
        let table = table.map_err(|error| fail(stage, error, "when the table was read back\n".to_owned()))?;
        if value == Value::Undefined && table != *database.rows(&write.table) {
            return Err(fail(stage, "a write that failed changed its table", format!("actual:   {table}\n")));
        }
        Ok(Value::tuple([value, table]))
    }
}

#[derive(Clone, Copy)]
struct Subject<'a> {
    program: &'a Program,
    types: &'a Types,
    input: Input<'a>,
}

impl Subject<'_> {
    /// An undefined value anywhere stands for an error.
    fn expect(self, actual: &Value, stage: &'static str) -> Result<(), Stop> {
        let failed = actual.holds_undefined();
        let accepts = |value: &Value| if failed { value.holds_undefined() } else { value.allows(actual) };
        let prediction = predict(self.program, self.types, self.input, accepts)?;
        if prediction.accepted {
            return Ok(());
        }
        let others = if prediction.chose { ", or another choice among ties" } else { "" };
        let summary = if prediction.value.holds_undefined() { "no error" } else { "a wrong value" };
        Err(fail(stage, summary, format!("expected: {}{others}\nactual:   {actual}\n", prediction.value)))
    }
}

fn describe(result: &Value) -> &'static str {
    match result {
        _ if result.holds_undefined() => "an error",
        Value::Int(0) => "empty",
        _ if !result.is_base() && result.parts().is_empty() => "empty",
        _ => "not empty",
    }
}
