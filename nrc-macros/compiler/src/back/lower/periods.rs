//! `year(t) = y ⇝ t >= start of y AND t <= start of the next AND year(t) = y`, and likewise for a date and the start of a week,
//! a month or a year. None of them ever decreases with `t`, so the range follows, and an index on `t` can serve it.

use super::conditions::{apply, bare, compare};
use super::scope::Lowering;
use crate::ir::calculus::{Constant, Prim};
use crate::ir::normal::{Op, Scalar};
use crate::ir::sql::{Expr, Kind};
use crate::ir::syntax::Comparison::{self, Eq, Ge, Gt, Le, Lt, Ne};
use crate::ir::types::Base;

impl Lowering<'_> {
    pub fn period_hints(&mut self, op: &Op, sides: &[Scalar]) -> Vec<Expr> {
        let Op::Prim(Prim::Compare(comparison)) = op else { return Vec::new() };
        [self.range(&sides[0], *comparison, &sides[1]), self.range(&sides[1], comparison.mirrored(), &sides[0])]
            .concat()
    }

    fn range(&mut self, side: &Scalar, comparison: Comparison, other: &Scalar) -> Vec<Expr> {
        let Some((time, period, is_exact)) = side.as_period().filter(|(time, ..)| is_apart(time, other)) else {
            return Vec::new();
        };
        let stored = self.expr(time);
        let Some((column, _)) = bare(&stored).filter(|(_, column)| column.collation.is_none()) else {
            return Vec::new();
        };
        let mut edge = |is_end| {
            let kind = Kind::Apply(Op::Edge { period, is_end }, vec![self.expr(other)]);
            Expr::new(kind, time.base(), true)
        };
        let bounds = match comparison {
            Eq => vec![(Ge, edge(false)), (Le, edge(true))],
            Ge => vec![(Ge, edge(false))],
            Gt => vec![(Ge, edge(true))],
            Le => vec![(Le, edge(true))],
            Lt => vec![(Le, edge(!is_exact))],
            Ne => Vec::new(),
        };
        let bound = |(comparison, edge): (Comparison, Expr)| {
            let unbounded =
                (self.dialect.infinities)[usize::from(comparison == Le)].filter(|_| other.domain.base.is_number());
            let infinity =
                unbounded.map(|text| Expr::new(Kind::Constant(Constant::Text(text.into())), Base::Text, false));
            let edge = infinity.map_or(edge.clone(), |it| Expr::new(Kind::Coalesce(edge, it), time.base(), false));
            apply(compare(comparison), vec![column.clone(), edge])
        };
        bounds.into_iter().map(bound).collect()
    }
}

fn is_apart(time: &Scalar, other: &Scalar) -> bool {
    !other.extent.has_subquery && !time.extent.free.iter().any(|alias| other.extent.mentions(*alias))
}
