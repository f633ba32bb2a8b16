//! Whether the arms of a `match` cover every value, by splitting on one column of patterns at a time.

use crate::ir::syntax::{Arm, ExprKind, Literal, Name, Path, Pattern, PatternKind};
use crate::limits;
use std::collections::HashSet;
use std::rc::Rc;

/// What is left of one arm, with the next pattern last.
type Row<'a> = Vec<&'a PatternKind>;

#[derive(Clone, Copy, PartialEq)]
enum Case<'a> {
    Tuple(usize),
    Some,
    None,
    Bool(bool),
    Variant(&'a str),
    /// A value that no literal names.
    Other,
}

/// An enum, and the variants that must be all of its own.
type Covered<'a> = (&'a Path, Vec<Rc<str>>);

/// What the arms cover every value by. The error is a pattern that no arm matches; when the search is too long, it is `_`.
pub(super) fn coverage<'a>(arms: &'a [Arm], work: &mut usize) -> Result<Vec<Covered<'a>>, String> {
    let rows = arms.iter().filter(|arm| arm.guard.is_none()).map(|arm| vec![&arm.pattern.kind]).collect();
    let mut search = Search { work, gave_up: false, covered: Vec::new() };
    match search.missing(rows, 1, 0) {
        Some(mut values) => Err(values.pop().filter(|_| !search.gave_up).unwrap_or("_".to_owned())),
        None => Ok(search.covered),
    }
}

/// The search takes a range to cover nothing, so an error must not blame ranges that leave no gap.
pub(super) fn has_range(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Tuple(parts) | PatternKind::Either(parts) => parts.iter().any(has_range),
        PatternKind::Some(inner) => has_range(inner),
        kind => matches!(kind, PatternKind::Range(_)),
    }
}

struct Search<'w, 'a> {
    work: &'w mut usize,
    gave_up: bool,
    covered: Vec<Covered<'a>>,
}

impl<'a> Search<'_, 'a> {
    /// Values for the `width` columns, last first, that no row matches.
    fn missing(&mut self, rows: Vec<Row<'a>>, width: usize, depth: usize) -> Option<Vec<String>> {
        let is_wild = |pattern: &&PatternKind| matches!(pattern, PatternKind::Wild | PatternKind::Name(_));
        if rows.iter().any(|row| row.iter().all(is_wild)) {
            return None;
        }
        *self.work += rows.len() * (1 + width / 8);
        self.gave_up |= *self.work > limits::WORK || depth > limits::NESTING;
        if rows.is_empty() || self.gave_up {
            return Some(vec!["_".to_owned(); width]);
        }
        let mut heads = Vec::new();
        for mut row in rows {
            if let Some(head) = row.pop() {
                spread(head, &row, &mut heads);
            }
        }
        let cases = match heads.iter().find_map(|(head, _)| case_of(head)) {
            Some(Case::Some | Case::None) => vec![Case::None, Case::Some],
            Some(Case::Bool(_)) => vec![Case::Bool(false), Case::Bool(true)],
            Some(Case::Variant(_)) => {
                let (known, others) = (self.covered.len(), heads.iter().filter(|(head, _)| is_wild(head)));
                // Unless the other arms cover any variant, rustc must confirm that there are only those that are named.
                self.missing(others.map(|(_, rest)| rest.clone()).collect(), width - 1, depth + 1)?;
                self.covered.truncate(known);
                let mut named: Vec<_> = heads.iter().filter_map(|(head, _)| variant(head)).collect();
                let mut seen = HashSet::new();
                named.retain(|(_, name)| seen.insert(&name.text));
                self.covered.push((named[0].0, named.iter().map(|(_, name)| name.text.clone()).collect()));
                named.into_iter().map(|(_, name)| Case::Variant(&name.text)).collect()
            }
            case => vec![case.unwrap_or(Case::Other)],
        };
        cases.into_iter().find_map(|case| {
            let rows = heads.iter().filter_map(|(head, rest)| Some([rest.clone(), parts(head, case)?].concat()));
            let mut values = self.missing(rows.collect(), width - 1 + case.arity(), depth + 1)?;
            let inside = values.drain(width - 1..).rev().collect::<Vec<_>>().join(", ");
            values.push(match case {
                Case::Tuple(_) => format!("({inside})"),
                Case::Some => format!("Some({inside})"),
                Case::None => "None".to_owned(),
                Case::Bool(value) => value.to_string(),
                Case::Variant(name) => {
                    let ty = heads.iter().find_map(|(head, _)| variant(head)).map_or("", |(ty, _)| &ty.text);
                    format!("{ty}::{name}")
                }
                Case::Other => "_".to_owned(),
            });
            Some(values)
        })
    }
}

impl Case<'_> {
    fn arity(self) -> usize {
        if let Case::Tuple(length) = self { length } else { usize::from(self == Case::Some) }
    }
}

/// Makes a row of each choice of `a | b`.
fn spread<'a>(head: &'a PatternKind, rest: &Row<'a>, rows: &mut Vec<(&'a PatternKind, Row<'a>)>) {
    match head {
        PatternKind::Either(choices) => choices.iter().for_each(|choice| spread(&choice.kind, rest, rows)),
        _ => rows.push((head, rest.clone())),
    }
}

fn variant(pattern: &PatternKind) -> Option<(&Path, &Name)> {
    let PatternKind::Equal(value) = pattern else { return None };
    if let ExprKind::Variant(ty, name) = &value.kind { Some((ty, name)) } else { None }
}

fn case_of(pattern: &PatternKind) -> Option<Case<'_>> {
    match pattern {
        PatternKind::Tuple(parts) => Some(Case::Tuple(parts.len())),
        PatternKind::Some(_) => Some(Case::Some),
        PatternKind::None => Some(Case::None),
        PatternKind::Equal(value) => match value.kind {
            ExprKind::Literal(Literal::Bool(value)) => Some(Case::Bool(value)),
            ExprKind::Variant(_, ref name) => Some(Case::Variant(&name.text)),
            _ => None,
        },
        _ => None,
    }
}

/// What the pattern asks of the parts of such a value, last first; `None` if it does not match one.
fn parts<'a>(pattern: &'a PatternKind, case: Case) -> Option<Row<'a>> {
    let inner: &[Pattern] = match pattern {
        PatternKind::Wild | PatternKind::Name(_) => return Some(vec![pattern; case.arity()]),
        _ if case_of(pattern) != Some(case) => return None,
        PatternKind::Tuple(parts) => parts,
        PatternKind::Some(inner) => std::slice::from_ref(inner),
        _ => &[],
    };
    Some(inner.iter().rev().map(|part| &part.kind).collect())
}
