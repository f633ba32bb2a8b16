//! `Track.get(id)`, `track.album()` and `Track.of(album)`: the rules that need the schema's keys.

use super::{Attempt, HOLDS, Need, Rule};
use crate::error::{Result, bug, nearest};
use crate::front::check::tree::{KeyPart, Lookup};
use crate::front::check::ty::{Shape, Ty};
use crate::front::check::{Checker, Site};
use crate::front::parse;
use crate::ir::definitions::Definition;
use crate::ir::syntax::Name;
use crate::ir::tables::{Column, Link, Table};
use crate::ir::types::{Collation, Kind, Label, Struct, field};
use std::rc::Rc;

const BY_HAND: &str = "write the condition with `filter` or `find`";

impl Checker<'_> {
    /// The table that the type is a row of.
    pub(in crate::front::check) fn table_of(&self, row: Ty) -> Option<Rc<Table>> {
        if let Shape::Record(Some(Struct { table, .. }), _) = self.types.shape(row) { table.clone() } else { None }
    }

    /// Whether it may yet turn out to be a row.
    fn is_undecided(&self, ty: Ty) -> bool {
        self.types.is_awaited(ty) || self.types.freedom(ty).is_some()
    }

    pub(super) fn try_get(&mut self, lookup: usize, rows: Ty, (key, key_site): (Ty, Site), site: Site) -> Attempt {
        let row = if let Shape::Collection(_, row) = *self.types.shape(rows) { Some(row) } else { None };
        if self.types.is_awaited(rows) || row.is_some_and(|row| self.is_undecided(row) && !self.is_plain_host(row)) {
            return Ok(None);
        }
        let Some((row, table)) = row.and_then(|row| Some((row, self.table_of(row)?))) else {
            self.require(Need::Json("get"), rows, site)?;
            self.require(Need::JsonKey, key, key_site)?;
            self.lookups[lookup] = Some(Lookup::Json);
            return Ok(Some(self.types.option(rows)));
        };
        if let Shape::Collection(Kind::List, _) = self.types.shape(rows) {
            return self.fail(
                site,
                "`get` on a list could mean a position or a key; write `.skip(n).first()` or `.to_bag().get(key)`",
            );
        }
        if table.primary.is_empty() {
            return self.fail(site, format!("`{}` has no primary key; write `.find(|x| condition)`", table.name));
        }
        let parts = table.primary.iter().map(|at| self.key_column(&table, *at, row, site));
        let (fields, tys): (Vec<_>, Vec<_>) = parts.collect::<Result<_>>()?;
        let own = if let [only] = tys[..] { only } else { self.types.tuple(tys) };
        let compared_as = self.equate(own, key, "get", key_site)?;
        self.lookups[lookup] = Some(Lookup::Primary { fields, key: own, compared_as });
        Ok(Some(self.types.option(row)))
    }

    /// A Rust value that no annotation names a type for.
    fn is_plain_host(&self, ty: Ty) -> bool {
        let is_named = self.named.iter().any(|named| self.types.root(*named) == self.types.root(ty));
        self.types.freedom(ty).is_some_and(|freedom| freedom.host) && !is_named
    }

    pub(super) fn try_parent(&mut self, lookup: usize, row: Ty, name: &Name, site: Site) -> Attempt {
        if self.types.is_void(row) || self.is_undecided(row) && !self.is_plain_host(row) {
            return Ok(self.types.is_void(row).then_some(Ty::VOID));
        }
        let Some(table) = self.table_of(row).filter(|table| table.links.iter().any(|link| link.name == name.text))
        else {
            return self.no_key(row, name, site);
        };
        let link = self.only_link(&table, table.links.iter().filter(|link| link.name == name.text).collect(), site)?;
        let target = self.definitions.iter().find_map(|definition| match definition {
            Definition::Table(target, rust) if target.id == link.target => Some((target, rust)),
            _ => None,
        });
        let (target, rust) = target.unwrap_or_else(|| bug("the table that a key leads to is not carried"));
        let parent = self.use_table(target, rust, site)?;
        let referenced = |at: &usize| link.columns.iter().any(|(_, column)| column == at);
        // A table that inherits may repeat the key. One that is only in doubt is likely to be there.
        let mut keys = target.keys.iter().filter(|key| key.holds_in_queries || target.has_unsure_keys);
        if !keys.any(|key| key.columns.iter().map(|(at, _)| at).all(referenced)) {
            let problem = format!(
                "`{}` refers to columns of `{}` that are not unique among all its rows",
                name.text, target.name
            );
            return self.fail(site, format!("{problem}; {BY_HAND}"));
        }
        let parts = self.key_parts(link, (&table, row), (target, parent), site)?;
        let is_optional = link.columns.iter().any(|(at, _)| table.columns[*at].optional);
        self.lookups[lookup] = Some(Lookup::Parent(target.clone(), parent, parts));
        Ok(Some(if is_optional { self.types.option(parent) } else { parent }))
    }

    fn no_key(&self, receiver: Ty, Name { text, span }: &Name, site: Site) -> Attempt {
        let (levels, core) = self.types.peel(receiver);
        let element = if let Shape::Collection(_, element) = self.types.shape(core) { *element } else { core };
        let table = self.table_of(element);
        let keys: Vec<&str> = table.iter().flat_map(|table| &table.links).map(|link| &*link.name).collect();
        let problem = format!("{} has no method `{text}`", self.show(receiver));
        let advice = match (nearest(text, keys.iter().copied()), &table) {
            (Some(key), _) if key == &**text && levels > 0 => {
                format!("it may be `None`, so write `.map(|x| x.{key}())`, `.and_then(…)` or `.unwrap()`")
            }
            (Some(key), _) if key == &**text => format!("a key is followed from one row, as in `.map(|x| x.{key}())`"),
            (Some(key), _) if element == receiver => format!("did you mean `{key}`?"),
            (_, Some(table)) if element == receiver && table.position(text).is_some() => {
                "it is a field, so remove the brackets".to_owned()
            }
            (_, Some(table)) if element == receiver && table.position(&format!("{text}_id")).is_some() => {
                format!("the schema gives `{text}_id` no foreign key, so write `Table.get(x.{text}_id)`")
            }
            (_, None)
                if let Shape::Record(_, fields) = self.types.shape(receiver)
                    && field(fields, &Label::Name(format!("{text}_id").into())).is_some() =>
            {
                "only a table's row has foreign keys, and this is a record".to_owned()
            }
            _ => {
                return parse::method(text, 0, *span)
                    .map_or_else(|error| self.fail(site, error), |_| bug("a method is taken for a key"));
            }
        };
        self.fail(site, format!("{problem}; {advice}"))
    }

    pub(super) fn try_children(&mut self, lookup: usize, child: Ty, parent: Ty, word: &Name, site: Site) -> Attempt {
        if self.is_undecided(child) || self.is_undecided(parent) {
            return Ok(None);
        }
        if self.types.is_void(child) || self.types.is_void(parent) {
            return HOLDS;
        }
        let row_of = |ty: Ty, needs: &str| match self.table_of(ty) {
            Some(table) => Ok(table),
            None => self.unfit(site, format!("`{}` needs {needs}, but found {}", word.text, self.show(ty)), ty),
        };
        let (table, target) = (row_of(child, "the rows of a table")?, row_of(parent, "a row of a table to refer to")?);
        let leading: Vec<&Link> = table.links.iter().filter(|link| link.target == target.id).collect();
        let is_meant = |link: &&Link| word.text.strip_prefix("of_").is_none_or(|key| key == &*link.name);
        let meant: Vec<&Link> = leading.iter().copied().filter(is_meant).collect();
        let mut words: Vec<String> = leading.iter().map(|link| format!("`of_{}`", link.name)).collect();
        words.dedup();
        let (child_name, parent_name, words) = (&table.name, &target.name, words.join(" or "));
        let link = match &meant[..] {
            [] if leading.is_empty() => {
                return self.fail(site, format!("`{child_name}` has no foreign key to `{parent_name}`; {BY_HAND}"));
            }
            [] => return self.fail(site, format!("`{child_name}` has no such key to `{parent_name}`; write {words}")),
            [first, others @ ..] if others.iter().any(|other| other.name != first.name) => {
                return self.fail(site, format!("`{child_name}` has several keys to `{parent_name}`; write {words}"));
            }
            _ => self.only_link(&table, meant, site)?,
        };
        let parts = self.key_parts(link, (&table, child), (&target, parent), site)?;
        self.lookups[lookup] = Some(Lookup::Children(parts));
        HOLDS
    }

    /// Of some that have one name.
    fn only_link<'t>(&self, table: &Table, links: Vec<&'t Link>, site: Site) -> Result<&'t Link> {
        match links[..] {
            [only] => Ok(only),
            _ => self
                .fail(site, format!("`{}` has several foreign keys called `{}`; {BY_HAND}", table.name, links[0].name)),
        }
    }

    fn key_column(&mut self, table: &Table, at: usize, row: Ty, site: Site) -> Result<(Label, Ty)> {
        let label = table.columns[at].label();
        Ok((label.clone(), self.derive(Rule::Field(row, label), site)?))
    }

    fn key_parts(&mut self, link: &Link, own: (&Table, Ty), target: (&Table, Ty), site: Site) -> Result<Vec<KeyPart>> {
        let mut parts = Vec::new();
        for &(from, to) in &link.columns {
            let child = self.key_column(own.0, from, own.1, site)?;
            let parent = self.key_column(target.0, to, target.1, site)?;
            let compared_as = self.equate(parent.1, child.1, "==", site).or_else(|_| {
                let (from, to) = (own.0.line(from), target.0.line(to));
                self.fail(
                    site,
                    format!("`{from}` refers to `{to}`; give them one type in `schema!`, as a `key` line does"),
                )
            })?;
            let column = &target.0.columns[to];
            let is_padded = |column: &Column| &*column.declared == "bpchar";
            let collation = match &column.collation {
                _ if !column.base().is_some_and(|base| base.is_text()) => None,
                _ if column.is_citext() || is_padded(column) && !is_padded(&own.0.columns[from]) => {
                    Some(Collation::OfType(column.declared.clone()))
                }
                name => name.clone().map(Collation::Named),
            };
            parts.push(KeyPart { child, parent, compared_as, collation });
        }
        Ok(parts)
    }
}
