//! `enum order_status as Status;`

use crate::error::{Result, fail, suggestion};
use crate::ir::declaration::{Mapped, MappedEnum, Override};
use crate::ir::names::type_name;
use crate::ir::syntax::{Name, Path};
use crate::ir::tables::{Column, ColumnType, Enumeration, Reading};
use crate::ir::types::Base;

pub(super) fn add(defined: &mut Vec<MappedEnum>, line: &Override, wanted: &Name, enums: &[Enumeration]) -> Result<()> {
    let (sql, name) = (&wanted.text, line.rename.as_ref().unwrap_or(wanted));
    let found = find(wanted, enums)?;
    if defined.iter().any(|other| other.declared == found.declared || other.name.text == name.text) {
        return fail(name.span, "an earlier line defines this enum, or one of this name");
    }
    let own_type = format!("give its columns a type of your own, with `type {sql}: YourType;`");
    let labels = match &found.labels {
        Ok(labels) if !labels.is_empty() => labels,
        Ok(_) => return fail(wanted.span, format!("the enum `{sql}` has no labels")),
        Err(why) => return fail(wanted.span, format!("the labels of `{sql}` cannot be told: {why}; {own_type}")),
    };
    let variants: Vec<_> = labels.iter().map(|label| (label.clone(), type_name(label))).collect();
    for (at, (label, variant)) in variants.iter().enumerate() {
        if let Some((other, _)) = variants[..at].iter().find(|(_, earlier)| earlier == variant) {
            return fail(
                wanted.span,
                format!("the labels {other:?} and {label:?} would both be `{variant}`; {own_type}"),
            );
        }
    }
    defined.push(MappedEnum {
        name: name.clone(),
        attributes: line.attributes.clone(),
        declared: found.declared.clone(),
        variants,
    });
    Ok(())
}

/// Of several with one name, that of the default schema.
fn find<'a>(wanted: &Name, enums: &'a [Enumeration]) -> Result<&'a Enumeration> {
    for name in [format!("public.{}", wanted.text), wanted.text.to_string(), wanted.text.to_lowercase()] {
        match enums.iter().filter(|it| it.names.iter().any(|known| **known == name)).collect::<Vec<_>>()[..] {
            [] => {}
            [only] => return Ok(only),
            [first, ..] => {
                let full = first.names.last().unwrap_or(&wanted.text);
                return fail(wanted.span, format!("more than one enum is called `{name}`; pick one, as in {full:?}"));
            }
        }
    }
    let mut known: Vec<&str> = enums.iter().filter_map(|it| it.names.first()).map(|name| &**name).collect();
    known.sort_unstable();
    known.dedup();
    let advice = match known.is_empty() {
        true => "; it has none, so derive `ColumnType` for an enum of your own".to_owned(),
        false => suggestion(&wanted.text, &known, "enums"),
    };
    fail(wanted.span, format!("the schema has no enum `{}`{advice}", wanted.text))
}

/// The enum that a line means by this path, if the column can be cast to one. Its module's name may come before it.
pub(super) fn named<'a>(defined: &'a [MappedEnum], path: &Path, column: &Column) -> Option<&'a MappedEnum> {
    let is_meant = |it: &&MappedEnum| match path.text == it.name.text {
        true => column.base().is_none_or(|base| matches!(base, Base::Text | Base::Enum(_))),
        false => path.last.text == it.name.text && column.declared == it.declared,
    };
    defined.iter().find(is_meant)
}

pub(super) fn give(column: &mut Column, defined: &MappedEnum) {
    // A domain over an enum has no operators of its own, and lists no labels.
    let is_direct = column.declared == defined.declared && !column.labels.is_empty();
    column.reading = if is_direct { Reading::Plain } else { Reading::Cast };
    column.ty = ColumnType::User(defined.name.text.clone(), Base::Enum(defined.declared.clone()));
}

pub(super) fn check_names(defined: &[MappedEnum], tables: &[Mapped]) -> Result<()> {
    match defined.iter().find(|it| tables.iter().any(|mapped| mapped.table.name == it.name.text)) {
        Some(MappedEnum { name, .. }) => {
            fail(name.span, format!("a table is called `{}` too; rename one of them", name.text))
        }
        None => Ok(()),
    }
}
