//! The statements that inspect stored values: for a first look at a column, and for `verify_data`.

use super::Printer;
use crate::ir::normal::Op;
use crate::ir::sql::{Expr, Kind};
use crate::ir::tables::{Table, TableKind};
use crate::ir::types::Engine;
use std::rc::Rc;

/// The rows that a look reads at each end of a table.
const SAMPLED_ROWS: usize = 100;

/// The oldest and the newest rows. An index also finds a value in a column that is mostly NULL.
pub(in crate::back) fn sample(table: &Table, at: usize, engine: Engine) -> String {
    let column = &table.columns[at];
    let is_in_own_order = |(at, collation): &&(usize, _)| table.columns[*at].collation == *collation;
    let key = table.keys.first().and_then(|key| key.columns.first()).filter(is_in_own_order).map(|(at, _)| *at);
    // The column to sort by, whether it must have a value, and the number of rows.
    let mut samples = vec![(key, false, SAMPLED_ROWS)];
    samples.extend((column.indexed && column.nullable && column.collation.is_none()).then_some((Some(at), true, 1)));
    let ends = samples
        .into_iter()
        .flat_map(|it| ["", " DESC"].into_iter().take(1 + usize::from(it.0.is_some())).map(move |end| (it, end)));
    let mut printer = Printer::new(engine, &[], false);
    printer.list("", ends, " UNION ALL ", |this, ((order, needs_value, rows), direction)| {
        let name = |this: &mut Printer, at: usize| this.qualified("t", &table.columns[at].sql_name);
        this.list("SELECT * FROM (SELECT ", [at], "", name);
        this.list(" FROM ", [table], "", Printer::table);
        this.push(" t");
        this.list(" WHERE ", needs_value.then_some(at), "", name);
        this.push(if needs_value { " IS NOT NULL" } else { "" });
        this.list(" ORDER BY ", order, "", name);
        this.push(&format!("{direction} LIMIT {rows})"));
    });
    printer.text
}

pub(in crate::back) fn lock(table: &Table, engine: Engine) -> String {
    let mut printer = Printer::new(engine, &[], false);
    printer.list("DELETE FROM ", [table], "", Printer::table);
    printer.text + " WHERE 0"
}

/// Each field that has a type, as it is stored, of every row. A virtual table may have no end, or need arguments.
pub fn whole_table(table: &Rc<Table>) -> Option<String> {
    let read = |at: usize| {
        let base = table.columns[at].held()?;
        let column = Expr::new(Kind::Stored("t".into(), table.clone(), at), base.clone(), true);
        let as_text = || Expr::new(Kind::Apply(Op::Convert(base.clone()), vec![column.clone()]), base.as_read(), true);
        Some(if base.as_read() == base { column.clone() } else { as_text() })
    };
    let columns: Vec<Expr> = table.fields().filter_map(|(at, _)| read(at)).collect();
    let mut printer = Printer::new(table.engine, &[], true);
    printer.list("SELECT ", &columns, ", ", Printer::sent);
    printer.list(" FROM ", [&**table], "", Printer::table);
    (!columns.is_empty() && table.problem.is_none() && table.kind != TableKind::Virtual).then(|| printer.text + " t")
}
