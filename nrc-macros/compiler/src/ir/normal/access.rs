//! What the schema's indexes can do for a block. No sizes are known, so this is all that decides a plan.

use super::Finish;
use super::{Alias, Block, Form, Op, Relation, Scalar, Shape, Source, free_columns};
use crate::ir::calculus::Prim;
use crate::ir::native::{Calendar, Part, Period};
use crate::ir::stored::{StoredForm, TimeForm};
use crate::ir::syntax::Comparison;
use crate::ir::tables::TableKind;
use crate::ir::types::Base;

/// What a condition says of a value, in a form that an index on it could look up.
#[derive(Clone)]
pub(crate) struct Bound {
    pub subject: Scalar,
    /// It is one of some values, and not just within a range.
    pub is_equality: bool,
    /// The rows that those values come from.
    pub inputs: Vec<Alias>,
}

impl Scalar {
    /// The `x` of `-x`, if sorting by it the other way round is the same, and could use an index.
    pub(crate) fn negated_column(&self) -> Option<&Scalar> {
        let operand = self.operands_of(&Op::Prim(Prim::Negate))?.first()?;
        let is_plain = matches!(operand.domain.base, Base::Int(_)) && !operand.domain.nullable;
        (is_plain && operand.as_column().is_some()).then_some(operand)
    }

    /// The column that this is a period of, which period, and whether any value of its type starts one.
    pub(crate) fn as_period(&self) -> Option<(&Scalar, Period, bool)> {
        let Form::Apply(Op::Calendar(operation), operands, _) = &self.form else { return None };
        let (period, is_exact) = match operation {
            Calendar::Part(Part::Year) => (Period::Year, true),
            Calendar::Start(period) => (*period, *period == Period::Day),
            _ => return None,
        };
        let is_sorted = |form: TimeForm| !matches!(form, TimeForm::Mixed | TimeForm::MixedTimeOfDay);
        let time = match &operands[0].form {
            Form::Apply(Op::Convert(Base::Other(StoredForm::Time(form))), stored, _) if is_sorted(*form) => &stored[0],
            _ => &operands[0],
        };
        time.as_column().map(|_| (time, period, is_exact))
    }

    pub(crate) fn bounds(&self) -> Vec<Bound> {
        let bound = |subject: &Scalar, is_equality, inputs: &[Alias]| {
            let is_apart = matches!(subject.extent.free[..], [own] if !inputs.contains(&own));
            let is_indexable = is_apart && !subject.extent.has_subquery;
            is_indexable.then(|| Bound { subject: subject.clone(), is_equality, inputs: inputs.to_vec() })
        };
        let both_ways = |sides: &[Scalar], is_equality| {
            let on_side = |at: usize| {
                let inputs = &sides[1 - at].extent.free;
                // Lowering adds the range that a period stands for.
                let range = sides[at].as_period().and_then(|(time, ..)| bound(time, false, inputs));
                bound(&sides[at], is_equality, inputs).into_iter().chain(range)
            };
            (0..2).flat_map(on_side).collect()
        };
        match &self.form {
            Form::Apply(Op::Case, ..) => self.guarded().iter().flat_map(|it| it[1].bounds()).collect(),
            Form::Apply(Op::Prim(Prim::And | Prim::Holds), parts, _) => parts.iter().flat_map(Scalar::bounds).collect(),
            Form::Apply(Op::Prim(Prim::Or), arms, _) => bounds_of_every(arms),
            Form::Apply(Op::Same | Op::Prim(Prim::Compare(Comparison::Eq)), sides, _) => both_ways(sides, true),
            Form::Apply(Op::Prim(Prim::Compare(order)), sides, _) if *order != Comparison::Ne => {
                both_ways(sides, false)
            }
            Form::Apply(Op::Under(order, _), sides, _) if *order != Comparison::Ne => both_ways(sides, false),
            Form::Apply(Op::HasElement, it, _) => Vec::from_iter(bound(&it[0], false, &it[1].extent.free)),
            _ if let Some((column, _)) = self.tested_letter() => Vec::from_iter(bound(column, true, &[])),
            Form::Apply(Op::Prim(Prim::StartsWith), it, _) => Vec::from_iter(bound(&it[0], false, &it[1].extent.free)),
            Form::Apply(Op::IsNull, operands, _) => Vec::from_iter(bound(&operands[0], true, &[])),
            Form::Column(..) => Vec::from_iter(bound(self, true, &[])),
            Form::In(values, rows) => values.iter().filter_map(|it| bound(it, true, &rows.extent.free)).collect(),
            Form::Exists(rows) => {
                let Some((list, _)) = rows.select().filter(|(it, _)| it.sources.iter().all(is_list)) else {
                    return Vec::new();
                };
                let bounds = list.filters.iter().flat_map(Scalar::bounds).filter(|it| it.is_equality);
                let listed = bounds.filter(|it| !list.varies(&it.subject.extent) && !it.inputs.is_empty());
                listed.map(|it| Bound { inputs: Vec::new(), ..it }).collect()
            }
            _ => Vec::new(),
        }
    }
}

