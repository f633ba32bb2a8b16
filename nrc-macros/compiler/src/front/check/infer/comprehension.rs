//! `for … yield …`

use super::Env;
use crate::error::Result;
use crate::front::check::solve::{Need, Ranging, Rule};
use crate::front::check::tree::{Clause, Comprehension, Node, NodeKind};
use crate::front::check::ty::{Shape, Ty};
use crate::front::check::{Checker, Site};
use crate::ir::syntax;
use crate::ir::tables::TableKind;
use crate::ir::types::{Kind, Struct};

impl<'a> Checker<'a> {
    pub(super) fn comprehension(
        &mut self,
        written: &'a syntax::Comprehension,
        outer: Env<'a>,
        site: Site,
    ) -> Result<Node> {
        let syntax::Comprehension { is_set, limit, offset, .. } = written;
        // Duplicates count towards a limit, even in a set.
        let ranging = if *is_set && limit.is_none() && offset.is_none() && written.locks.is_empty() {
            Ranging::Set
        } else {
            Ranging::Bag
        };
        let mut env = outer;
        let clauses = self.clauses(&written.clauses, ranging, &mut env)?;
        let mut order = Vec::new();
        for syntax::SortKey { key, direction } in &written.order {
            self.note_sort_key(key);
            let node = self.infer(key, env)?;
            let need = if direction.collation.is_some() { Need::Collatable } else { Need::Sortable("order by") };
            self.require(need, node.ty, env.site(key.span))?;
            order.push((node, direction.clone()));
        }
        let limit = limit.as_ref().map(|count| self.check(count, Ty::I64, outer)).transpose()?;
        let offset = offset.as_ref().map(|count| self.check(count, Ty::I64, outer)).transpose()?;
        let lock = |(name, lock): &(syntax::Name, _)| Ok((self.locked_row(name, &written.clauses, env)?, *lock));
        let locks = written.locks.iter().map(lock).collect::<Result<_>>()?;
        let element = self.infer(&written.element, env)?;
        let first =
            clauses.iter().find_map(|clause| if let Clause::For(_, source) = clause { Some(source) } else { None });
        let ty = match first {
            _ if *is_set => self.types.collection(Kind::Set, element.ty),
            _ if !order.is_empty() => self.types.collection(Kind::List, element.ty),
            Some(source) => self.derive(Rule::Mapped(source.ty, element.ty), site)?,
            None => self.types.collection(Kind::Bag, element.ty),
        };
        let comprehension = Comprehension { is_set: *is_set, clauses, order, limit, offset, locks, element };
        Ok(Node { kind: NodeKind::Comprehension(Box::new(comprehension)), ty })
    }

    fn locked_row(&mut self, name: &syntax::Name, clauses: &[syntax::Clause], env: Env<'a>) -> Result<Node> {
        let binds = |clause: &&syntax::Clause| {
            let (syntax::Clause::For(pattern, _) | syntax::Clause::Let(syntax::Binding { pattern, .. })) = clause
            else {
                return false;
            };
            let mut names = Vec::new();
            pattern.names(&mut names);
            names.iter().any(|(own, _)| **own == name.text)
        };
        if let Some(syntax::Clause::For(..)) = clauses.iter().rfind(binds) {
            let path = syntax::Path { tokens: Default::default(), text: name.text.clone(), last: name.clone() };
            let row = self.path(&path, env)?;
            match self.types.shape(row.ty) {
                Shape::Unknown(_) | Shape::Void => return Ok(row),
                Shape::Record(Some(Struct { table: Some(table), .. }), _) if table.kind == TableKind::Table => {
                    return Ok(row);
                }
                _ => {}
            }
        }
        let advice = "`lock` names a variable that a `for` of this comprehension takes from a table";
        self.fail(env.site(name.span), format!("{advice}, and `{}` is none", name.text))
    }

    pub(super) fn clauses(
        &mut self,
        written: &'a [syntax::Clause],
        ranging: Ranging,
        env: &mut Env<'a>,
    ) -> Result<Vec<Clause>> {
        let mut clauses = Vec::new();
        for clause in written {
            clauses.push(match clause {
                syntax::Clause::For(pattern, source) => {
                    let node = self.infer(source, *env)?;
                    let element = self.derive(Rule::Element(node.ty, ranging), env.site(source.span))?;
                    Clause::For(self.pattern(pattern, element, env)?, node)
                }
                syntax::Clause::Where(condition) => Clause::Where(self.check(condition, Ty::BOOL, *env)?),
                syntax::Clause::Let(binding) => Clause::Let(self.binding(binding, env)?),
            });
        }
        Ok(clauses)
    }
}
