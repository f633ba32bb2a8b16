//! The statements that a query or a write takes.

use super::dialect;
use super::repeatable::Repeats;
use super::scope::Lowering;
use crate::error::Refusal;
use crate::ir::normal::{self, Aliases, Output, Relation, Report, shared_subqueries};
use crate::ir::sql::{Body, Statement};
use crate::ir::types::Engine;
use std::rc::Rc;

pub(crate) fn statements<'a>(
    statement: &'a normal::Statement,
    engine: Engine,
    aliases: &'a Aliases,
) -> Result<Vec<Statement>, Refusal> {
    let dialect = dialect::of(engine);
    let repeats = Rc::new(Repeats::of(statement, aliases));
    let lower = |body: &dyn Fn(&mut Lowering<'a>) -> Body| {
        let mut lowering = Lowering::new(dialect, aliases, repeats.clone());
        let body = body(&mut lowering);
        lowering.statement(body)
    };
    let read = |it: &mut Lowering, rows: &Relation, width: usize| {
        it.shared = shared_subqueries(|mut enter| rows.each_relation(&mut enter));
        it.output(rows, width)
    };
    match statement {
        normal::Statement::Read(outputs) if dialect.sends_parts_together && outputs.len() > 1 => {
            let part = |it: &mut Lowering, Output { rows, part }: &Output| (read(it, rows, part.width), part.width);
            Ok(vec![lower(&|it| Body::Parts(outputs.iter().map(|output| part(it, output)).collect()))?])
        }
        normal::Statement::Read(outputs) => {
            outputs.iter().map(|output| lower(&|it| Body::Query(read(it, &output.rows, output.part.width)))).collect()
        }
        normal::Statement::Write(write) => {
            let change = lower(&|it| {
                it.shared = shared_subqueries(|mut enter| statement.each_relation(&mut enter));
                it.write(write)
            })?;
            let Some(Report { rows, comes_first, .. }) = &write.report else { return Ok(vec![change]) };
            let report = lower(&|it| Body::Query(read(it, rows, rows.columns.len())))?;
            Ok(if *comes_first { vec![lower(&|it| it.lock(write))?, report, change] } else { vec![change, report] })
        }
    }
}
