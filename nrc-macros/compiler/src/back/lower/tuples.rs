//! The order of tuples reaches this stage as `a > x OR a = x AND b > y`, which no index can serve as it stands.

use super::conditions::{apply, compare};
use super::scope::Lowering;
use crate::ir::calculus::Prim;
use crate::ir::normal::{Op, Scalar};
use crate::ir::sql::{Expr, Kind};
use crate::ir::syntax::Comparison;
use crate::ir::tables::Column;
use crate::ir::types::Base;

/// A strict comparison, and the same with equality.
type Sense = [Comparison; 2];

const SENSES: [Sense; 2] = [[Comparison::Gt, Comparison::Ge], [Comparison::Lt, Comparison::Le]];

impl Lowering<'_> {
    /// `(a, b) > (x, y)`, if the engine orders each item as Rust does.
    pub fn row_comparison(&mut self, test: &Scalar) -> Option<Expr> {
        let (comparison, pairs) = SENSES.into_iter().find_map(|sense| items(test, sense))?;
        let compares_as_stored = |side: &Scalar| {
            let is_plain = side.domain.stored().is_none_or(Column::is_plain);
            is_plain && side.extent.depth == 0 && (self.dialect.orders_text_by_bytes || side.domain.base != Base::Text)
        };
        pairs.iter().copied().flatten().all(compares_as_stored).then(|| {
            let row = |side: usize| Kind::Row(pairs.iter().map(|pair| self.expr(&pair[side])).collect());
            apply(compare(comparison), [0, 1].map(row).map(|row| Expr::new(row, Base::Unknown, true)).into())
        })
    }
}

/// `a >= x`, which the test implies.
pub(super) fn leading_bound(test: &Scalar) -> Option<Scalar> {
    let (pair, weak) = SENSES.into_iter().find_map(|[strict, weak]| Some((split(test, strict)?.0, weak)))?;
    Some(pair[0].compare(weak, &pair[1]))
}

/// The first items of the two tuples, and the conditions for when they tie.
fn split(test: &Scalar, strict: Comparison) -> Option<(&[Scalar], Vec<&Scalar>)> {
    let [first, second] = test.operands_of(&Op::Prim(Prim::Or))? else { return None };
    let pair = first.operands_of(&compare(strict))?;
    let (ties, rest): (Vec<_>, _) = second.conjuncts().iter().partition(|it| **it == pair[0].equals(&pair[1]));
    (!ties.is_empty()).then_some((pair, rest))
}

fn items(test: &Scalar, sense: Sense) -> Option<(Comparison, Vec<&[Scalar]>)> {
    match split(test, sense[0]) {
        Some((pair, rest)) if rest.len() == 1 => {
            items(rest[0], sense).map(|(last, rest)| (last, [vec![pair], rest].concat()))
        }
        _ => sense.into_iter().find_map(|last| Some((last, vec![test.operands_of(&compare(last))?]))),
    }
}
