//! SQLite lets a column hold any value, unless its affinity would change it.

use super::Dialect;
use crate::ir::stored::StoredForm;
use crate::ir::tables::{Column, Database, Reading, Table, TableKind, TypeOrigin};
use crate::ir::types::{Base, Engine};

pub(super) const DIALECT: Dialect = Dialect {
    engine: Engine::Sqlite,
    name: "sqlite",
    read: |source, sqlite| Ok(Database { tables: sqlite.tables(source)?, enums: Vec::new() }),
    retype,
    storage_of_untyped,
    takes_form,
    rounds_before_comparing: false,
    has_text_for_all: false,
};

fn retype(table: &Table, column: &mut Column, stored: Option<&Base>, wanted: &Base) -> bool {
    match (stored, wanted) {
        (_, Base::F32 | Base::Decimal) => false,
        (Some(Base::Text), Base::Bytes) if column.reading == Reading::Plain => true,
        (Some(Base::Text), _) if column.reading == Reading::Plain => column.type_origin != TypeOrigin::Declared,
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

fn storage_of_untyped(column: &mut Column) -> Base {
    // The columns behind it may have any affinity.
    if column.type_origin == TypeOrigin::Invented {
        column.reading = Reading::NumericAffinity;
    }
    Base::Unknown
}

fn takes_form(table: &Table, column: &Column, form: &Base) -> Result<Reading, &'static str> {
    let declared = column.declared.to_ascii_uppercase();
    let has = |parts: &[&str]| !declared.contains("INT") && parts.iter().any(|part| declared.contains(part));
    let is_text = has(&["CHAR", "CLOB", "TEXT"]);
    let is_left_alone = is_text || table.kind == TableKind::Table && (declared.is_empty() || has(&["BLOB"]));
    match form.time_form() {
        Some(_) if column.type_origin != TypeOrigin::Declared => Ok(Reading::Plain),
        Some(form) if form.is_number() && is_text => Err("SQLite would keep the number as text"),
        Some(form) if form.is_number() && has(&["REAL", "FLOA", "DOUB"]) => {
            Err("SQLite would keep the number as a float")
        }
        // No other form has text that could pass for a number.
        None if form.form() == Some(StoredForm::SimpleUuid) && !is_left_alone => Ok(Reading::NumericAffinity),
        _ => Ok(Reading::Plain),
    }
}
