//! `EXISTS (SELECT 1 FROM r WHERE x = r.c COLLATE c) ⇝ x COLLATE c IN (SELECT r.c FROM r)`, which an index on
//! `x` can serve.

use super::scope::Lowering;
use crate::ir::normal::{Block, Finish, Form, Op, Scalar};
use crate::ir::sql::{Expr, Kind};
use crate::ir::syntax::Comparison;

impl Lowering<'_> {
    /// In a condition, NULL will do for false.
    pub fn collated_membership(&mut self, test: &Scalar, is_condition: bool) -> Option<Kind> {
        let Form::Exists(relation) = &test.form else { return None };
        let (rows, Finish::All) = relation.select()? else { return None };
        let (at, collation, [outer, own]) = rows.filters.iter().enumerate().find_map(|(at, filter)| {
            let Form::Apply(Op::Under(Comparison::Eq, collation), sides, _) = &filter.form else { return None };
            let outer = sides.iter().position(|side| !rows.varies(&side.extent) && !side.extent.is_closed())?;
            Some((at, collation, [&sides[outer], &sides[1 - outer]]))
        })?;
        let mut values = Block { outputs: vec![own.clone()], ..rows.clone() };
        values.filters.remove(at);
        if !values.extent().is_closed() || !is_condition && (outer.domain.nullable || own.domain.nullable) {
            return None;
        }
        let under =
            |text: &Expr| Expr::new(Kind::Under(text.clone(), collation.clone()), text.base.clone(), text.nullable);
        let mut query = self.subquery(&values.finish(Finish::All), 0..1);
        query.selects.iter_mut().flat_map(|select| &mut select.columns).for_each(|(value, _)| *value = under(value));
        Some(Kind::In(vec![under(&self.expr(outer))], query))
    }
}
