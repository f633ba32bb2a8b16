//! The rows of the collections nested in a result, kept until their parents ask for them.

use crate::contract::buffer::{Buffer, BufferedRow};
use crate::contract::cell::Source;
use crate::contract::key::{Key, KeyIndex};
use crate::contract::plan::Plan;

pub(crate) struct Nested {
    pub(crate) plan: &'static [crate::contract::plan::Part],
    pub(crate) fields: &'static str,
    /// How many rows the first part has, if the engine knows beforehand; otherwise 0.
    pub(crate) known_rows: usize,
    /// One for each part, or none for a flat result. The first stays empty, since its rows are decoded as they come.
    parts: Vec<PartRows>,
}

#[derive(Default)]
pub(crate) struct PartRows {
    cells: Buffer,
    width: usize,
    pub(crate) index: KeyIndex,
    /// The part of each collection directly in the element.
    pub(crate) children: Vec<usize>,
}

impl Nested {
    #[inline]
    pub(crate) fn new(plan: &Plan) -> Nested {
        let mut nested = Nested { plan: plan.parts, fields: plan.fields, known_rows: 0, parts: Vec::new() };
        if plan.parts.len() > 1 {
            nested.add_part();
        }
        nested
    }

    /// Adds the next part in pre-order with its descendants, and gives its position.
    fn add_part(&mut self) -> usize {
        let part = self.parts.len();
        self.parts.push(PartRows { width: self.plan[part].width, ..PartRows::default() });
        self.parts[part].children = self.plan[part].children.iter().map(|_| self.add_part()).collect();
        part
    }

    /// Keeps a row of any part but the first.
    #[inline]
    pub(crate) fn push(&mut self, part: usize, row: &impl Source) {
        let rows = &mut self.parts[part];
        let start = rows.cells.len();
        (0..rows.width).for_each(|column| rows.cells.push(row.cell(column)));
        rows.index.push(Key::of(self.plan[part].key.iter().map(|column| rows.cells.get(start + column))));
    }

    pub(crate) fn path(&self, part: usize, column: usize) -> &str {
        self.fields.split(';').nth(part).and_then(|paths| paths.split(',').nth(column)).unwrap_or_default()
    }

    /// What a message calls a column.
    pub(crate) fn field(&self, part: usize, column: usize) -> String {
        let path = self.path(part, column);
        if path.is_empty() { "the result".to_owned() } else { format!("the field `{path}`") }
    }

    #[inline]
    pub(crate) fn part(&self, part: usize) -> &PartRows {
        &self.parts[part]
    }
}

impl PartRows {
    #[inline]
    pub(crate) fn row(&self, position: usize) -> BufferedRow<'_> {
        self.cells.row_at(position * self.width)
    }
}
