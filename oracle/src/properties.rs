//! What must hold of each case.

use crate::case::Case;
use crate::choices::{self, Choices, Random};
use crate::costs::Samples;
use crate::database::Database;
use crate::engine::{self, Connection};
use crate::frontend::Frontend;
use crate::interpret::{Event, FAR_YEAR, Input, MUST_FAIL, OVERFLOW, predict};
use crate::layout::{self, Argument};
use crate::opaque::wrong_guesses;
use crate::report::{Counts, Finding};
use crate::stored_forms::{self, MIXED_SPELLINGS};
use crate::typing::Types;
use crate::value::Value;
use crate::verdict::{Outcome, Stop, Subject, fail};
use crate::{column, generate, normal, rewrite};
use nrc_compiler::back::Passes;
use nrc_compiler::back::normalise::{Assumed, normalise};
use nrc_compiler::front::parse::Form;
use nrc_compiler::ir::calculus::Statement;
use nrc_compiler::ir::normal::{Aliases, Statement::Read};
use nrc_compiler::ir::types::{Engine, Label};
use nrc_compiler::schema::Table;
use nrc_compiler_sqlite::Linked;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Small steps cost the most, as each is checked, so only one seed in this many takes them.
const SMALL_STEP_SHARE: u64 = 17;
/// One seed in this many also runs without an optional pass, which take turns.
const PASS_OFF_SHARE: u64 = 5;
const ORDERS_IN_REPLAY: u64 = 8;
/// A SQLite connection keeps every statement, and each PRAGMA walks through them all.
const CASES_PER_CONNECTION: u64 = 200;
const STACK_BYTES: usize = 256 << 20;

pub(crate) fn refused(stage: &'static str, message: String) -> Stop {
    if message.contains("too large") {
        Stop::Doubt("refused for its size")
    } else if message.contains("SQLite cannot run this step") {
        Stop::Doubt("a step that SQLite cannot run")
    } else {
        fail(stage, message, String::new())
    }
}

pub(crate) fn optional_passes() -> Vec<&'static str> {
    Passes::names().into_iter().filter_map(|(name, is_optional)| is_optional.then_some(name)).collect()
}

/// Runs `work` on a thread with a stack as deep as the oracles' recursion needs.
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        thread.expect("a thread starts").join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

pub struct Tester {
    engine: Engine,
    frontend: Frontend,
    connection: Connection,
    /// Set where the cases test the cost of plans, and not their rows.
    samples: Option<Samples>,
    pub counts: Counts,
}

impl Tester {
    pub fn with<T: Send>(engine: Engine, test: impl FnOnce(&mut Tester) -> T + Send) -> T {
        on_deep_stack(|| {
            let (frontend, connection) = (Frontend::new(engine), Connection::open(engine));
            test(&mut Tester { engine, frontend, connection, samples: None, counts: Counts::default() })
        })
    }

    pub fn test_costs(&mut self) {
        self.samples = Some(Samples::new());
    }

    pub fn seed(&mut self, seed: u64) -> Option<Finding> {
        if self.engine == Engine::Sqlite && seed.is_multiple_of(CASES_PER_CONNECTION) {
            self.connection = Connection::open(self.engine);
            self.samples = self.samples.take().map(|_| Samples::new());
        }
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
        Case::printed(cases, self.engine).filter_map(|text| self.replay_one(text).err()).collect()
    }

    /// Unlike a random case, this fails if it proves nothing.
    fn replay_one(&mut self, text: &str) -> Result<(), String> {
        let case = Case::parse(text, &self.frontend).map_err(|error| format!("{text}\n// cannot be read: {error}"))?;
        match self.test(&case, 0..ORDERS_IN_REPLAY, &optional_passes()) {
            Ok(()) => Ok(()),
            Err(Stop::Doubt(doubt)) => Err(format!("{case}skipped: {doubt}")),
            Err(Stop::Failure(failure)) => Err(format!("{case}{failure}")),
        }
    }

