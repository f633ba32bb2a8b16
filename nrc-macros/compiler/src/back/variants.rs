//! Compiles a program once for each case that it is specialised on.

use super::lower::Style;
use super::walk::Context;
use super::{Passes, SqliteRehearsal, dialect, looks, lower, print, rehearse, switches};
use crate::back::normalise::{Assumed, Normalised, computed_decimals, normalise};
use crate::error::{Refusal, catching_bugs};
use crate::ir::calculus::Program;
use crate::ir::compiled::{Compiled, Effect, Looks, Parameter, Part, Switch, Variant};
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
    let variant = |assumed, is_spliced| compile_variant(passes, program, engine, sqlite, assumed, is_spliced);
    let (Normalised { statement, parameters, mut counts, locked }, general) =
        catching_bugs(|| variant(Assumed::default(), false))??;
    let found = switches::in_statement(&statement);
    // The variants together stay within the size of one query.
    let fits = |switches: &[Switch]| {
        let count = cases(switches);
        count == 1
            || count <= limits::VARIANTS && statement.extent().expanded_size as usize * count <= limits::SIZE as usize
    };
    let mut switches = if fits(&found.all) { found.all.clone() } else { found.of_shape };
    while !fits(&switches) {
        switches.pop();
    }
    let mut specialised = |switches: &[Switch], wrong_guesses| {
        let cases = (0..cases(switches)).map(|position| {
            let assumed = Assumed { switches: outcomes(switches, position), wrong_guesses, ..Assumed::default() };
            let (normalised, variant) = variant(assumed, switches != found.all)?;
            counts.extend(normalised.counts);
            Ok(variant)
        });
        catching_bugs(|| cases.collect::<Result<Vec<_>, Refusal>>())
    };
    let variants = if found.all.is_empty() { vec![general.clone()] } else { specialised(&switches, 0)?? };
    let combinations = wrong_guesses(program.questions.len())?;
    let is_cheap = combinations.len() * variants.len() <= limits::ALTERNATIVES;
    let (mut alternatives, mut refused) = (Vec::new(), Vec::new());
    for wrong in combinations {
        // An answer that no type could give, such as that a time is JSON, is refused. Only rustc can tell if it is given.
        match specialised(if is_cheap { &switches } else { &[] }, wrong)? {
            Ok(variants) => alternatives.push((wrong, variants)),
            Err(Refusal(why)) => refused.push((wrong, why)),
        }
    }
    counts.sort_unstable();
    counts.dedup();
    let looks = if dialect::of(engine).takes_any_form {
        looks::of(&statement, locked.as_deref(), engine)
    } else {
        Looks::default()
    };
    Ok(Compiled { parameters, counts, switches, variants, general, alternatives, refused, looks })
}

fn cases(switches: &[Switch]) -> usize {
    switches.iter().map(Switch::outcomes).fold(1, usize::saturating_mul)
}

/// Those of the variant at a position.
fn outcomes(switches: &[Switch], mut position: usize) -> Vec<(Switch, usize)> {
    let digit = |switch: &Switch| {
        let outcome = position % switch.outcomes();
        position /= switch.outcomes();
        (switch.clone(), outcome)
    };
    switches.iter().map(digit).collect()
}

/// What `sql!` gives. Whoever runs it binds one value to each placeholder, so a time has no finer digits.
pub fn general_sql(program: &Program, engine: Engine, sqlite: &dyn SqliteRehearsal) -> Result<Vec<String>, Refusal> {
    let assumed = Assumed { stands_alone: true, ..Assumed::default() };
    Ok(catching_bugs(|| compile_variant(&Passes::default(), program, engine, sqlite, assumed, false))??.1.statements)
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
    is_spliced: bool,
) -> Result<(Normalised, Variant), Refusal> {
    let (aliases, dialect) = (Aliases::default(), dialect::of(engine));
    let mut normalised = normalise(program, engine, &assumed, &aliases)?;
    check_parameters(&normalised.parameters, dialect.types_parameters)?;
    let free_parameter = (!assumed.stands_alone).then_some(normalised.parameters.len());
    let statement = &mut normalised.statement;
    passes.run(statement, &Context { aliases: &aliases, dialect, free_parameter, has_lifted: false.into() })?;
    let lower = |keeps_groups_apart| -> Result<_, Refusal> {
        let lower =
            |is_spliced| lower::statements(statement, engine, &aliases, Style { is_spliced, keeps_groups_apart });
        Ok([lower(false)?, is_spliced.then(|| lower(true)).transpose()?.unwrap_or_default()])
    };
    let print = |[whole, spliced]: &[Vec<_>; 2], pins_types| {
        print::print(whole, spliced, &normalised.parameters, engine, pins_types)
    };
    let lowered = lower(false)?;
    let print::Printed { statements, mut fragments, digits, .. } = match print(&lowered, false)? {
        printed if printed.is_too_deep => print(&lower(true)?, false)?,
        printed => printed,
    };
    let mut unprepared = None;
    if dialect.hangs_on_unknown_types && may_send_many_rows(statement) {
        let mut pinned = print(&lowered, true)?;
        unprepared = pinned.statements.pop();
        fragments.extend(pinned.fragments.pop());
    }
    if dialect.is_rehearsed {
        rehearse::large_statements(&statements, statement, sqlite)?;
    }
    let variant =
        Variant { statements, parts: parts(statement), digits, unprepared, fragments, effect: effect(statement) };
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