fn bounds_of_every(arms: &[Scalar]) -> Vec<Bound> {
    let mut common = arms[0].bounds();
    for arm in &arms[1..] {
        let own = if common.is_empty() { break } else { arm.bounds() };
        common.retain_mut(|bound| {
            own.iter().find(|it| it.subject == bound.subject).is_some_and(|same| {
                bound.is_equality &= same.is_equality;
                bound.inputs.extend(same.inputs.iter().filter(|it| !bound.inputs.contains(it)).collect::<Vec<_>>());
                true
            })
        });
    }
    common
}

fn is_list(source: &Source) -> bool {
    matches!(source.relation.shape, Shape::Rows { .. } | Shape::Values(_))
}

impl Source {
    /// Whether the value is this part of one of its indexes. Any expression may be the one that an index has.
    fn is_part(&self, part: Option<usize>, value: &Scalar) -> bool {
        value.extent.free == [self.alias] && value.as_column().map(|(_, at)| at) == part
    }

    /// For each index, the bounds that it can use, and its first part that they leave free.
    fn lookups<'b>(&self, bounds: &'b [Bound]) -> Vec<(Vec<&'b Bound>, Option<Option<usize>>)> {
        let lookup = |index: &Vec<Option<usize>>| {
            let mut used = Vec::new();
            for part in index {
                let on_part = || bounds.iter().filter(|it| self.is_part(*part, &it.subject));
                let is_fixed = on_part().any(|it| it.is_equality);
                used.extend(on_part().filter(|it| it.is_equality == is_fixed));
                if !is_fixed {
                    return (used, Some(*part));
                }
            }
            (used, None)
        };
        self.table().iter().flat_map(|table| &table.indexes).map(lookup).collect()
    }
}

impl Block {
    /// The bounds on a source by the rows that are known.
    pub(crate) fn bounds_on(&self, source: &Source, is_known: impl Fn(Alias) -> bool) -> Vec<Bound> {
        let conditions = source.left_join.as_deref().unwrap_or(&self.filters);
        let mut bounds: Vec<Bound> =
            conditions.iter().filter(|it| it.extent.mentions(source.alias)).flat_map(Scalar::bounds).collect();
        bounds.retain(|it| it.subject.extent.mentions(source.alias) && it.inputs.iter().all(|it| is_known(*it)));
        bounds
    }

    /// Those of them that an index can use.
    pub(crate) fn indexed_bounds(&self, source: &Source, is_known: impl Fn(Alias) -> bool) -> Vec<Bound> {
        let bounds = self.bounds_on(source, is_known);
        source.lookups(&bounds).into_iter().flat_map(|(used, _)| used).cloned().collect()
    }

    /// The sources in an order in which indexes lead from the outer rows to each of them, if there is one.
    pub(crate) fn probe_order(&self) -> Option<Vec<&Source>> {
        self.reach(false)
    }

    /// Whether indexes lead from constants, lists, pages and outer rows to all the sources.
    pub(crate) fn is_found_by_index(&self) -> bool {
        self.reach(true).is_some()
    }

