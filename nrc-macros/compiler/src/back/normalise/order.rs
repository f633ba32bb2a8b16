//! Lists, and the parts of collections that depend on order.

use super::collections::join;
use super::export::Export;
use super::missing::is_never_null;
use super::value::{Branch, SortKey, Value};
use super::{Normaliser, Result};
use crate::error::Refusal;
use crate::ir::calculus::Constant;
use crate::ir::compiled::Fault;
use crate::ir::normal::{Block, Finish, Form, Function, Order, Relation, Scalar, Slice, Source, Substitution};
use crate::ir::syntax::{Comparison, Direction};
use crate::ir::types::{Base, Kind, Label, Type};

impl Normaliser<'_> {
    /// A table of the items, or of their positions if they are not constant.
    pub(super) fn list(&self, items: &[Value]) -> Branch {
        if let [only] = items {
            return Branch::single(only.clone());
        }
        let mut is_constant = items.iter().all(Value::is_flat);
        for item in items {
            item.leaves(&mut |leaf| is_constant &= leaf.extent.is_closed() && !leaf.extent.has_subquery);
        }
        let mut export = Export::new(&vec![Branch::single(Value::Absent); items.len()], self.aliases);
        let position = export.tag();
        let element = if is_constant { export.computed(items) } else { Value::select(&position, items) };
        let relation = Relation::values(export.blocks.into_iter().map(|block| block.outputs).collect());
        Branch {
            order: vec![(position, Direction::default())],
            ..Branch::over(Source::new(export.alias, relation), element)
        }
    }

    /// Like `join`, but the rows for one outer row stay together, in the outer order.
    pub(super) fn join_in_order(&self, mut outer: Branch, inner: &Value) -> Vec<Branch> {
        let mut inner = inner.clone();
        let repeats = inner.branches().len() > 1 || inner.branches().iter().any(|it| !it.rows.sources.is_empty());
        let known = outer.sort_keys();
        if repeats && !outer.rows.is_unique_on(&known) {
            let ties = outer.rows.tie_breakers(&known);
            if outer.rows.is_unique_on(&[known, ties.clone()].concat()) {
                outer.order.extend(ties.into_iter().map(|key| (key, Direction::default())));
            } else {
                let mut export = Export::new(std::slice::from_ref(&outer), self.aliases);
                inner = export.restated(0, &inner);
                let Slice { order, ties, .. } = ordering(&mut export.blocks[0], &outer.order);
                let at = export.blocks[0].append(Scalar::int(0));
                let source = export.source(Finish::numbered(at, Vec::new(), [order, ties].concat()));
                let order = vec![(source.column(at), Direction::default())];
                outer = Branch { order, ..Branch::over(source, Value::Absent) };
            }
        }
        let mut branches = join(&outer, &inner);
        if branches.len() > 1 && !outer.order.is_empty() {
            // The outer keys ride in the element, so that all the branches put them in the same columns.
            let keys = Value::tuple(outer.sort_keys().into_iter().map(Value::Scalar));
            branches.iter_mut().for_each(|it| it.element = Value::tuple([keys.clone(), it.element.clone()]));
            let directions: Vec<Direction> = outer.order.into_iter().map(|(_, direction)| direction).collect();
            return self.sort(&Value::collection(branches), &directions).branches().to_vec();
        }
        branches.iter_mut().for_each(|branch| branch.order = [&outer.order[..], &branch.order].concat());
        branches
    }

    pub(super) fn sort_by_keys(&self, pairs: &Value, directions: &[Direction]) -> Result<Value> {
        pairs.branches().iter().try_for_each(check_choices)?;
        Ok(self.sort(pairs, directions))
    }

    pub(super) fn reversed(&self, list: &Value) -> Value {
        let reversed = self.one_branch(list).map(|branch| {
            let mut rows = branch.rows.clone();
            let Slice { order, ties, .. } = ordering(&mut rows, &branch.order);
            let key = |key: &Order| (rows.outputs[key.at].clone(), key.direction.reversed());
            Branch { order: order.iter().chain(&ties).map(key).collect(), ..branch }
        });
        Value::collection(reversed.into_iter().collect())
    }

    /// Undefined if a text is.
    pub(super) fn joined(&self, texts: &Value, separator: &Scalar) -> Scalar {
        let Some(Branch { mut rows, order, element }) =
            self.one_branch(texts).map(|it| it.refreshed(None, self.aliases))
        else {
            return Scalar::constant(Constant::Text("".into()), Base::Text);
        };
        let text = element.scalar();
        let mut presence = vec![Value::Scalar(separator.clone()).is_defined()];
        presence.extend(text.domain.partial.then(|| is_never_null(&rows, &text)));
        rows.outputs = vec![text, Scalar::int(1), separator.clone()];
        let Slice { order, ties, .. } = ordering(&mut rows, &order);
        rows.total(Function::Joined { order: [order, ties].concat(), separator: 2 })
            .missing_unless(&Scalar::all(presence))
    }

    fn sort(&self, pairs: &Value, directions: &[Direction]) -> Value {
        let sorted = self.one_branch(pairs).map(|Branch { rows, order: earlier, element }| {
            let mut order = Vec::new();
            for (at, direction) in directions.iter().enumerate() {
                sort_keys(&element.item(0).item(at), &Scalar::bool(true), direction, &mut order);
            }
            Branch { rows, order: [order, earlier].concat(), element: element.item(1) }
        });
        Value::collection(sorted.into_iter().collect())
    }

    /// A limit or an offset. SQLite would read a negative one as none at all.
    pub(super) fn count(&self, count: Scalar) -> Scalar {
        if let Form::Parameter(position) = count.form {
            self.counts.borrow_mut().push(position);
            return count;
        }
        // The content of a `None` is never used, but the engine may come to the limit before the test for that.
        let is_absent = if count.domain.partial { Scalar::bool(false) } else { count.is_null() };
        let count = Scalar::choose(&is_absent.not(), count, Scalar::int(0));
        let count = count.in_range(count.base());
        count.failing_if(count.compare(Comparison::Ge, &Scalar::int(0)).holds().not(), &Fault::NegativeCount)
    }

    pub(super) fn slice(&self, collection: &Value, limit: Option<Scalar>, offset: Option<Scalar>) -> Value {
        let sliced = self.one_branch(collection).map(|branch| {
            let mut export = Export::new(std::slice::from_ref(&branch), self.aliases);
            let element = export.element(&branch.element);
            let order = export.order(0, &branch.order);
            let slice = Slice { limit, offset, ..ordering(&mut export.blocks[0], &branch.order) };
            Branch { order, ..Branch::over(export.source(Finish::Slice(slice)), element) }
        });
        Value::collection(sliced.into_iter().collect())
    }

    pub(super) fn first(&self, collection: &Value) -> Value {
        let Some(branch) = self.one_branch(collection) else {
            return Value::option(Scalar::bool(false), Value::Absent);
        };
        if branch.rows.sources.is_empty() {
            return Value::option(branch.rows.has_rows(), branch.element);
        }
        let mut export = Export::new(std::slice::from_ref(&branch), self.aliases).optional();
        let content = export.computed(std::slice::from_ref(&branch.element));
        let marker = match (&content, &export.blocks[0].outputs[..]) {
            (Value::Scalar(column), [only]) if !only.domain.nullable => column.clone(),
            _ => export.marker(),
        };
        let slice = Slice { limit: Some(Scalar::int(1)), ..ordering(&mut export.blocks[0], &branch.order) };
        let Source { alias, relation, .. } = export.source(Finish::Slice(slice));
        let columns = (0..relation.columns.len()).map(|at| Scalar::only(relation.clone(), at));
        Value::option(marker.not_null(), content).substitute(&mut Substitution::of(alias, columns.collect()))
    }

    /// A collection of any kind as one branch that gives each element as often as the result must have it.
    pub(super) fn as_bag(&self, collection: &Value, kind: Kind, element: &Type) -> Option<Branch> {
        if kind == Kind::Set { self.distinct(collection, element) } else { self.one_branch(collection) }
    }
}

