//! Between a list, and the same in one column.

use super::order::ordering;
use super::value::{Branch, Value};
use crate::ir::normal::{Aliases, Block, Elements, Function, Nulls, Scalar, Source};
use crate::ir::syntax::Direction;
use crate::ir::types::Base;

/// `element` makes each one's value from its column.
pub(super) fn unpacked(
    array: Scalar,
    elements: Elements,
    aliases: &Aliases,
    element: impl Fn(Scalar) -> Scalar,
) -> Value {
    if array.is_null_constant() {
        return Value::collection(Vec::new());
    }
    let is_optional = elements.nulls == Nulls::AreNone;
    let source = Source::new(aliases.fresh(None), elements.of(array));
    let (order, value) = (vec![(source.column(0), Direction::default())], element(source.column(1)));
    let value = if is_optional { Value::nullable(value) } else { Value::Scalar(value) };
    Value::collection(vec![Branch { order, ..Branch::over(source, value) }])
}

/// An array of this base. `list` has none if it is empty, and `element` makes each one's column from its value.
pub(super) fn packed(list: Option<Branch>, base: &Base, element: impl Fn(&Value) -> Scalar) -> Scalar {
    let Branch { mut rows, order, element: value } = list.unwrap_or_else(|| Branch {
        rows: Block { filters: vec![Scalar::bool(false)], ..Block::default() },
        ..Branch::single(Value::Absent)
    });
    let column = element(&value);
    let column = if column.is_null_constant() { Scalar::null(base.clone()) } else { column.in_form(base) };
    if let Some((source, array)) = rows.sole_array()
        && rows.filters.is_empty()
        && column == source.column(1)
        && order == [(source.column(0), Direction::default())]
    {
        return array.clone();
    }
    rows.outputs = vec![column, Scalar::int(1)];
    let sorted = ordering(&mut rows, &order);
    rows.total(Function::Array([sorted.order, sorted.ties].concat()))
}
