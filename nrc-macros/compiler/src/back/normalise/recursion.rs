//! Ranges, `reachable` and `walk`.

use super::arrays::unpacked;
use super::state::State;
use super::value::{Branch, Env, Value};
use super::{Normaliser, Result};
use crate::error::{Refusal, bug};
use crate::ir::calculus::{Aggregate, Prim, Recursion};
use crate::ir::normal::{
    Alias, Block, Domain, Duplicates, Elements, Extent, Finish, Form, Nulls, Op, Relation, Scalar, Source, Substitution,
};
use crate::ir::syntax::{Arithmetic, Comparison, Direction};
use crate::ir::types::Base;

/// Each evaluation of a step widens some column's domain, and all widen together.
const ROUNDS: usize = 32;

impl Normaliser<'_> {
    pub(super) fn range(&self, first: &Scalar, end: &Scalar, is_closed: bool) -> Value {
        let presence = Scalar::all([first, end].map(|it| Value::Scalar(it.clone()).is_defined()));
        let (first, end) = (first.checked(), end.checked());
        let is_inside = |number: &Scalar, end: &Scalar| {
            number.compare(if is_closed { Comparison::Le } else { Comparison::Lt }, end)
        };
        if self.dialect.has_series {
            let above_least = Scalar::prim(Prim::Greatest, vec![end.clone(), Scalar::int(i64::MIN + 1)], Base::I64);
            let last = if is_closed { end.clone() } else { plus(&above_least, -1) };
            let series = Scalar::apply(Op::Series, vec![first.clone(), last], Base::I64);
            let numbers = unpacked(series, Elements { base: Base::I64, nulls: Nulls::Never }, self.aliases, |it| it);
            return Value::collection(numbers.filtered(&is_inside(&first, &end))).present_if(presence);
        }
        // An end that takes work is found once, and carried along.
        let start: Vec<Scalar> =
            [first.clone()].into_iter().chain((end.extent.depth > 0).then(|| end.clone())).collect();
        let previous =
            Source::new(self.aliases.fresh(None), Relation::previous(vec![Domain::total(Base::I64); start.len()]));
        let (mut next, number) = (previous.columns(), previous.column(0));
        let carried = next.get(1).unwrap_or(&end).clone();
        next[0] = plus(&number, 1);
        let goes_on = if is_closed { &number } else { &next[0] }.compare(Comparison::Lt, &carried);
        let blocks = vec![
            Block { sources: Vec::new(), filters: vec![is_inside(&first, &end)], outputs: start },
            Block { filters: vec![goes_on], ..Block::over(previous, next) },
        ];
        let source =
            Source::new(self.aliases.fresh(None), Relation::derive(blocks, Finish::Recursion(Duplicates::Never)));
        let number = Scalar::column(source.alias, 0, Domain::total(Base::I64));
        let branch = Branch {
            order: vec![(number.clone(), Direction::default())],
            ..Branch::over(source, Value::Scalar(number))
        };
        Value::collection(vec![branch]).present_if(presence)
    }

    pub(super) fn recursion(
        &self,
        Recursion { start, var, step, levels, element }: &Recursion,
        env: &Env,
    ) -> Result<Value> {
        let (start, levels) = (self.eval(start, env)?, levels.as_ref().map(|it| self.eval(it, env)).transpose()?);
        let mut state = State { element, forms: &self.forms, is_set: levels.is_none(), domains: Vec::new() };
        let starts: Vec<Branch> = start.branches().iter().map(|it| self.whole_elements(it)).collect();
        if starts.is_empty() {
            return Ok(start);
        }
        state.lay_out(&starts);
        for _ in 0..ROUNDS {
            let level = levels.iter().map(|_| Domain::total(Base::I64));
            let previous = Relation::previous(state.domains.iter().cloned().chain(level).collect());
            let previous = Source::new(self.aliases.fresh(var.name.clone()), previous);
            let next = self.eval(step, &env.with(var, state.value(&previous)))?;
            let steps = self.steps(&next);
            let (before, mut blocks) = (state.widths(), state.lay_out(&[&starts[..], &steps].concat()));
            if state.widths() != before {
                continue;
            }
            let (first, later) = blocks.split_at_mut(starts.len());
            if state.is_set
                && !later.iter().all(|it| it.outputs.iter().all(|value| is_finite(value, it, &[previous.alias])))
            {
                return Err(Refusal(INVENTS.to_owned()));
            }
            later.iter_mut().for_each(|block| block.sources.insert(0, previous.clone()));
            let goes_on = levels.as_ref().map(|levels| count_levels(first, later, &previous, &levels.scalar()));
            let finish = Finish::Recursion(if state.is_set { Duplicates::Dropped } else { Duplicates::Kept });
            blocks.iter_mut().for_each(|block| block.outputs.extend(block.outputs.is_empty().then(|| Scalar::int(0))));
            let found = Source::new(self.aliases.fresh(var.name.clone()), Relation::derive(blocks, finish));
            let value = state.value(&found);
            let all = Branch::over(found.clone(), value);
            // A step that is missing has no rows, so each row that was found is asked again.
            let has_step = Scalar::any([goes_on.map_or(Scalar::bool(false), |it| it.not()), self.is_whole(&next)]);
            let has_steps = self.for_all(&all, &Substitution::of(previous.alias, found.columns()).apply(&has_step));
            return Ok(Value::collection(vec![all]).present_if(Scalar::all([self.is_whole(&start), has_steps])));
        }
        bug("the columns of a recursion do not settle")
    }

    /// An engine with LATERAL takes one step only, and so a union inside it.
    fn steps(&self, next: &Value) -> Vec<Branch> {
        let steps = if self.dialect.has_lateral {
            self.one_branch(next).into_iter().collect()
        } else {
            next.branches().to_vec()
        };
        steps.iter().map(|branch| self.whole_elements(branch)).collect()
    }

    /// The others make the whole recursion missing, so its columns need not tell them.
    fn whole_elements(&self, branch: &Branch) -> Branch {
        let mut branch = branch.refreshed(None, self.aliases);
        branch.rows.filters.extend_from_slice(self.is_whole(&branch.element).conjuncts());
        branch
    }
}