    fn attempt(&mut self, seed: u64, choices: &mut Choices) -> Option<Finding> {
        let (case, constructs) = if self.samples.is_some() {
            let no_rows = Database { engine: self.engine, tables: Vec::new(), is_parallel: false };
            generate::application_case(&self.frontend.tables, no_rows, seed, choices)
        } else {
            generate::case(&self.frontend.tables, seed, choices)
        };
        self.counts.add("cases", "generated");
        if self.engine == Engine::Postgres {
            self.counts.add("plans", if case.database.is_parallel { "parallel" } else { "ordinary" });
        }
        let orders_of_steps = seed..seed + u64::from(seed.is_multiple_of(SMALL_STEP_SHARE));
        let passes = optional_passes();
        let turn = (seed / PASS_OFF_SHARE) as usize % passes.len();
        let passes_off = &passes[turn..turn + usize::from(seed.is_multiple_of(PASS_OFF_SHARE))];
        let test = || {
            if self.samples.is_some() { self.cost(&case, seed) } else { self.test(&case, orders_of_steps, passes_off) }
        };
        let outcome = catch_unwind(AssertUnwindSafe(test)).unwrap_or_else(|panic| {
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

    fn test(&mut self, case: &Case, orders_of_steps: Range<u64>, passes_off: &[&str]) -> Result<(), Stop> {
        let (program, hosts) = self.frontend.check_case(case).map_err(|error| refused("the checker", error))?;
        let types = Types::of_program(&program).map_err(|error| fail("the core's types", error, String::new()))?;
        let subject = Subject { program: &program, types: &types, input: Input::new(&case.database, &hosts) };
        let prediction = predict(&program, &types, subject.input, |_| true)?;
        for seed in orders_of_steps {
            self.small_steps(subject, seed)?;
        }
        let arguments = layout::arguments(&program.hosts, &hosts);
        if !prediction.events.contains(&Event::Overflow) {
            self.normal_form(subject, &arguments)?;
        }
        self.sql(subject, &arguments, &Passes::default())?;
        for pass in passes_off {
            self.without_pass(subject, &arguments, pass)?;
        }
        prediction.events.iter().for_each(|event| self.counts.add("events", event.name()));
        self.counts.add("results", describe(case.form, &prediction.value));
        if prediction.chose {
            self.counts.add("cases", "with a limit through a tie");
        }
        Ok(())
    }

    fn cost(&mut self, case: &Case, seed: u64) -> Result<(), Stop> {
        let (program, hosts) = self.frontend.check_case(case).map_err(|error| refused("the checker", error))?;
        let arguments = layout::arguments(&program.hosts, &hosts);
        self.samples.iter_mut().try_for_each(|samples| samples.compare(&program, &arguments, seed, &mut self.counts))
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
        let assumed = Assumed { wrong_guesses: wrong_guesses(&subject.program.questions), ..Assumed::default() };
        let normalised = normalise(subject.program, self.engine, &assumed, &Aliases::default())
            .map_err(|it| refused("the normaliser", it.0))?;
        let (Read(outputs), Some(ty)) = (&normalised.statement, &subject.program.result) else { return Ok(()) };
        match normal::evaluate(outputs, ty, subject.input.database, arguments) {
            // Nested loops compute values that the query discards.
            Err(OVERFLOW | MUST_FAIL | FAR_YEAR) => Ok(()),
            value => subject.expect(&value?, "the normal form"),
        }
    }

    /// The engine gives the term's value, from the variant for these Rust values and from the general form; or
    /// from the alternative that rustc would pick.
    fn sql(&mut self, subject: Subject, arguments: &[Argument], passes: &Passes) -> Result<(), Stop> {
        let compiled = nrc_compiler::back::compile_with(passes, subject.program, self.engine, &Linked)
            .map_err(|it| refused("the back end", it.0))?;
        let variants = match wrong_guesses(&subject.program.questions) {
            0 => {
                let variant = engine::variant(&compiled, &compiled.variants, arguments);
                let differs = compiled.general.statements != variant.statements;
                [Some(("the SQL", variant)), differs.then_some(("the general SQL", &compiled.general))]
            }
            wrong => {
                let alternative = compiled.alternatives.iter().find(|(guesses, _)| *guesses == wrong);
                let missing = || match compiled.refused.iter().find(|(guesses, _)| *guesses == wrong) {
                    Some((_, why)) => refused("the alternative that rustc picks", why.clone()),
                    None => fail("the back end", "the alternative that rustc picks is missing", String::new()),
                };
                let (_, variants) = alternative.ok_or_else(missing)?;
                [Some(("the alternative SQL", engine::variant(&compiled, variants, arguments))), None]
            }
        };
        for (stage, variant) in variants.into_iter().flatten() {
            self.counts.add("cases", &format!("run as {stage}"));
            if !variant.fragments.is_empty() {
                self.counts.add("cases", "joined from fragments");
            }
            let plan = engine::plan(&compiled, variant, subject.program.result.is_some());
            self.connection.execute(&subject.input.database.script(subject.written()));
            let outcome = self.connection.run(plan, arguments, subject.result().as_ref()).map_err(Into::into);
            let tables: Vec<_> = subject.affected().map(|table| self.read_back(table)).collect();
            let forms = subject.affected().zip(&tables).try_for_each(|(table, rows)| self.keeps_forms(table, rows));
            subject.judge(outcome, tables, stage).and(forms).map_err(|mut stop| {
                if let Stop::Failure(failure) = &mut stop {
                    failure.detail += &format!("{};\n", variant.statements.join(";\n"));
                }
                stop
            })?;
        }
        Ok(())
    }

    /// An optional pass changes only the cost. So without it a query may be too large or too slow, but not wrong.
    fn without_pass(&mut self, subject: Subject, arguments: &[Argument], pass: &str) -> Result<(), Stop> {
        // A second run of the case must not count towards the floors.
        let counts = std::mem::take(&mut self.counts);
        let outcome = self.sql(subject, arguments, &Passes::default().without(pass).expect("the pass is optional"));
        self.counts = counts;
        match outcome {
            Ok(()) => self.counts.add("passes switched off", pass),
            Err(Stop::Doubt(_)) => {}
            Err(Stop::Failure(mut failure)) => {
                failure.detail += &format!("// without the pass `{pass}`\n");
                return Err(Stop::Failure(failure));
            }
        }
        Ok(())
    }

    /// Each value is spelt as its column's form has it. The runtime may read more spellings than another program does.
    fn keeps_forms(&mut self, table: &Table, rows: &Outcome) -> Result<(), Stop> {
        let (engine, rows) = (self.engine, rows.as_ref().map(Value::parts).unwrap_or_default());
        for (_, it) in table.fields().filter(|(_, it)| stored_forms::Form::of(engine, it).is_some()) {
            let spells = |found: &String, row: &Value| {
                (0..MIXED_SPELLINGS).any(|way| *found == column::literal(engine, it, &row.field(&it.label()), way))
            };
            let held = self.connection.quoted(&table.sql_name, &it.sql_name);
            if let Some(found) = held.iter().find(|found| !rows.iter().any(|row| spells(found, row))) {
                return Err(fail("the SQL", "a value in another form", format!("{}: {found}\n", it.field)));
            }
        }
        Ok(())
    }

    fn read_back(&mut self, table: &Table) -> Outcome {
        let reading = self.frontend.check(Form::Query, &table.name).expect("a table is a query");
        let compiled = nrc_compiler::back::compile(&reading, self.engine, &Linked).expect("a table compiles");
        let plan = engine::plan(&compiled, &compiled.general, true);
        Ok(self.connection.run(plan, &[], reading.result.as_ref())?)
    }
}

/// For the counts: whether a prediction holds rows.
pub(crate) fn describe(form: Form, predicted: &Value) -> &'static str {
    let written = predicted.field(&Label::Index(0));
    let result = if form == Form::Query { predicted } else { &written };
    match result {
        _ if result.holds_undefined() => "an error",
        Value::Int(0) => "empty",
        _ if !result.is_base() && result.parts().is_empty() => "empty",
        _ => "not empty",
    }
}
