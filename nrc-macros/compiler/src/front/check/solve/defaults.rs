//! What to assume when no rule can go on. The safest guess comes first, and the rules run again after each.

use super::{Pressure, Rule};
use crate::error::Result;
use crate::front::check::ty::{Shape, Ty, Unknown};
use crate::front::check::{Checker, Outcome, Site};
use crate::ir::checked::Failure;
use crate::ir::definitions::Definition;
use crate::ir::types::{Base, Kind, Label};
use std::collections::HashMap;

impl Checker<'_> {
    /// Settles every type.
    pub(in crate::front::check) fn solve(&mut self) -> Outcome<()> {
        while self.advance()? {}
        match self.pending.first() {
            Some(pending) => {
                Ok(self.fail(pending.site, "the type here cannot be inferred; annotate the function's parameters")?)
            }
            None => Ok(()),
        }
    }

    /// Settles enough to know the outer shape of a type that is not to be an `Option`.
    pub(in crate::front::check) fn solve_for(&mut self, ty: Ty) -> Outcome<Shape> {
        while self.types.as_unknown(ty).is_some() {
            if !self.deduce()? && !self.assume_mapped_list(ty) {
                self.find_tables(&[ty])?;
                if !self.advance()? {
                    break;
                }
            }
        }
        Ok(self.types.shape(ty).clone())
    }

    /// Settles what does not depend on generic parameters, and forgets the rest.
    pub(in crate::front::check) fn solve_partly(&mut self) -> Outcome<()> {
        while self.deduce()? {}
        self.find_tables(&[])?;
        self.pending.clear();
        Ok(())
    }

    fn deduce(&mut self) -> Result<bool> {
        Ok(!self.pending.is_empty()
            && (self.retry(Pressure::None)?
                || self.share_shapes()
                || self.shape_mapped()
                || self.retry(Pressure::Plain)?
                || self.retry(Pressure::Full)?))
    }

    fn advance(&mut self) -> Outcome<bool> {
        if self.deduce()? || self.share_types()? {
            return Ok(true);
        }
        self.find_tables(&[])?;
        let literals = |unknown| match unknown {
            Unknown::Integer(..) => Some(Ty::I64),
            Unknown::Float => Some(Ty::F64),
            Unknown::Text => Some(Ty::TEXT),
            _ => None,
        };
        if self.assume_users_types() || self.assume(literals) {
            return Ok(true);
        }
        self.refuse_ambiguous_hosts()?;
        Ok(self.assume(|unknown| matches!(unknown, Unknown::Free(_)).then_some(Ty::VOID))
            || self.assume(|unknown| (unknown == Unknown::Parameter).then_some(Ty::VOID)))
    }

    fn assume(&mut self, default: impl Fn(Unknown) -> Option<Ty>) -> bool {
        let links: Vec<_> = self.types.unknowns().filter_map(|(ty, unknown)| Some((ty, default(unknown)?))).collect();
        links.iter().for_each(|(variable, ty)| self.types.link(*variable, *ty));
        !links.is_empty()
    }

    /// Asks for an annotation to be resolved as a table if it is used as a row. So are the types in `rows`.
    fn find_tables(&self, rows: &[Ty]) -> Outcome<()> {
        let projected = self.pending.iter().flat_map(|it| match it.rule {
            Rule::Field(ty, _) | Rule::Parent(_, ty, _) | Rule::Spread(_, ty) => vec![ty],
            Rule::Children(_, child, parent, _) => vec![child, parent],
            Rule::Get(_, rows, ..) if let Shape::Collection(_, row) = self.types.shape(rows) => vec![*row],
            _ => Vec::new(),
        });
        let rows: Vec<Ty> = projected.chain(rows.iter().copied()).map(|ty| self.types.root(ty)).collect();
        let is_table = |name: &str| {
            self.definitions.iter().any(
                |it| matches!(it, Definition::Table(_, rust) | Definition::Record(rust, ..) if *rust.name == *name),
            )
        };
        for pending in &self.pending {
            if let Rule::Named(ty, _, Some(path)) = pending.rule
                && let Some(freedom) = self.types.freedom(ty)
                && (rows.contains(&self.types.root(ty))
                    || freedom.host && is_table(&path.last.text) && !self.users.has_column_of(&path.last.text))
            {
                return Err(Failure::NeedsTable(path.clone()));
            }
        }
        Ok(())
    }

    fn assume_users_types(&mut self) -> bool {
        let mut progress = false;
        for pending in &self.pending {
            if let Rule::Named(ty, rust, _) = &pending.rule
                && self.types.freedom(*ty).is_some()
            {
                // No column shows how to send a field that is not used, so it stays behind.
                let is_unread = self.unread.iter().any(|it| self.types.root(*it) == self.types.root(*ty));
                let user = if is_unread { Ty::VOID } else { self.types.add(Shape::User(rust.clone(), Base::Unknown)) };
                self.types.link(*ty, user);
                progress = true;
            }
        }
        progress
    }

    /// Each Rust value that `lacks` a type, with the type of another that is spelt alike and `offers` one.
    ///
    /// The two are not simply given one type, because hygiene may make them different variables.
    fn twins(&self, lacks: impl Fn(Ty) -> bool, offers: impl Fn(Ty) -> bool) -> Vec<(usize, Ty, Ty)> {
        let met = || self.host_tys.iter().enumerate().filter_map(|(at, ty)| Some((at, (*ty)?)));
        let lacking: Vec<_> = met().filter(|(_, ty)| lacks(*ty)).collect();
        if lacking.is_empty() {
            return Vec::new();
        }
        let text = |at: usize| self.hosts[at].tokens.to_string();
        let offered: HashMap<_, _> = met().filter(|(_, ty)| offers(*ty)).map(|(at, ty)| (text(at), ty)).collect();
        if offered.is_empty() {
            return Vec::new();
        }
        lacking.into_iter().filter_map(|(at, ty)| Some((at, ty, *offered.get(&text(at))?))).collect()
    }

    /// In `#id.is_none() || t.id == #id`, the second is an `Option` too.
    fn share_shapes(&mut self) -> bool {
        let twins = self.twins(
            |ty| self.types.freedom(ty).is_some_and(|freedom| !freedom.bare),
            |ty| matches!(self.types.shape(ty), Shape::Option(_) | Shape::Collection(Kind::List, _)),
        );
        twins.iter().for_each(|(_, ty, twin)| self.imitate(*ty, *twin));
        twins.iter().any(|(_, ty, _)| self.types.freedom(*ty).is_none())
    }

    /// In `#ids.is_empty() || t.id in #ids`, the first has the type of the second.
    fn share_types(&mut self) -> Result<bool> {
        let twins = self.twins(|ty| self.is_ambiguous(ty), |ty| !self.is_ambiguous(ty));
        let mut progress = false;
        for (at, ty, twin) in twins {
            let twin = if self.types.freedom(ty).is_some_and(|it| it.bare) { self.types.peel(twin).1 } else { twin };
            self.try_coerce(ty, twin, Site { span: self.hosts[at].span, within: None })?;
            progress |= !self.is_ambiguous(ty);
        }
        Ok(progress)
    }

    fn is_ambiguous(&self, ty: Ty) -> bool {
        self.types
            .parts(&[ty])
            .into_iter()
            .any(|part| self.types.freedom(part).is_some() || self.types.is_awaited(part))
    }

    fn refuse_ambiguous_hosts(&self) -> Result<()> {
        for (host, ty) in self.hosts.iter().zip(&self.host_tys) {
            let Some(ty) = ty.filter(|ty| self.is_ambiguous(*ty)) else { continue };
            let text = Some(host.tokens.to_string()).filter(|text| text.len() <= 30).unwrap_or("…".to_owned());
            if self.mapped_sources().values().any(|source| *source == self.types.root(ty)) {
                let forms = format!("`#({text}: [_])` for a collection, or `#({text}: Option<_>)` for an `Option`");
                return crate::error::fail(
                    host.span,
                    format!("`map` does not tell what this Rust value is; write {forms}"),
                );
            }
            let field_read_from = |ty: Ty| {
                self.pending.iter().find_map(|pending| match &pending.rule {
                    Rule::Field(record, label) if self.types.root(*record) == self.types.root(ty) => Some(label),
                    _ => None,
                })
            };
            let projection = field_read_from(ty);
            // The macro cannot see a struct's fields, so its type is written as a record.
            let content = self.types.parts(&[ty]).into_iter().find_map(field_read_from);
            let content = content.filter(|label| matches!(label, Label::Name(_)));
            let content = content.map_or("Type".to_owned(), |label| format!("{{ {label}: Type, … }}"));
            let example = match self.types.shape(ty) {
                Shape::Option(_) => format!("Option<{content}>"),
                Shape::Collection(..) | Shape::Array(..) => format!("[{content}]"),
                _ => content,
            };
            let other =
                projection.map(|label| format!(", or `#({text}.{label})` for the field alone")).unwrap_or_default();
            let message = format!("the type of this Rust value is ambiguous; write `#({text}: {example})`{other}");
            return crate::error::fail(host.span, message);
        }
        Ok(())
    }
}