    fn reach(&self, constants_lead: bool) -> Option<Vec<&Source>> {
        let (mut reached, mut leading): (Vec<&Source>, Vec<Alias>) = Default::default();
        while reached.len() < self.sources.len() {
            let is_known = |alias: Alias| !self.binds(alias) || reached.iter().any(|it| it.alias == alias);
            let leads =
                |inputs: &[Alias]| constants_lead || inputs.iter().any(|it| !self.binds(*it) || leading.contains(it));
            let is_led_to = |source: &&Source| match (source.table(), &source.relation.extent.free) {
                _ if source.is_previous() => true,
                (Some(table), _) if table.kind == TableKind::Table => {
                    self.indexed_bounds(source, is_known).iter().any(|it| leads(&it.inputs))
                }
                // A view may have indexes that the schema does not show.
                (Some(_), _) => self.bounds_on(source, is_known).iter().any(|it| leads(&it.inputs)),
                (None, free) if free.is_empty() => constants_lead && (is_list(source) || source.relation.is_page()),
                (None, free) => free.iter().all(|it| is_known(*it)) && source.relation.is_probe(),
            };
            let is_small = |source: &&Source| {
                let is_one_row = || match source.table() {
                    Some(_) => self.fixed_sources(&[]).contains(&source.alias),
                    None => source.relation.extent.is_closed() && source.relation.has_at_most_one_row(),
                };
                is_list(source) || is_one_row()
            };
            let mut left = self.sources.iter().filter(|source| !is_known(source.alias));
            let led = left.clone().find(is_led_to);
            let next = led.or_else(|| left.find(is_small))?;
            leading.extend(led.map(|source| source.alias));
            reached.push(next);
        }
        Some(reached)
    }

    /// Whether an index may give the rows in the order of this value, so that the first come before the rest are read.
    pub(crate) fn may_come_in_order_of(&self, key: &Scalar) -> bool {
        let key = key.negated_column().unwrap_or(key);
        if key.operands_of(&Op::Case).is_some() {
            // Rust values may choose the key.
            let columns = free_columns(&[], std::slice::from_ref(key));
            return !key.extent.has_subquery && columns.iter().any(|column| self.may_come_in_order_of(column));
        }
        let Some(source) = self.sources.iter().find(|source| key.extent.free == [source.alias]) else { return false };
        if source.table().is_none_or(|table| table.kind != TableKind::Table) {
            return key.as_column().is_some() && !source.relation.is_page();
        }
        let is_next = |bounds: &[Bound]| {
            source.lookups(bounds).iter().any(|(_, next)| next.is_some_and(|part| source.is_part(part, key)))
        };
        is_next(&[]) || is_next(&self.bounds_on(source, |_| true))
    }

    /// Whether the index that finds the rows of the only table also has them in the order of this value.
    pub(crate) fn is_found_in_order_of(&self, key: &Scalar) -> bool {
        let Some(source) = self.sources.iter().find(|source| key.extent.free == [source.alias]) else { return false };
        let bounds = self.bounds_on(source, |alias| !self.binds(alias));
        let lookups = source.lookups(&bounds);
        let is_lookup = lookups.iter().any(|(used, _)| !used.is_empty());
        lookups
            .iter()
            .any(|(used, next)| is_lookup != used.is_empty() && next.is_some_and(|part| source.is_part(part, key)))
    }
}

impl Relation {
    /// Whether it finds one row of a table by a key.
    pub(crate) fn is_lookup(&self) -> bool {
        let Some((rows, Finish::All)) = self.select() else { return false };
        let is_of_table = rows.sole_source().and_then(Source::table).is_some_and(|it| it.kind == TableKind::Table);
        is_of_table && rows.is_unique_on(&[]) && rows.is_found_by_index()
    }

    /// Whether one run for an outer row reads only what indexes lead to from that row.
    pub(crate) fn is_probe(&self) -> bool {
        self.derived().is_some_and(|derived| derived.blocks.iter().all(|block| block.probe_order().is_some()))
    }
}
