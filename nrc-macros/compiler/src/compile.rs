//! Takes a checked program through the stages of the back end, once for each variant.

use crate::calculus::Program;
use crate::compiled::{Compiled, Effect, Parameter, Part, Switch, Variant};
use crate::error::Refusal;
use crate::limits::{self, too_large};
use crate::normal::{Action, Aliases, Statement};
use crate::normalise::{Normalised, computed_decimals, normalise};
use crate::types::{Base, Engine};
use crate::{Sqlite, lift, plan, print, rehearse, sql};

pub fn compile(program: &Program, engine: Engine, sqlite: &dyn Sqlite) -> Result<Compiled, Refusal> {
    let (Normalised { statement, parameters, mut counts }, general) = compile_variant(program, engine, sqlite, &[])?;
    check_parameters(&parameters, engine)?;
    let mut switches = plan::switches(&statement);
    // The variants together stay within the size of one query.
    while !switches.is_empty() && statement.extent().expanded_size << switches.len() > limits::SIZE {
        switches.pop();
    }
    let effect = effect(&statement);
    let mut variants = Vec::new();
    if switches.is_empty() {
        variants.push(variant(statement, general.clone()));
    } else {
        for bits in 0..1_usize << switches.len() {
            let assumed: Vec<_> =
                switches.iter().enumerate().map(|(at, switch)| (*switch, bits >> at & 1 == 1)).collect();
            let (normalised, statements) = compile_variant(program, engine, sqlite, &assumed)?;
            counts.extend(normalised.counts);
            variants.push(variant(normalised.statement, statements));
        }
    }
    counts.sort_unstable();
    counts.dedup();
    Ok(Compiled { parameters, counts, switches, variants, general, effect })
}

fn compile_variant(
    program: &Program,
    engine: Engine,
    sqlite: &dyn Sqlite,
    assumed: &[(Switch, bool)],
) -> Result<(Normalised, Vec<String>), Refusal> {
    let aliases = Aliases::default();
    let mut normalised = normalise(program, assumed, &aliases)?;
    let statement = &mut normalised.statement;
    statement.extent().check()?;
    plan::arrange(statement, &aliases);
    statement.extent().check()?;
    let was_lifted = lift::lift(statement, engine, &aliases);
    statement.extent().check()?;
    plan::polish(statement, was_lifted, engine, &aliases);
    statement.extent().check()?;
    let parts = match &*statement {
        Statement::Read(outputs) => outputs.iter().map(|output| &output.part).collect(),
        Statement::Write(_) => Vec::new(),
    };
    let texts = print::print(&sql::statements(statement, engine, &aliases), &parts, &normalised.parameters, engine)?;
    if engine == Engine::Sqlite {
        rehearse::large_statements(&texts, statement, sqlite)?;
    }
    Ok((normalised, texts))
}

fn variant(statement: Statement, statements: Vec<String>) -> Variant {
    let parts = match statement {
        Statement::Read(outputs) => outputs.into_iter().map(|output| output.part).collect(),
        Statement::Write(write) => {
            vec![Part { rounded: computed_decimals(&write.returning.unwrap_or_default()), ..Part::default() }]
        }
    };
    Variant { statements, parts }
}

fn effect(statement: &Statement) -> Effect {
    let Statement::Write(write) = statement else { return Effect::Read };
    match &write.action {
        Action::Insert { rows, .. } if rows.keys().iter().any(Vec::is_empty) => Effect::WriteOne,
        _ => Effect::WriteMany,
    }
}

fn check_parameters(parameters: &[Parameter], engine: Engine) -> Result<(), Refusal> {
    let bases = parameters.iter().flat_map(|parameter| match parameter {
        Parameter::Scalar(base) => std::slice::from_ref(base),
        Parameter::Rows(columns) => columns,
    });
    if bases.clone().count() > limits::PARAMETERS {
        return Err(Refusal(too_large("Rust values", limits::PARAMETERS)));
    }
    if engine == Engine::Postgres && bases.clone().any(|base| *base == Base::Unknown) {
        let reason = "PostgreSQL must know the SQL type of each Rust value, and no column of this query shows it for one \
                      of your types; compare it with a column of that type, or pass the value that it wraps";
        return Err(Refusal(reason.to_owned()));
    }
    Ok(())
}
