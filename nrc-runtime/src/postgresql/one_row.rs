//! Puts constant text around a statement whose result may have no more than one row.
//!
//! A read then ends at its second row. A write counts its own rows and fails, since nothing could undo it afterwards.

use crate::contract::expected::Expected;
use crate::contract::plan::{Part, Plan};
use crate::marker::Postgres;
use crate::query::one_row::Engine;
use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

type Statements = &'static [&'static str; 1];

/// By the address and length of the statement inside. `Cached` knows a statement by its address, so each is made once.
static WRAPPED: RwLock<BTreeMap<(usize, usize, Expected), Statements>> = RwLock::new(BTreeMap::new());

impl Engine for Postgres {
    fn for_one_row(plan: Plan, expected: Expected) -> Plan {
        // Only a write's text depends on whether a row is needed.
        let expected = if plan.is_write() { expected } else { Expected::AtMostOne };
        let statements = wrapped(plan.sql, &plan, expected);
        let unprepared = if plan.unprepared.is_empty() { "" } else { wrapped(plan.unprepared, &plan, expected)[0] };
        Plan { sql: statements[0], unprepared, statements, ..plan }
    }
}

fn wrapped(sql: &'static str, plan: &Plan, expected: Expected) -> Statements {
    let key = (sql.as_ptr().addr(), sql.len(), expected);
    if let Some(known) = WRAPPED.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
        return known;
    }
    WRAPPED.write().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert_with(|| {
        let text = match plan.parts {
            _ if plan.is_write() => counted_write(sql, expected),
            [parents, children @ ..] if !children.is_empty() => first_parents(sql, parents, children),
            _ => format!("SELECT * FROM ({sql}) found LIMIT 2"),
        };
        Box::leak(Box::new([&*Box::leak(text.into_boxed_str())]))
    })
}

/// A nested result is one row of arrays. Two parents are enough to fail, and then need no children.
fn first_parents(sql: &str, parents: &Part, children: &[Part]) -> String {
    let arrays = |part: &Part| part.width.max(1);
    let names: Vec<_> = (0..children.iter().chain([parents]).map(arrays).sum()).map(|at| format!("c{at}")).collect();
    let (own, nested) = names.split_at(arrays(parents));
    let own = own.iter().map(|name| format!("{name}[:2]"));
    let nested = nested.iter().map(|name| format!("CASE WHEN cardinality(c0) = 1 THEN {name} END"));
    format!("SELECT {} FROM ({sql}) found ({})", own.chain(nested).collect::<Vec<_>>().join(", "), names.join(", "))
}

/// The check is a LIMIT, as that is computed first and even for no rows. It raises a fault as the compiler's SQL does.
fn counted_write(sql: &str, expected: Expected) -> String {
    // Failing aborts the caller's transaction, so a write of no rows is spared that unless there may be work to undo.
    let fails = match (expected, written_table(sql)) {
        (Expected::One, Some(table)) => format!("count(*) = 2 OR count(*) = 0 AND {}", has_eager_trigger(table)),
        (Expected::One, None) => "count(*) <> 1".to_owned(),
        _ => "count(*) = 2".to_owned(),
    };
    format!(
        "WITH written AS ({sql}) SELECT * FROM written LIMIT (SELECT CASE WHEN {fails} \
         THEN CAST(current_setting('nrc<rows ' || count(*) || '>') AS bigint) END \
         FROM (SELECT FROM written LIMIT 2) found)"
    )
}

/// Whether the table, a partition or a child has a trigger that can run though no row is written: one for each
/// statement, or one that comes before a row and may skip it.
fn has_eager_trigger(table: &str) -> String {
    /// Of the two lowest bits of `tgtype`, the first says "for each row" and the second "before".
    const IS_EAGER: &str = "tgtype & 3 <> 1";
    let name = table.replace('\\', "\\\\").replace('\'', "''");
    format!(
        "EXISTS (WITH RECURSIVE family (id) AS (SELECT CAST(CAST(E'{name}' AS regclass) AS oid) \
         UNION SELECT inhrelid FROM pg_catalog.pg_inherits, family WHERE inhparent = id) \
         SELECT FROM pg_catalog.pg_trigger WHERE tgrelid = ANY (ARRAY(SELECT id FROM family)) AND {IS_EAGER})"
    )
}

/// The table as the statement spells it. `None` if the statement has a WITH, and other text in it looks like its verb.
fn written_table(sql: &str) -> Option<&str> {
    const VERBS: [&str; 3] = ["INSERT INTO ", "UPDATE ", "DELETE FROM "];
    let after_verb = |text| VERBS.iter().find_map(|verb| str::strip_prefix(text, verb));
    let rest = after_verb(sql).or_else(|| {
        let mut candidates = sql.match_indices(") ").filter_map(|(at, end)| after_verb(&sql[at + end.len()..]));
        candidates.next().filter(|_| candidates.next().is_none())
    })?;
    let mut is_quoted = false;
    let ends_name = |letter| {
        is_quoted ^= letter == '"';
        letter == ' ' && !is_quoted
    };
    rest.split(ends_name).next()
}
