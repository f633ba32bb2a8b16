//! Whether an engine could meet an overflow that the interpreter does not, in a value that the query discards.

use crate::interpret::{Input, constant};
use crate::rewrite::terms::subterms;
use crate::value::Value;
use nrc_compiler::ir::calculus::{Action, Aggregate, Prim, Program, Ref, Statement, Term};
use nrc_compiler::ir::native::{Calendar, Native, Part};
use nrc_compiler::ir::types::{Base, Int};

pub fn is_possible(program: &Program, input: Input) -> bool {
    let terms: Vec<_> = roots(program).into_iter().flat_map(subterms).collect();
    let any = |test: fn(&Term) -> bool| terms.iter().any(|term| test(term));
    let values = || input.hosts.iter().chain(input.database.tables.iter().map(|(_, rows)| rows));
    let has = |test: fn(&Value) -> bool| {
        values().any(|value| value.holds(test)) || terms.iter().filter_map(|term| literal(term)).any(|it| test(&it))
    };
    let has_extreme = has(is_extreme) || any(|term| calendar(term) == Some(Calendar::Elapsed));
    let has_long_span = has_extreme || any(|term| calendar(term) == Some(Calendar::Part(Part::Year)));
    any(|term| matches!(term, Term::Prim(Prim::Cast, _, Base::Int(Int::U64))))
        || has_extreme && any(is_arithmetic)
        || (has_long_span || has(is_extreme_time)) && any(|term| matches!(calendar(term), Some(Calendar::Shift(_))))
}

fn literal(term: &Term) -> Option<Value> {
    match term {
        Term::Constant(it, _) => Some(constant(it)),
        Term::Native(Native::Literal(_, text), ..) => Some(Value::Text(text.clone())),
        _ => None,
    }
}

fn calendar(term: &Term) -> Option<Calendar> {
    if let Term::Native(Native::Calendar(operation, _), ..) = term { Some(*operation) } else { None }
}

fn is_extreme_time(value: &Value) -> bool {
    matches!(value, Value::Text(time) if time.starts_with("0001-") || time.starts_with("9999-"))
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
        Value::Json(it) => it.compact.split(|letter: char| !letter.is_ascii_digit()).any(|digits| digits.len() > 9),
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
            roots.extend(conflict.iter().filter_map(|it| it.update.as_ref()).flat_map(|it| [&it.filter, &it.changes]));
        }
        Action::Update { filter, changes } => roots.extend([filter, changes]),
        Action::UpdateEach { choices: term } | Action::Delete { filter: term } => roots.push(term),
    }
    roots
}
