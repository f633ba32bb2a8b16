//! A full-text search as an ordinary condition. SQLite runs `match` only where it can hand it to the table that it
//! searches, so anywhere else it becomes `t.rowid IN (SELECT rowid FROM t WHERE match(…))`.

use super::scope::Lowering;
use crate::error::Refusal;
use crate::ir::calculus::Prim;
use crate::ir::native::Foreign;
use crate::ir::normal::{Alias, Form, Op, Relation, Scalar};
use crate::ir::sql::{Expr, From, Join, Kind, Name, Query, Select};
use crate::ir::tables::TableKind;
use crate::ir::types::Base;

/// A call of `match` on a column of a virtual table.
pub(super) struct Search<'a> {
    call: &'a Op,
    words: &'a Scalar,
    column: &'a Scalar,
}

impl Search<'_> {
    pub fn of(test: &Scalar) -> Option<Search<'_>> {
        let Form::Apply(call @ Op::Extern(function), operands, _) = &test.form else { return None };
        let [words, column] = function.search().filter(|_| operands.len() == 2)?.map(|at| &operands[at]);
        let is_virtual = column.domain.origin.as_ref().is_some_and(|(table, _)| table.kind == TableKind::Virtual);
        is_virtual.then_some(Search { call, words, column })
    }
}

impl Lowering<'_> {
    /// The conditions of a join. The tables with these aliases take their searches themselves.
    pub fn with_searches(
        &mut self,
        conjuncts: &[Scalar],
        takes: impl Fn(Alias) -> bool,
        lower: impl FnOnce(&mut Self, &[Scalar]) -> Vec<Expr>,
    ) -> Vec<Expr> {
        let (mut searches, mut rest) = (Vec::new(), Vec::new());
        for conjunct in conjuncts {
            let test = conjunct.operands_of(&Op::Prim(Prim::Holds)).map_or(conjunct, |operands| &operands[0]);
            let is_taken = |search: &Search| {
                search.column.as_column().is_some_and(|(alias, _)| takes(alias) && !search.words.extent.mentions(alias))
            };
            match Search::of(test).filter(is_taken) {
                Some(Search { call, .. }) => {
                    searches.push(Expr::condition(Kind::Apply(call.clone(), self.exprs(test.operands()))));
                }
                None => rest.push(conjunct.clone()),
            }
        }
        [searches, lower(self, &rest)].concat()
    }

    pub fn search_by_rowid(&mut self, search: &Search) -> Kind {
        let (column, words) = (self.expr(search.column), self.expr(search.words));
        let Kind::Stored(row, table, at) = &*column.kind else {
            let why = "`match` needs the row of its table, which this subquery hides; search before the limit, the set \
                       or the nested collection";
            self.refusal.get_or_insert(Refusal(why.to_owned()));
            return Kind::Null;
        };
        let alias = self.aliases.fresh(None);
        let name = self.alias_name(alias, &Relation::table(table));
        let rowid = |of: &Name| Expr::new(Kind::Column(of.clone(), "rowid".into()), Base::I64, true);
        let searched = Expr::new(Kind::Stored(name.clone(), table.clone(), *at), column.base.clone(), true);
        let found = Select {
            columns: vec![(rowid(&name), None)],
            from: vec![Join::inner(From::Table(table.clone()), name)],
            filters: vec![Expr::condition(Kind::Apply(Op::Extern(Foreign::named("match")), vec![words, searched]))],
            ..Select::default()
        };
        Kind::In(vec![rowid(row)], Query::of(found))
    }
}
