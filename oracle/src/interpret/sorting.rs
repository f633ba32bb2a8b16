//! The terms that sort a collection, or go by the order of a list.

use super::Interpreter;
use super::collections::{ITEM, KEY};
use crate::collation::Collation;
use crate::order::Order;
use crate::value::Value;
use nrc_compiler::ir::calculus::Numbering;
use nrc_compiler::ir::syntax::Direction;
use nrc_compiler::ir::types::{Kind, Label};
use std::cmp::Ordering;

impl Interpreter<'_> {
    /// Each run of equal keys keeps what is known of its order.
    pub(super) fn sort(&mut self, pairs: &Order, directions: &[Direction]) -> Value {
        let key = |pair: &Value| pair.field(&KEY).parts();
        let mut keys: Vec<_> = pairs.items().iter().map(|pair| self.sort_key(pair).parts()).collect();
        keys.sort_by(|a, b| compare_keys(a, b, directions));
        keys.dedup_by(|a, b| compare_keys(a, b, directions).is_eq());
        let runs = keys.iter().map(|wanted| {
            pairs.flat_map(&mut |pair| {
                let belongs = compare_keys(&key(pair), wanted, directions).is_eq();
                Order::sequence(belongs.then(|| Order::Item(pair.field(&ITEM))))
            })
        });
        Value::List(Order::sequence(runs).into())
    }

    fn sort_key(&mut self, pair: &Value) -> Value {
        self.require_defined(pair.field(&KEY))
    }

    pub(super) fn number(&mut self, numbering: Numbering, of: &Value) -> Value {
        if numbering == Numbering::Place {
            let placed = (1..).zip(self.in_one_order(of)).map(|(place, item)| Value::tuple([Value::Int(place), item]));
            return Value::collection(Kind::List, placed.collect());
        }
        let mut keys: Vec<_> = of.parts().iter().map(|pair| self.sort_key(pair)).collect();
        if numbering == Numbering::DenseRank {
            keys.sort_by(compare_key);
            keys.dedup_by(|a, b| compare_key(a, b).is_eq());
        }
        let ranked = |pair: &Value| {
            let smaller = keys.iter().filter(|other| compare_key(other, &pair.field(&KEY)).is_lt()).count();
            Value::tuple([Value::Int(smaller as i64 + 1), pair.field(&ITEM)])
        };
        match of {
            Value::List(order) => Value::List(order.flat_map(&mut |pair| Order::Item(ranked(pair))).into()),
            _ => Value::collection(Kind::Bag, of.parts().iter().map(ranked).collect()),
        }
    }

    pub(super) fn join(&mut self, texts: &Value, separator: &Value) -> Value {
        if texts.holds_missing() {
            return Value::Missing;
        }
        let texts: Vec<_> = self.in_one_order(texts).iter().map(Value::text).collect();
        Value::Text(texts.join(&separator.text()).into())
    }

    /// The items of a list, with a choice made at each tie.
    fn in_one_order(&mut self, list: &Value) -> Vec<Value> {
        let (mut items, mut rest) = (Vec::new(), list.clone());
        while !rest.order().is_determined() {
            let [first, others] = self.cut(&rest, 1);
            items.extend(first.parts());
            rest = others;
        }
        items.extend(rest.parts());
        items
    }
}

/// Rust's order, in which a missing value, or `Some` of one, counts as `None`.
fn compare_key(a: &Value, b: &Value) -> Ordering {
    let is_none = |it: &Value| matches!(it.stored(), None | Some(Value::Missing));
    match (a, b) {
        _ if is_none(a) || is_none(b) => is_none(b).cmp(&is_none(a)),
        (Value::Option(Some(a)), Value::Option(Some(b))) => compare_key(a, b),
        (Value::Record(a), Value::Record(b)) => {
            let field = |((label, a), (_, b)): (&(Label, Value), &(Label, Value))| {
                if *label == Label::Reversed { compare_key(b, a) } else { compare_key(a, b) }
            };
            a.iter().zip(&**b).map(field).fold(Ordering::Equal, Ordering::then)
        }
        _ => a.cmp(b),
    }
}

pub fn compare_keys(a: &[Value], b: &[Value], directions: &[Direction]) -> Ordering {
    let orderings = a.iter().zip(b).zip(directions).map(|((a, b), direction)| {
        let ordering = match direction.collation.as_ref().map(Collation::of) {
            Some(collation) => compare_key(&collation.apply(a), &collation.apply(b)),
            None => compare_key(a, b),
        };
        if direction.descending { ordering.reverse() } else { ordering }
    });
    // A case that has been given up may have no keys.
    orderings.fold(Ordering::Equal, Ordering::then).then(a.len().cmp(&b.len()))
}
