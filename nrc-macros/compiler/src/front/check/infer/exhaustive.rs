//! Whether the arms of a `match` cover every value, by splitting on one column of patterns at a time.

use crate::ir::syntax::{Arm, ExprKind, Literal, Pattern, PatternKind};
use crate::limits;

/// What is left of one arm, with the next pattern last.
type Row<'a> = Vec<&'a PatternKind>;

#[derive(Clone, Copy, PartialEq)]
enum Case {
    Tuple(usize),
    Some,
    None,
    Bool(bool),
    /// A value that no literal names.
    Other,
}

/// A pattern that no arm matches. When the search is too long, it asks for `_`.
pub(super) fn missing_case(arms: &[Arm], work: &mut usize) -> Option<String> {
    let rows = arms.iter().filter(|arm| arm.guard.is_none()).map(|arm| vec![&arm.pattern.kind]).collect();
    let mut search = Search { work, gave_up: false };
    let missing = search.missing(rows, 1, 0)?.pop();
    missing.filter(|_| !search.gave_up).or(Some("_".to_owned()))
}

/// The search takes a range to cover nothing, so an error must not blame ranges that leave no gap.
pub(super) fn has_range(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Tuple(parts) | PatternKind::Either(parts) => parts.iter().any(has_range),
        PatternKind::Some(inner) => has_range(inner),
        kind => matches!(kind, PatternKind::Range(_)),
    }
}

struct Search<'a> {
    work: &'a mut usize,
    gave_up: bool,
}

impl Search<'_> {
    /// Values for the `width` columns, last first, that no row matches.
    fn missing(&mut self, rows: Vec<Row>, width: usize, depth: usize) -> Option<Vec<String>> {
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
                Case::Other => "_".to_owned(),
            });
            Some(values)
        })
    }
}

impl Case {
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

fn case_of(pattern: &PatternKind) -> Option<Case> {
    match pattern {
        PatternKind::Tuple(parts) => Some(Case::Tuple(parts.len())),
        PatternKind::Some(_) => Some(Case::Some),
        PatternKind::None => Some(Case::None),
        PatternKind::Equal(value) => match value.kind {
            ExprKind::Literal(Literal::Bool(value)) => Some(Case::Bool(value)),
            _ => None,
        },
        _ => None,
    }
}

/// What the pattern asks of the parts of such a value, last first; `None` if it does not match one.
fn parts(pattern: &PatternKind, case: Case) -> Option<Row<'_>> {
    let inner: &[Pattern] = match pattern {
        PatternKind::Wild | PatternKind::Name(_) => return Some(vec![pattern; case.arity()]),
        _ if case_of(pattern) != Some(case) => return None,
        PatternKind::Tuple(parts) => parts,
        PatternKind::Some(inner) => std::slice::from_ref(inner),
        _ => &[],
    };
    Some(inner.iter().rev().map(|part| &part.kind).collect())
}
