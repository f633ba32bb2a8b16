//! `INSERT rows ON CONFLICT (k) DO UPDATE ⇝ the same, with rows that fail at the second of any k`
//!
//! PostgreSQL fails an upsert whose input repeats a key. SQLite would apply both rows, so it is made to fail too.

use crate::back::walk::Context;
use crate::ir::compiled::Fault;
use crate::ir::normal::{Action, Block, Conflict, Finish, Order, Scalar, Slice, Source, Statement};
use crate::ir::syntax::{Comparison, Direction};
use crate::ir::types::Collation;

pub(in crate::back) fn refuse_repeated_keys(statement: &mut Statement, &Context { aliases, dialect, .. }: &Context) {
    let Statement::Write(write) = statement else { return };
    let Action::Insert { columns, rows, conflict: Some(Conflict { key: Some(key), update: Some(_) }) } =
        &mut write.action
    else {
        return;
    };
    let given = write.table.keys[*key].columns.iter().map(|(column, collation)| {
        let at = columns.iter().position(|it| it == column)?;
        Some(Order {
            at,
            direction: Direction { descending: false, collation: collation.clone().map(Collation::Named) },
        })
    });
    // The engine gives each row a number of its own for a key that is left out.
    let Some(partition) = given.collect::<Option<Vec<Order>>>() else { return };
    if dialect.refuses_repeated_keys || rows.has_at_most_one_row() {
        return;
    }
    let input = Source::new(aliases.fresh(None), rows.clone());
    let mut numbered = Block::over(input.clone(), input.columns());
    let at = numbered.append(Scalar::int(0));
    let finish = Finish::numbered(at, partition.clone(), Vec::new());
    let numbered = Source::new(aliases.fresh(None), numbered.finish(finish));

    let has_key = partition.iter().map(|part| numbered.column(part.at).not_null());
    let is_repeat = Scalar::all(has_key.chain([numbered.column(at).compare(Comparison::Gt, &Scalar::int(1))]));
    let mut outputs = numbered.columns();
    outputs[0] = outputs[0].failing_if(is_repeat, &Fault::RepeatedKey);
    let finish = match rows.select() {
        Some((_, Finish::Slice(slice))) => Finish::Slice(Slice { order: slice.order.clone(), ..Slice::default() }),
        _ => Finish::All,
    };
    *rows = Block::over(numbered, outputs).finish(finish);
}
