//! The names by which a line of `schema!` may mean a column's type.

use super::catalog::{Attribute, Catalog, Definition, Element, Fill, PUBLIC, SqlType};
use super::expression::LITERAL;
use super::types::SPELLINGS;
use crate::schema::type_names::is_postgres_type;
use std::rc::Rc;

const ZONED_SPELLINGS: [(&str, &str); 4] = [
    ("timestamp with time zone", "timestamptz"),
    ("timestamp without time zone", "timestamp"),
    ("time with time zone", "timetz"),
    ("time without time zone", "time"),
];

/// The most specific comes first: a domain before what it is over, and a name with its schema before the plain one.
pub(super) fn of(catalog: &Catalog, column: &Attribute) -> Vec<Rc<str>> {
    let mut names: Vec<Rc<str>> = serial_names(column).iter().map(|name| Rc::from(*name)).collect();
    let (mut next, mut brackets) = (column.ty.clone(), String::new());
    while let Some(ty) = next.take() {
        if let Some(element) = ty.array_element() {
            brackets += "[]";
            next = Some(element);
            continue;
        }
        let own = match ty.element {
            Element::Given(spelling) => given_names(&spelling),
            Element::Defined(id) => {
                if let Definition::Domain(domain) = &catalog.types[id] {
                    next.clone_from(&domain.ty);
                }
                catalog.type_name(id).map(|name| both_names(&name.namespace, &name.name)).unwrap_or_default()
            }
        };
        for name in own {
            let name = (name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase() + &brackets).into();
            if !names.contains(&name) {
                names.push(name);
            }
        }
    }
    names
}

/// A dump spells a serial column as an integer with a sequence.
fn serial_names(column: &Attribute) -> &'static [&'static str] {
    match column.ty.as_ref().and_then(SqlType::given_name).filter(|_| column.fill == Fill::Sequence) {
        Some("int2") => &["smallserial", "serial2"],
        Some("int4") => &["serial", "serial4"],
        Some("int8") => &["bigserial", "serial8"],
        _ => &[],
    }
}

fn given_names(spelling: &str) -> Vec<String> {
    let spelling = if spelling == LITERAL { "text" } else { spelling };
    let name = spelling.replace('"', "");
    match spelling.split_once("\".\"") {
        Some((namespace, name)) => both_names(&namespace.replace('"', ""), &name.replace('"', "")),
        // An extension puts its types in `public` unless it is told otherwise.
        None if name != spelling && !is_postgres_type(&name) => both_names(PUBLIC, &name),
        None => {
            let others = SPELLINGS.iter().chain(&ZONED_SPELLINGS).filter(|(_, own)| *own == spelling);
            [name].into_iter().chain(others.map(|(other, _)| (*other).to_owned())).collect()
        }
    }
}

fn both_names(namespace: &str, name: &str) -> Vec<String> {
    vec![format!("{namespace}.{name}"), name.to_owned()]
}
