//! The statements that a query or a write takes.

use super::dialect;
use super::repeatable::Repeats;
use super::scope::{Lowering, Style};
use super::sharing::Sharing;
use crate::error::Refusal;
use crate::ir::normal::{self, Aliases, Output, Relation, Report};
use crate::ir::sql::{Body, Statement};
use crate::ir::types::Engine;
use std::rc::Rc;

pub(crate) fn statements<'a>(
    statement: &'a normal::Statement,
    engine: Engine,
    aliases: &'a Aliases,
    style: Style,
) -> Result<Vec<Statement>, Refusal> {
    let dialect = dialect::of(engine);
    let repeats = Rc::new(Repeats::of(statement, aliases));
    let lower = |sharing: Sharing, body: &dyn Fn(&mut Lowering<'a>) -> Body| {
        let attempt = |sharing| {
            let mut lowering = Lowering::new(dialect, aliases, repeats.clone(), sharing);
            lowering.style = style;
            (body(&mut lowering), lowering)
        };
        let first = attempt(sharing);
        let (body, lowering) = first.1.sharing.improved().map_or(first, attempt);
        lowering.statement(body)
    };
    let read = |rows: &Relation, width: usize| {
        lower(Sharing::of(|mut enter| rows.each_relation(&mut enter)), &|it| Body::Query(it.output(rows, width)))
    };
    let in_whole = || Sharing::of(|mut enter| statement.each_relation(&mut enter));
    match statement {
        normal::Statement::Read(outputs) if dialect.sends_parts_together && outputs.len() > 1 => {
            let part = |it: &mut Lowering, Output { rows, part }: &Output| (it.output(rows, part.width), part.width);
            Ok(vec![lower(in_whole(), &|it| Body::Parts(outputs.iter().map(|output| part(it, output)).collect()))?])
        }
        normal::Statement::Read(outputs) => {
            outputs.iter().map(|output| read(&output.rows, output.part.width)).collect()
        }
        normal::Statement::Write(write) => {
            let change = lower(in_whole(), &|it| it.write(write))?;
            let Some(Report { rows, comes_first, .. }) = &write.report else { return Ok(vec![change]) };
            let report = read(rows, rows.columns.len())?;
            let lock = || lower(Sharing::default(), &|it| it.lock(write));
            Ok(if *comes_first { vec![lock()?, report, change] } else { vec![change, report] })
        }
    }
}
