//! Reads the live tables for `verify`, in one statement.

use crate::error::Error;
use crate::schema::verify::{Child, Column, Table, compare, expected};
use crate::support::data::TableData;
use postgres::Row;
use postgres::types::{ToSql, Type};

pub(super) const CATALOGUE: &str = include_str!("verify.sql");

pub(super) struct Check {
    expected: Vec<Table>,
    /// The tables' names as a query spells them, and the types' likewise.
    names: Vec<String>,
    types: Vec<String>,
}

impl Check {
    pub(super) fn new(description: &str) -> Check {
        let expected = expected(description);
        let name = |table: &Table| {
            let parts = [&table.namespace, &table.name].into_iter().filter(|part| !part.is_empty());
            parts.map(|part| format!("\"{}\"", part.replace('"', "\"\""))).collect::<Vec<_>>().join(".")
        };
        let declared = expected.iter().flat_map(|table| &table.columns).map(|column| column.declared.clone());
        let mut types: Vec<_> = declared.filter(|ty| !ty.is_empty()).collect();
        types.sort();
        types.dedup();
        Check { names: expected.iter().map(name).collect(), types, expected }
    }

    pub(super) fn arguments(&self) -> [(&(dyn ToSql + Sync), Type); 2] {
        [(&self.names, Type::TEXT_ARRAY), (&self.types, Type::TEXT_ARRAY)]
    }

    pub(super) fn judge(&self, rows: &[Row]) -> Result<(), Error> {
        let mut live: Vec<Option<Table>> = self.expected.iter().map(|_| None).collect();
        for row in rows {
            let position = row.try_get::<_, u32>("position")? as usize;
            let table = live[position].get_or_insert_default();
            table.is_view = row.try_get("is_view")?;
            table.keys.extend(row.try_get::<_, Option<Vec<String>>>("key")?);
            if let Some(name) = row.try_get("child")? {
                table.children.push(Child { name, nullable_columns: row.try_get("nullable_in_child")? });
            }
            if let Some(name) = row.try_get("name")? {
                table.columns.push(column(name, row, &self.expected[position])?);
            }
        }
        compare(self.expected.iter().zip(live.iter().map(Option::as_ref)), |a, b| a == b)
    }
}

/// The live column, in the schema's words wherever the two mean the same.
fn column(name: String, row: &Row, table: &Table) -> Result<Column, postgres::Error> {
    let mut live = Column {
        name,
        declared: row.try_get("type")?,
        nullable: row.try_get("nullable")?,
        labels: row.try_get("labels")?,
        ..Column::default()
    };
    let (collation, is_usual): (Option<String>, bool) = (row.try_get("collation")?, row.try_get("is_usual_collation")?);
    let Some(known) = table.columns.iter().find(|it| it.name == live.name) else { return Ok(live) };
    let is_string = |ty: &str| table.is_view && (ty == "text" || ty == "varchar");
    let is_untyped = known.declared.is_empty();
    if is_untyped
        || row.try_get::<_, Vec<&str>>("spellings")?.contains(&&*known.declared)
        || is_string(&known.declared) && is_string(&live.declared)
    {
        live.declared.clone_from(&known.declared);
    }
    live.collation = match collation {
        Some(name) if !is_untyped && (!is_usual || !known.collation.is_empty()) => name,
        _ => known.collation.clone(),
    };
    // The schema counts a column as nullable if a child table's is.
    live.nullable |= table.is_view || known.nullable && row.try_get("may_have_children")?;
    Ok(live)
}

/// The sink of `verify_data`.
pub(super) fn note_row(table: &mut TableData, row: &mut crate::decode::row::Row<'_>) -> bool {
    table.note(|| row.cell(), super::arrays::each_element);
    true
}
