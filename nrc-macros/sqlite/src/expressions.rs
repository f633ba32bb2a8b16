//! The SQL of defaults and of unique indexes, which an insert may have to repeat.

use crate::statements::{tokens, unquote};
use nrc_compiler::back::print::quote;
use nrc_compiler::ir::tables::{Table, UniqueIndex};
use nrc_compiler::ir::types::Engine;
use std::rc::Rc;

type Token<'a> = (usize, &'a str);

/// `written` is what the pragma gives, in which a lone name is text.
pub(crate) fn default(written: &str) -> Rc<str> {
    match &tokens(written).collect::<Vec<_>>()[..] {
        [(_, word)] if !word.starts_with(|first: char| first.is_ascii_digit() || first == '\'') => {
            match &*word.to_ascii_uppercase() {
                "TRUE" => "1".into(),
                "FALSE" => "0".into(),
                "CURRENT_DATE" | "CURRENT_TIME" | "CURRENT_TIMESTAMP" => (*word).into(),
                _ => quote::text(&unquote(word)).into(),
            }
        }
        all => joined(all),
    }
}

/// `sql` is its CREATE INDEX, and `collations` are its parts'.
pub(crate) fn unique_index(name: &str, sql: &str, collations: Vec<Option<Rc<str>>>, table: &Table) -> UniqueIndex {
    let all: Vec<Token> = tokens(sql).skip_while(|(_, token)| *token != "(").collect();
    let (mut depth, mut start, mut parts) = (0, 1, Vec::new());
    for (at, (_, token)) in all.iter().enumerate() {
        depth += i32::from(*token == "(") - i32::from(*token == ")");
        if depth == 0 || depth == 1 && *token == "," {
            let has_direction =
                at > start + 1 && ["asc", "desc"].iter().any(|it| all[at - 1].1.eq_ignore_ascii_case(it));
            parts.push(&all[start..at - usize::from(has_direction)]);
            start = at + 1;
        }
        if depth == 0 {
            break;
        }
    }
    let names: Vec<String> = all.iter().filter(|(_, it)| !it.starts_with('\'')).map(|(_, it)| unquote(it)).collect();
    let is_mentioned = |at: &usize| names.iter().any(|it| it.eq_ignore_ascii_case(&table.columns[*at].sql_name));
    UniqueIndex {
        name: name.into(),
        parts: parts
            .into_iter()
            .zip(collations)
            .map(|(part, under)| (collated(part, under.as_deref()), under))
            .collect(),
        condition: all.get(start + 1..).map(joined),
        columns: (0..table.columns.len()).filter(is_mentioned).collect(),
    }
}

/// Without a collation, a part would also match another index of the same columns.
fn collated(part: &[Token], collation: Option<&str>) -> Rc<str> {
    match part {
        [.., (_, word), _] if word.eq_ignore_ascii_case("collate") => joined(part),
        _ => {
            format!("({}) COLLATE {}", joined(part), quote::name(collation.unwrap_or("BINARY"), Engine::Sqlite)).into()
        }
    }
}

/// Without the comments between them.
fn joined(tokens: &[Token]) -> Rc<str> {
    let mut text = String::new();
    for (at, (offset, token)) in tokens.iter().enumerate() {
        let has_gap = at > 0 && tokens[at - 1].0 + tokens[at - 1].1.len() < *offset;
        text.extend([if has_gap { " " } else { "" }, token]);
    }
    text.into()
}
