//! The definition of a column.

use super::catalog::{Attribute, Catalog, Fill, Index, SqlType};
use super::constraint::{self, Constraints};
use super::cursor::Cursor;
use super::foreign_key;
use super::index::{self, Constraint};
use super::not_null::{NotNull, Reach};
use super::tokens::Kind;
use super::{Result, cascade, defaults, types};
use std::rc::Rc;

const CONSTRAINTS: &str = "not null constraint check unique primary references collate generated default deferrable";

/// `name type constraints`, with the keys among the constraints.
pub(super) fn definition(mut input: Cursor<'_>, catalog: &Catalog) -> Result<(Attribute, Constraints)> {
    let mut column = Attribute { name: input.name()?, ..Attribute::default() };
    let serials =
        [("serial serial4 \"serial\"", "int4"), ("bigserial serial8", "int8"), ("smallserial serial2", "int2")];
    column.ty = Some(match serials.iter().find(|(words, _)| input.eat_any(words)) {
        Some((_, integer)) => {
            (column.not_null.is_set, column.fill, column.is_serial) = (true, Fill::Sequence, true);
            SqlType::given(integer)
        }
        None => types::type_name(&mut input, catalog)?,
    });
    let keys = constraints(input, &mut column)?;
    Ok((column, keys))
}

/// Applies what follows a column's type, and gives the keys that it declares.
pub(super) fn constraints(mut input: Cursor<'_>, column: &mut Attribute) -> Result<Constraints> {
    let mut keys = Constraints::default();
    // DEFERRABLE belongs to the constraint before it, which may be a foreign key.
    let mut follows_key = false;
    while !input.is_empty() {
        let offset = input.offset();
        let name = input.eat("constraint").then(|| input.name()).transpose()?;
        let is_primary = input.eat("primary key");
        if is_primary || input.eat("unique") {
            let parts = vec![Some((column.name.clone(), None))];
            let mut index = Index { parts, labels: vec![column.name.clone()], ..index::key(is_primary) };
            index::nulls_distinct(&mut input, &mut index);
            keys.indexed.push(Constraint { name, offset, index });
            follows_key = true;
        } else if input.eat("deferrable") || input.eat("initially deferred") {
            keys.indexed.last_mut().filter(|_| follows_key).into_iter().for_each(|key| key.index.is_deferrable = true);
        } else if input.eat("not null") {
            let reach = if input.eat("no inherit") { Reach::OwnTable } else { Reach::Children };
            keys.not_null_names.extend(name.clone());
            column.not_null.join(&NotNull { names: name.into_iter().collect(), reach, ..NotNull::sure() });
        } else if input.eat("default") {
            (column.fill, column.default) = default(&mut input)?;
        } else if input.eat("generated") {
            generated(&mut input, column)?;
        } else if input.eat("collate") {
            column.collation = Some(input.path()?.name.into());
        } else if input.eat("references") {
            let clause = foreign_key::clause(&mut input, name, vec![column.name.clone()])?;
            column.refers_to = Some(clause.target.name.as_str().into());
            keys.foreign.push(clause);
            follows_key = false;
        } else if input.eat("check") {
            keys.checks.push(constraint::check(&mut input, name)?);
        } else if input.eat_any("with options") {
            input.parenthesized()?;
        } else if input.eat_any("compression storage") || input.eat("using index tablespace") {
            input.name()?;
        } else {
            let harmless = ["null", "no inherit", "not deferrable", "initially immediate", "enforced", "not enforced"];
            if !harmless.iter().any(|phrase| input.eat(phrase)) {
                return Err(input.expected("a comma or a column constraint"));
            }
        }
    }
    Ok(keys)
}

/// The expression after `DEFAULT`.
pub(super) fn default(input: &mut Cursor<'_>) -> Result<(Fill, Option<Rc<str>>)> {
    let start = input.tokens;
    let first = input.next().ok_or_else(|| input.expected("a default value"))?;
    let is_literal = matches!(first.kind, Kind::Number | Kind::Text) || first.is_any("null true false");
    // A word after a literal is the next constraint, or else a comma is missing.
    if !is_literal || input.tokens.first().is_some_and(|next| next.kind != Kind::Word) {
        input.until(CONSTRAINTS);
    }
    let fill = match first {
        _ if first.is("null") => Fill::Nothing,
        _ if first.is_any("nextval \"nextval\"") => Fill::Sequence,
        _ => Fill::Default,
    };
    Ok((fill, defaults::sql(&start[..start.len() - input.tokens.len()])))
}

/// What follows `GENERATED`.
pub(super) fn generated(input: &mut Cursor<'_>, column: &mut Attribute) -> Result<()> {
    let is_always = input.eat("always");
    input.expect(if is_always { "as" } else { "by default as" })?;
    if input.eat("identity") {
        (column.not_null.is_set, column.fill) = (true, if is_always { Fill::AlwaysIdentity } else { Fill::Identity });
        input.inside("(");
    } else {
        column.fill = Fill::Generated;
        column.uses = cascade::uses(input.parenthesized()?);
        input.eat_any("stored virtual");
    }
    Ok(())
}
