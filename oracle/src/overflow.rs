//! Whether an engine could meet an overflow that the interpreter does not, in a value that the query discards.

use crate::interpret::{Input, constant};
use crate::rewrite::terms::subterms;
use crate::value::Value;
use nrc_compiler::ir::calculus::{Action, Aggregate, Prim, Program, Ref, Statement, Term};
use nrc_compiler::ir::types::{Base, Int};

pub fn is_possible(program: &Program, input: Input) -> bool {
    let terms: Vec<_> = roots(program).into_iter().flat_map(subterms).collect();
    let any = |test: fn(&Term) -> bool| terms.iter().any(|term| test(term));
    let mut values = input.hosts.iter().chain(input.database.tables.iter().map(|(_, rows)| rows));
    let has_extreme = values.any(|value| value.holds(is_extreme))
        || any(|term| matches!(term, Term::Constant(it, _) if is_extreme(&constant(it))));
    any(|term| matches!(term, Term::Prim(Prim::Cast, _, Base::Int(Int::U64)))) || has_extreme && any(is_arithmetic)
}

fn is_arithmetic(term: &Term) -> bool {
    matches!(
        term,
        Term::Prim(Prim::Arithmetic(_) | Prim::Negate | Prim::Abs, ..)
            | Term::Aggregate(Aggregate::Sum | Aggregate::Avg, ..)
    )
}

fn is_extreme(value: &Value) -> bool {
    match value {
        Value::Int(it) => it.unsigned_abs() >= 1 << 30,
        Value::Float(it) => it.0.abs() >= 1e9,
        _ => false,
    }
}

fn roots(program: &Program) -> Vec<&Ref> {
    let write = match &program.statement {
        Statement::Query(term) => return vec![term],
        Statement::Write(write) => write,
    };
    let mut roots: Vec<_> = write.bindings.iter().map(|(_, term)| term).chain(&write.returning).collect();
    match &write.action {
        Action::Insert { rows, conflict } => {
            roots.push(rows);
            roots.extend(conflict.iter().filter_map(|it| it.update.as_ref()).map(|(_, changes)| changes));
        }
        Action::Update { filter, changes } => roots.extend([filter, changes]),
        Action::Delete { filter } => roots.push(filter),
    }
    roots
}
