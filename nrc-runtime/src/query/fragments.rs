//! Joins the constant fragments of a query that has too many choices for whole variants. No value is ever among them.
//!
//! A query's SQL lives for ever, and connections know a statement by its address. So each combination is joined once,
//! and kept.

use crate::contract::parameters::Parameters;
use crate::contract::plan::{Fragment, Plan};
use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

/// The choices may come from outside, so they must not fill the memory. Beyond these, a query runs in its general form.
const KEPT_FOR_A_QUERY: usize = 4096;

#[derive(Clone, Copy)]
struct Texts {
    sql: &'static str,
    unprepared: &'static str,
    statements: &'static [&'static str],
}

/// By the address of the fragments, and then by the outcomes that their choices have had.
static JOINED: RwLock<BTreeMap<usize, BTreeMap<Vec<usize>, Texts>>> = RwLock::new(BTreeMap::new());

/// The plan, with the SQL for these values.
#[inline]
pub(super) fn chosen(plan: Plan, parameters: &Parameters) -> Plan {
    match if plan.fragments.is_empty() { None } else { texts(&plan, parameters) } {
        Some(Texts { sql, unprepared, statements }) => Plan { sql, unprepared, statements, ..plan },
        None => plan,
    }
}

fn texts(plan: &Plan, parameters: &Parameters) -> Option<Texts> {
    let (query, mut outcomes) = (plan.fragments.as_ptr().addr(), Vec::new());
    plan.fragments.iter().for_each(|statement| visit(statement, parameters, &mut outcomes, &mut |_| {}));
    if let Some(known) = JOINED.read().unwrap_or_else(PoisonError::into_inner).get(&query) {
        let texts = known.get(&outcomes);
        if texts.is_some() || known.len() >= KEPT_FOR_A_QUERY {
            return texts.copied();
        }
    }
    let mut all = JOINED.write().unwrap_or_else(PoisonError::into_inner);
    Some(*all.entry(query).or_default().entry(outcomes).or_insert_with(|| {
        let texts: Vec<&'static str> = plan.fragments.iter().map(|it| &*joined(it, parameters).leak()).collect();
        let (statements, unprepared) = texts.leak().split_at(plan.statements.len());
        let sql = if let [only] = statements { only } else { &*statements.join(";\n").leak() };
        Texts { sql, unprepared: unprepared.first().copied().unwrap_or_default(), statements }
    }))
}

fn joined(statement: &[Fragment], parameters: &Parameters) -> String {
    let (mut sql, mut separator) = (String::new(), "");
    visit(statement, parameters, &mut Vec::new(), &mut |fragment| match fragment {
        Fragment::Text(text) => sql.extend([std::mem::take(&mut separator), text]),
        Fragment::Separator(words) => separator = words,
        Fragment::Choice(..) => {}
    });
    sql.shrink_to_fit();
    sql
}

/// Takes the fragments that these values choose, in order.
fn visit(fragments: &[Fragment], parameters: &Parameters, outcomes: &mut Vec<usize>, take: &mut impl FnMut(Fragment)) {
    for fragment in fragments {
        take(*fragment);
        if let Fragment::Choice(switch, arms) = fragment {
            let outcome = parameters.outcome(*switch);
            outcomes.push(outcome);
            visit(arms[outcome], parameters, outcomes, take);
        }
    }
}
