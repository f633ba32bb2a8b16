//! Draws the output of EXPLAIN QUERY PLAN as a tree.

use super::raw::Session;
use crate::contract::cell::{Cell, Source};
use crate::contract::parameters::Parameters;
use crate::contract::plan::Plan;
use crate::error::Error;
use crate::query::Explanation;
use rusqlite::Connection;

struct Step {
    id: i64,
    parent: i64,
    words: String,
}

pub(super) fn explain(conn: &Connection, plan: &Plan, parameters: &Parameters) -> Result<Explanation, Error> {
    parameters.check()?;
    let session = Session::open(conn)?;
    let mut lines = Vec::new();
    for (position, sql) in plan.statements.iter().enumerate() {
        let mut statement = session.uncached(&format!("EXPLAIN QUERY PLAN {sql}"), parameters)?;
        let mut steps = Vec::new();
        while statement.step()? {
            if let [Cell::Integer(id), Cell::Integer(parent), Cell::Text(words)] =
                [0, 1, 3].map(|at| statement.cell(at))
            {
                steps.push(Step { id, parent, words: String::from_utf8_lossy(words).into_owned() });
            }
        }
        lines.push(if plan.statements.len() == 1 {
            "QUERY PLAN".to_owned()
        } else {
            format!("QUERY PLAN {}", position + 1)
        });
        draw(&steps, 0, "", &mut lines);
    }
    Ok(Explanation(lines.join("\n")))
}

fn draw(steps: &[Step], parent: i64, indent: &str, lines: &mut Vec<String>) {
    let mut children = steps.iter().enumerate().filter(|(_, step)| step.parent == parent).peekable();
    while let Some((position, step)) = children.next() {
        let (branch, below) = if children.peek().is_some() { ("├─ ", "│  ") } else { ("└─ ", "   ") };
        lines.push(format!("{indent}{branch}{}", step.words));
        draw(&steps[position + 1..], step.id, &format!("{indent}{below}"), lines);
    }
}
