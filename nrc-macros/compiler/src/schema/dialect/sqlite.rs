//! SQLite lets a column hold any value, unless its affinity would change it.

use super::Dialect;
use crate::ir::tables::{Column, Database, Reading, Table, TableKind};
use crate::ir::types::{Base, Engine};

pub(super) const DIALECT: Dialect = Dialect {
    engine: Engine::Sqlite,
    name: "sqlite",
    read: |source, sqlite| Ok(Database { tables: sqlite.tables(source)?, enums: Vec::new() }),
    retype,
    storage_of_untyped: |_| Base::Unknown,
    rounds_before_comparing: false,
    has_text_for_all: false,
};

fn retype(table: &Table, column: &mut Column, stored: Option<&Base>, wanted: &Base) -> bool {
    match (stored, wanted) {
        (_, Base::F32 | Base::Decimal) => false,
        (Some(Base::Text), _) if column.reading == Reading::Plain => *wanted == Base::Bytes,
        _ => {
            // A view's column may have an affinity that its type does not show.
            let has_no_affinity = table.kind == TableKind::Table
                && column.reading == Reading::Plain
                && matches!(stored, None | Some(Base::Bytes));
            let is_converted = *wanted == Base::Text && !has_no_affinity;
            column.reading = if is_converted { Reading::NumericAffinity } else { Reading::Plain };
            true
        }
    }
}
