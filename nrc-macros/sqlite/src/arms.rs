//! Rewrites a view's query as one query for each way of choosing an arm of every UNION in it.

use crate::scratch::with_stand_ins;
use crate::statements::{is_any, tokens};
use nrc_compiler::back::print::quote;
use nrc_compiler::ir::types::Engine;
use rusqlite::Connection;

/// A list of this length has been cut short.
pub(crate) const MOST_CHOICES: usize = 512;
/// Makes what stands for the constant NULL, whose type is `NOTHING_BUT_NULL`.
pub(crate) const SETUP: &str = "CREATE TEMP TABLE nrc_null (value NOTHING_BUT_NULL)";

const SET_OPERATORS: [&str; 3] = ["UNION", "INTERSECT", "EXCEPT"];

/// A token, or a pair of brackets with its content.
#[derive(Clone, Copy)]
struct Item<'a> {
    /// The space and comments before it.
    gap: &'a str,
    text: &'a str,
}

pub(crate) fn has_compound(sql: &str) -> bool {
    tokens(sql).any(|(_, token)| is_any(token, &SET_OPERATORS))
}

/// Each has the view's columns, in their order.
pub(crate) fn choices(scratch: &Connection, create_view: &str) -> Vec<String> {
    let items = items(create_view);
    let start = items.iter().position(|item| is_any(item.text, &["AS"])).map_or(0, |at| at + 1);
    Chooser { scratch, scopes: Vec::new() }.query(&items[start..])
}

struct Chooser<'a> {
    scratch: &'a Connection,
    /// The WITH clauses around the query in hand, from the outermost.
    scopes: Vec<String>,
}

impl Chooser<'_> {
    fn query(&mut self, items: &[Item]) -> Vec<String> {
        let start = items.iter().position(|item| is_any(item.text, &["SELECT", "VALUES"])).unwrap_or(0);
        let (with, body) = items.split_at(start);
        self.scopes.push(text(with));
        let choices = product(&self.sequence(with), &self.compound(body).unwrap_or_else(|| self.sequence(body)));
        self.scopes.pop();
        choices
    }

    /// `None` for a simple query, and for one that needs an outer row.
    fn compound(&mut self, body: &[Item]) -> Option<Vec<String>> {
        let is_operator = |item: &Item| is_any(item.text, &SET_OPERATORS);
        let end = body.iter().position(|item| is_any(item.text, &["ORDER", "LIMIT"])).unwrap_or(body.len());
        let operators = body[..end].iter().filter(|item| is_operator(item));
        let mut arms = body[..end].split(is_operator);
        let first = arms.next().filter(|first| first.len() < end)?;
        // The query around knows the columns by the first arm's names.
        let names = self.column_names(first)?;
        // No value comes from the right of INTERSECT or EXCEPT.
        let united = operators.zip(arms).filter(|(operator, _)| is_any(operator.text, &["UNION"]));
        let united =
            united.map(|(_, arm)| &arm[usize::from(arm.first().is_some_and(|it| is_any(it.text, &["ALL"])))..]);
        let choices = std::iter::once(first).chain(united).flat_map(|arm| self.sequence(&with_typed_constants(arm)));
        let named = |arm: String| format!(" SELECT * FROM (WITH nrc_arm ({names}) AS ({arm}) SELECT * FROM nrc_arm)");
        Some(choices.map(named).take(MOST_CHOICES).collect())
    }

    fn sequence(&mut self, sequence: &[Item]) -> Vec<String> {
        let mut choices = vec![String::new()];
        for Item { gap, text } in sequence {
            match text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).filter(|inside| has_compound(inside)) {
                Some(inside) => {
                    let inner = self.query(&items(inside));
                    choices = product(&choices, &Vec::from_iter(inner.iter().map(|it| format!("{gap}({it})"))));
                }
                None => choices.iter_mut().for_each(|choice| choice.extend([*gap, *text])),
            }
        }
        choices
    }

    fn column_names(&self, arm: &[Item]) -> Option<String> {
        let scopes = self.scopes.iter().rev().filter(|with| !with.is_empty());
        let sql = scopes.fold(text(arm), |inner, with| format!("{with} SELECT * FROM ({inner})"));
        let statement = with_stand_ins(self.scratch, || self.scratch.prepare(&sql)).ok()?;
        let name = |at: usize| Some(quote::name(statement.column_name(at).ok()?, Engine::Sqlite));
        Some((0..statement.column_count()).map(name).collect::<Option<Vec<_>>>()?.join(", "))
    }
}

/// A constant has no declared type, so each one that may be a column gives way to something that has.
fn with_typed_constants<'a>(arm: &[Item<'a>]) -> Vec<Item<'a>> {
    let columns = arm.iter().position(|item| is_any(item.text, &["FROM"])).unwrap_or(arm.len());
    let mut arm = arm.to_vec();
    for at in 1..columns {
        if !is_any(arm[at - 1].text, &["SELECT", "DISTINCT", "ALL", ","]) {
            continue;
        }
        match &mut arm[at..] {
            [null, ..] if is_any(null.text, &["NULL"]) => null.text = " (SELECT value FROM nrc_null)",
            [text, ..] if text.text.starts_with('\'') => text.text = " CAST(NULL AS TEXT)",
            [x, digits, ..] if is_any(x.text, &["X"]) && digits.gap.is_empty() && digits.text.starts_with('\'') => {
                (x.text, digits.text) = (" CAST(NULL AS BLOB)", "");
            }
            _ => {}
        }
    }
    arm
}

fn items(sql: &str) -> Vec<Item<'_>> {
    let (mut items, mut depth, mut start, mut previous_end) = (Vec::new(), 0_usize, 0, 0);
    for (at, token) in tokens(sql) {
        if depth == 0 {
            start = at;
        }
        depth = (depth + usize::from(token == "(")).saturating_sub(usize::from(token == ")"));
        if depth == 0 {
            items.push(Item { gap: &sql[previous_end..start], text: &sql[start..at + token.len()] });
            previous_end = at + token.len();
        }
    }
    items
}

fn text(items: &[Item]) -> String {
    items.iter().flat_map(|item| [item.gap, item.text]).collect()
}

fn product(starts: &[String], ends: &[String]) -> Vec<String> {
    starts.iter().flat_map(|start| ends.iter().map(move |end| format!("{start}{end}"))).take(MOST_CHOICES).collect()
}
