//! The SQL of defaults, which an insert repeats for a `None`. Where the server may have another, none is kept.

use super::catalog::{Attribute, Catalog, Definition, Fill, Name};
use super::cursor::{Cursor, name_of};
use super::tokens::{Kind, Token};
use super::types::quoted;
use crate::ir::tables::{Column, Reading};
use crate::ir::types::Base;
use std::rc::Rc;

pub(super) fn sql(tokens: &[Token<'_>]) -> Option<Rc<str>> {
    let is_odd = |token: &Token<'_>| token.kind == Kind::Text && token.has_escapes && token.text.starts_with('\'');
    (!tokens.iter().any(is_odd)).then(|| spelt(tokens).into_iter().map(|(_, text)| text).collect::<String>().into())
}

/// Whether the server may have read a literal otherwise when it made the default: by the clock, the time zone or an
/// interval's unit.
pub(super) fn has_drifting_literal(sql: &str, column: &Column) -> bool {
    let is_plain_text = column.base() == Some(&Base::Text) && column.reading == Reading::Plain && !sql.contains("::");
    let drifts = |literal: &str| {
        let mut words = literal.split(|letter: char| !letter.is_alphabetic());
        let time = literal.split_once([' ', 'T']).map_or("", |(_, time)| time);
        let lacks_zone = !time.contains(|letter: char| "+-".contains(letter) || letter.is_alphabetic());
        let is_number = literal.starts_with(|letter: char| letter.is_ascii_digit());
        words.any(|word| ["now", "today", "tomorrow", "yesterday"].contains(&&*word.to_lowercase()))
            || is_number && lacks_zone && &*column.declared == "timestamptz"
            || literal.parse::<f64>().is_ok() && column.declared.contains("interval")
    };
    !is_plain_text && sql.split('\'').skip(1).step_by(2).any(drifts)
}

/// Each token with a space before it where the script has a gap, and with the name that it is if that may be a column's.
pub(super) fn spelt(tokens: &[Token<'_>]) -> Vec<(Option<String>, String)> {
    let spell = |(at, token): (usize, &Token<'_>)| {
        let before = at.checked_sub(1).map(|at| &tokens[at]);
        let has_gap = before.is_some_and(|before| before.offset + before.text.len() < token.offset);
        let is_column = !before.is_some_and(|it| it.is_any(":: as collate"))
            && !tokens.get(at + 1).is_some_and(|it| it.is_any("( ."));
        let is_continued = token.kind == Kind::Text && before.is_some_and(|it| it.kind == Kind::Text);
        let gap = if is_continued {
            "\n"
        } else if has_gap {
            " "
        } else {
            ""
        };
        (name_of(token).filter(|_| is_column), format!("{gap}{}", token.text))
    };
    tokens.iter().enumerate().map(spell).collect()
}

pub(super) fn of(catalog: &Catalog, table: &Name, attribute: &Attribute) -> Option<Rc<str>> {
    // A domain over a domain has the default that the other had when it was made.
    let owner = catalog.domains(attribute).take(2).find(|it| it.fill != Fill::Nothing)?;
    let own_sequence = || {
        let literal = |text: &str| format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''"));
        let table = format!("{}.{}", quoted(&table.namespace), quoted(&table.name));
        let table = table.strip_prefix("\"public\".").unwrap_or(&table);
        format!("nextval(pg_get_serial_sequence({}, {}))", literal(table), literal(&attribute.name)).into()
    };
    match owner.fill {
        _ if catalog.domains(attribute).any(|it| it.is_unsure) => None,
        Fill::Sequence if owner.is_serial => Some(own_sequence()),
        Fill::Default | Fill::Sequence => owner.default.clone(),
        Fill::Identity => Some(own_sequence()),
        Fill::Nothing | Fill::AlwaysIdentity | Fill::Generated => None,
    }
}

/// A default follows what it names through a rename, and its text does not.
pub(super) fn follow_rename(mut input: Cursor<'_>, catalog: &mut Catalog) {
    let moves = input.has("rename to") || input.has("rename value") || input.has("set schema");
    if !(moves && input.eat("alter") && input.eat_any("type domain sequence function routine schema table")) {
        return;
    }
    input.eat("if exists");
    let Ok(path) = input.path() else { return };
    let label = input.eat("rename value").then(|| input.next()).flatten().map(|label| label.content().1);
    let old = label.unwrap_or(&path.name).to_lowercase();
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mentions = |sql: &Rc<str>| {
        if label.is_none() && !sql.contains(['(', ':']) {
            return false;
        }
        let sql = sql.to_lowercase();
        sql.match_indices(&old)
            .any(|(at, _)| !sql[..at].ends_with(is_word) && !sql[at + old.len()..].starts_with(is_word))
    };
    let domains =
        catalog.types.iter_mut().filter_map(|it| if let Definition::Domain(it) = it { Some(it) } else { None });
    for column in catalog.relations.iter_mut().flat_map(|it| &mut it.columns).chain(domains) {
        column.default.take_if(|sql| mentions(sql));
    }
}