/// Gives the block outputs to sort by.
pub(super) fn ordering(block: &mut Block, keys: &[SortKey]) -> Slice {
    let mut known = Vec::new();
    let mut order = Vec::new();
    for (key, direction) in keys {
        // Under a collation of the user's, different keys may tie.
        if block.varies(&key.extent) && !known.contains(key) && !block.is_unique_on(&known) {
            order.push(Order { at: block.expose(key), direction: direction.clone() });
            known.extend(direction.collation.is_none().then(|| key.clone()));
        }
    }
    // Ties follow the direction of the last key, as its index does.
    let descending = order.last().is_some_and(|last| last.direction.descending);
    let ties = block.tie_breakers(&known);
    let tie = |key: &Scalar| Order { at: block.expose(key), direction: Direction { descending, collation: None } };
    Slice { order, ties: ties.iter().map(tie).collect(), ..Slice::default() }
}

/// Keys of different types have no order among them, so all the rows of `(key, x)` must take one arm.
pub(super) fn check_choices(pairs: &Branch) -> Result<()> {
    fn is_chosen_by(rows: &Block, key: &Value) -> bool {
        let is_chosen = |(label, field): &(Label, Value)| {
            matches!(label, Label::Arm(_)) && rows.varies(&field.is_some().extent) || is_chosen_by(rows, field)
        };
        match key {
            Value::Record(fields) => fields.iter().any(is_chosen),
            Value::Option(_, content) => is_chosen_by(rows, content),
            _ => false,
        }
    }
    if is_chosen_by(&pairs.rows, &pairs.element.item(0)) {
        return Err(Refusal("the arms of a sort key may have different types only if Rust values choose among them, and not the row; give them one type".into()));
    }
    Ok(())
}

pub(super) fn sort_keys(key: &Value, guard: &Scalar, direction: &Direction, keys: &mut Vec<SortKey>) {
    match key {
        Value::Scalar(scalar) if let Base::Collated(collation) = &scalar.domain.base => {
            let direction = Direction { collation: Some(collation.clone()), ..*direction };
            keys.push((scalar.in_form(&Base::Text).masked(guard), direction));
        }
        Value::Scalar(scalar) => keys.push((scalar.letters().unwrap_or(scalar).masked(guard), direction.clone())),
        Value::Record(fields) => {
            let mut fields: Vec<_> = fields.iter().collect();
            fields.sort_by_key(|(label, _)| label);
            for (label, field) in fields {
                sort_keys(
                    field,
                    guard,
                    &if *label == Label::Reversed { direction.reversed() } else { direction.clone() },
                    keys,
                );
            }
        }
        Value::Option(is_some, content) => {
            let guard = Scalar::all([guard.clone(), is_some.clone()]);
            if !matches!(**content, Value::Scalar(_)) {
                keys.push((guard.clone(), Direction { collation: None, ..*direction }));
            }
            sort_keys(content, &guard, direction, keys);
        }
        _ => key.if_absent((), "sort key"),
    }
}
