//! Compiles a program once for each case that it is specialised on.

use super::walk::Context;
use super::{Passes, SqliteRehearsal, dialect, lower, plan, print, rehearse};
use crate::back::normalise::{Assumed, Normalised, computed_decimals, normalise};
use crate::error::{Refusal, catching_bugs};
use crate::ir::calculus::Program;
use crate::ir::compiled::{Compiled, Effect, Parameter, Part, Switch, Variant};
use crate::ir::normal::{Action, Aliases, Report, Statement};
use crate::ir::types::{Base, Engine};
use crate::limits::{self, too_large};

pub fn compile(program: &Program, engine: Engine, sqlite: &dyn SqliteRehearsal) -> Result<Compiled, Refusal> {
    compile_with(&Passes::default(), program, engine, sqlite)
}

pub fn compile_with(
    passes: &Passes,
    program: &Program,
    engine: Engine,
    sqlite: &dyn SqliteRehearsal,
) -> Result<Compiled, Refusal> {
    let variant = |assumed| compile_variant(passes, program, engine, sqlite, assumed);
    let (Normalised { statement, parameters, mut counts }, general) = catching_bugs(|| variant(Assumed::default()))??;
    let mut switches = plan::switches(&statement);
    // The variants together stay within the size of one query.
    while !switches.is_empty() && statement.extent().expanded_size << switches.len() > limits::SIZE {
        switches.pop();
    }
    let mut specialised = |switches: &[Switch], wrong_guesses| {
        let cases = (0..1_usize << switches.len()).map(|bits| {
            let switches = switches.iter().enumerate().map(|(at, switch)| (*switch, bits >> at & 1 == 1)).collect();
            let (normalised, variant) = variant(Assumed { switches, wrong_guesses, ..Assumed::default() })?;
            counts.extend(normalised.counts);
            Ok(variant)
        });
        catching_bugs(|| cases.collect::<Result<Vec<_>, Refusal>>())
    };
    let variants = if switches.is_empty() { vec![general.clone()] } else { specialised(&switches, 0)?? };
    let combinations = wrong_guesses(program.questions.len())?;
    let is_cheap = combinations.len() * variants.len() <= limits::ALTERNATIVES;
    let mut alternatives = Vec::new();
    for wrong in combinations {
        // An answer that no type could give, such as that a time is JSON, is refused. Only rustc can tell if it is given.
        let variants = specialised(if is_cheap { &switches } else { &[] }, wrong)?.ok();
        alternatives.extend(variants.map(|variants| (wrong, variants)));
    }
    counts.sort_unstable();
    counts.dedup();
    Ok(Compiled { parameters, counts, switches, variants, general, alternatives })
}

/// What `sql!` gives. Whoever runs it binds one value to each placeholder, so a time has no finer digits.
pub fn general_sql(program: &Program, engine: Engine, sqlite: &dyn SqliteRehearsal) -> Result<Vec<String>, Refusal> {
    let assumed = Assumed { has_whole_microseconds: true, ..Assumed::default() };
    Ok(catching_bugs(|| compile_variant(&Passes::default(), program, engine, sqlite, assumed))??.1.statements)
}

/// The sets of guesses that may be wrong together: all of them, or all up to a size.
fn wrong_guesses(questions: usize) -> Result<Vec<usize>, Refusal> {
    if questions > limits::QUESTIONS {
        return Err(Refusal(too_large("types of your own that are compared as text", limits::QUESTIONS)));
    }
    let (mut all, mut largest) = (Vec::new(), vec![0_usize]);
    loop {
        let with_one_more = |set: &usize| {
            let set = *set;
            ((usize::BITS - set.leading_zeros()) as usize..questions).map(move |bit| set | 1 << bit)
        };
        largest = largest.iter().flat_map(with_one_more).collect();
        if largest.is_empty() || !all.is_empty() && all.len() + largest.len() > limits::ALTERNATIVES {
            return Ok(all);
        }
        all.extend(&largest);
    }
}

fn compile_variant(
    passes: &Passes,
    program: &Program,
    engine: Engine,
    sqlite: &dyn SqliteRehearsal,
    assumed: Assumed,
) -> Result<(Normalised, Variant), Refusal> {
    let (aliases, dialect) = (Aliases::default(), dialect::of(engine));
    let mut normalised = normalise(program, &assumed, &aliases)?;
    check_parameters(&normalised.parameters, dialect.types_parameters)?;
    let statement = &mut normalised.statement;
    passes.run(statement, &Context { aliases: &aliases, dialect, has_lifted: false.into() })?;
    let lowered = lower::statements(statement, engine, &aliases)?;
    let print = |pins_types| print::print(&lowered, &normalised.parameters, engine, pins_types);
    let (statements, digits) = print(false)?;
    let unprepared =
        if dialect.hangs_on_unknown_types && may_send_many_rows(statement) { print(true)?.0.pop() } else { None };
    if dialect.is_rehearsed {
        rehearse::large_statements(&statements, statement, sqlite)?;
    }
    let variant = Variant { statements, parts: parts(statement), digits, unprepared, effect: effect(statement) };
    Ok((normalised, variant))
}

/// A nested result is one row.
fn may_send_many_rows(statement: &Statement) -> bool {
    match statement {
        Statement::Read(outputs) => matches!(&outputs[..], [flat] if !flat.rows.has_at_most_one_row()),
        Statement::Write(write) => write.returning.is_some() && effect(statement) != Effect::WriteOne,
    }
}

fn parts(statement: &Statement) -> Vec<Part> {
    match statement {
        Statement::Read(outputs) => outputs.iter().map(|output| output.part.clone()).collect(),
        Statement::Write(write) => {
            vec![Part { rounded: computed_decimals(write.returning.as_deref().unwrap_or_default()), ..Part::default() }]
        }
    }
}

fn effect(statement: &Statement) -> Effect {
    let Statement::Write(write) = statement else { return Effect::Read };
    match (&write.report, &write.action) {
        (Some(report), _) => Effect::WriteInSteps {
            reported: Report::POSITION + usize::from(write.returning.is_some()),
            must_agree: report.must_agree,
        },
        (None, Action::Insert { .. }) if write.has_at_most_one_row() => Effect::WriteOne,
        _ => Effect::WriteMany,
    }
}

fn check_parameters(parameters: &[Parameter], need_types: bool) -> Result<(), Refusal> {
    let bases = parameters.iter().flat_map(|parameter| match parameter {
        Parameter::Scalar(base) => std::slice::from_ref(base),
        Parameter::Rows(columns) => columns,
    });
    if bases.clone().count() > limits::PARAMETERS {
        return Err(Refusal(too_large("Rust values", limits::PARAMETERS)));
    }
    if need_types && bases.clone().any(|base| *base == Base::Unknown) {
        let reason = "PostgreSQL must know the SQL type of each Rust value, and no column of this query shows it for one \
                      of your types; compare it with a column of that type, or pass the value that it wraps";
        return Err(Refusal(reason.to_owned()));
    }
    Ok(())
}