const INVENTS: &str = "the step of `reachable` computes new values, so it might never end; give only columns, parts of \
                       its argument and constants, or write `walk(levels, |x| …)`";

fn plus(number: &Scalar, more: i64) -> Scalar {
    Scalar::prim(Prim::Arithmetic(Arithmetic::Add), vec![number.clone(), Scalar::int(more)], Base::I64)
}

/// Adds a last column that counts the steps. Gives the condition for taking another.
fn count_levels(starts: &mut [Block], steps: &mut [Block], previous: &Source, levels: &Scalar) -> Scalar {
    let level = previous.column(previous.relation.columns.len() - 1);
    let goes_on = level.compare(Comparison::Lt, levels);
    starts.iter_mut().for_each(|start| start.outputs.push(Scalar::int(0)));
    for step in steps {
        step.outputs.push(plus(&level, 1));
        step.filters.insert(0, goes_on.clone());
    }
    goes_on
}

/// Whether a value of the block is sure to be among those that the database, the constants and the start have. `varying`
/// are the outer rows that change from step to step.
fn is_finite(value: &Scalar, block: &Block, varying: &[Alias]) -> bool {
    let varying = [varying, &Vec::from_iter(block.sources.iter().map(|source| source.alias))].concat();
    let is_fixed = |extent: &Extent| !extent.calls_engine && !varying.iter().any(|it| extent.mentions(*it));
    let of_relation = |relation: &Relation, at: usize| {
        let Some(derived) = relation.derived().filter(|_| !is_fixed(&relation.extent)) else { return true };
        let is_passed_on = match &derived.finish {
            Finish::Group { folds, .. } | Finish::Total(folds) => {
                folds.iter().all(|it| it.at != at || it.function == Aggregate::Min || it.function == Aggregate::Max)
            }
            // The elements of an array are finite if it is. JSON only gets smaller.
            Finish::Elements(_) => return at == 1 && is_finite(&derived.blocks[0].outputs[0], block, &varying),
            finish => !finish.is_window(at),
        };
        is_passed_on && derived.blocks.iter().all(|inner| is_finite(&inner.outputs[at], inner, &varying))
    };
    match &value.form {
        _ if value.domain.base == Base::Bool || is_fixed(&value.extent) => true,
        Form::Column(alias, at) => {
            block.sources.iter().filter(|it| it.alias == *alias).all(|it| of_relation(&it.relation, *at))
        }
        Form::Only(relation, at) => of_relation(relation, *at),
        Form::Apply(
            Op::Case | Op::Required | Op::Convert(_) | Op::Precise | Op::Rebased | Op::Json(_),
            operands,
            _,
        ) => operands.iter().all(|operand| is_finite(operand, block, &varying)),
        _ => false,
    }
}
