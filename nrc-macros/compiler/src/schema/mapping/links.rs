//! Gives each foreign key the name by which queries follow it.

use crate::ir::declaration::Mapped;
use crate::ir::names::field_name;
use crate::ir::tables::{Link, Reference, Table};
use std::collections::HashMap;

pub(super) fn name_references(mapped: &mut [Mapped]) {
    let name = |(at, it): (usize, &Mapped)| ((it.table.namespace.clone(), it.table.sql_name.clone()), at);
    let positions: HashMap<_, _> = mapped.iter().enumerate().map(name).collect();
    for at in 0..mapped.len() {
        let references = std::mem::take(&mut mapped[at].table.references);
        let link = |key: &Reference| {
            link(&mapped[at].table, key, &mapped[*positions.get(&(key.namespace.clone(), key.table.clone()))?].table)
        };
        mapped[at].table.links = references.iter().filter_map(link).collect();
    }
}

fn link(table: &Table, key: &Reference, target: &Table) -> Option<Link> {
    let position = |name: &str| target.columns.iter().position(|column| &*column.sql_name == name);
    let columns: Vec<_> =
        key.columns.iter().map(|(own, other)| Some((*own, position(other)?))).collect::<Option<_>>()?;
    let name = match columns[..] {
        [(only, _)] => {
            let field = &*table.columns[only].field;
            field.strip_suffix("_id").filter(|stem| !stem.is_empty()).unwrap_or(field).to_owned()
        }
        _ => target.name.to_string(),
    };
    // A field of the user's choice keeps its spelling, unless it is a word that no method can have.
    let is_spelt = columns.len() == 1 && !["self", "super", "crate"].contains(&&*name);
    Some(Link { name: if is_spelt { name } else { field_name(&name) }.into(), target: target.id, columns })
}
