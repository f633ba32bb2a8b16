//! Comprehensions, and the operations on bags and sets.

use super::export::Export;
use super::missing::is_never_null;
use super::value::{Branch, Env, Value};
use super::{Normaliser, Result};
use crate::ir::calculus::{Aggregate, Term, Var};
use crate::ir::normal::{Block, Finish, Fold, Order, Scalar, Source, Substitution};
use crate::ir::types::{Base, Kind};

/// A union with more branches than this becomes a subquery.
const BRANCHES: usize = 16;
/// Nested comprehensions distribute over unions until they would make more copies of their body than this.
const COPIES: usize = 4;

/// A set with more sources than this drops its duplicates before it joins any more.
const SET_SOURCES: usize = 8;

impl Normaliser<'_> {
    /// `{M | y ← {R | x ← N}} ⇝ {M | x ← N, y ← R}`, with the rules for `∅`, `{N}`, `∪` and `where` as sources.
    pub(super) fn comprehend(&self, kind: Kind, var: &Var, source: &Term, body: &Term, env: &Env) -> Result<Value> {
        let source = self.eval(source, env)?;
        let (generators, mut presence) = (self.generators(&source, kind, var), vec![source.presence()]);
        let copies = self.copies.replace(self.copies.get() * generators.len());
        let mut branches = Vec::new();
        for outer in generators {
            let inner = self.with_value(var, outer.element.clone(), env, |env| self.eval(body, env))?;
            presence.push(self.for_all(&outer, &inner.presence()));
            branches.extend(if kind == Kind::List { self.join_in_order(outer, &inner) } else { join(&outer, &inner) });
        }
        self.copies.set(copies);
        Ok(Value::collection(branches).present_if(Scalar::all(presence)))
    }

    /// Whether the condition holds for every row of the branch.
    pub(super) fn for_all(&self, branch: &Branch, condition: &Scalar) -> Scalar {
        if condition.as_bool() == Some(true) {
            return condition.clone();
        }
        let mut failing = branch.rows.clone();
        failing.filters.push(condition.holds().not());
        failing.refreshed(self.aliases).has_rows().not()
    }

    /// The branches to range over, with fresh aliases.
    fn generators(&self, collection: &Value, kind: Kind, var: &Var) -> Vec<Branch> {
        let open = |branch: &Branch| branch.refreshed(var.name.as_ref(), self.aliases);
        let branches = collection.branches();
        let copies = self.copies.get();
        let stays_whole = match branches {
            [] => false,
            // Its windows are found beside it.
            [only] if only.rows.sole_source().is_some_and(Source::is_numbered) => false,
            [only] => {
                (is_large(only) || kind == Kind::Set && only.rows.sources.len() > SET_SOURCES) && only.is_closed()
            }
            _ if branches.iter().all(Branch::is_closed) => true,
            _ => branches.len() > BRANCHES || copies > 1 && copies * branches.len() > COPIES,
        };
        if stays_whole {
            self.enclosed(collection, kind).iter().map(open).collect()
        } else {
            branches.iter().map(open).collect()
        }
    }

    pub(super) fn union(&self, a: &Value, b: &Value) -> Value {
        let is_closed_union = |side: &Value| side.branches().len() > 1 && side.branches().iter().all(Branch::is_closed);
        let is_wide = a.branches().len() + b.branches().len() > BRANCHES || is_closed_union(a) && is_closed_union(b);
        let branches = |side: &Value| match side.branches() {
            [_, _, ..] if is_wide => self.enclosed(side, Kind::Bag).into_iter().collect(),
            branches => branches.to_vec(),
        };
        Value::collection([branches(a), branches(b)].concat())
    }

    /// The collection as one subquery, without duplicates if it is a flat set; `None` if it is empty.
    pub(super) fn enclosed(&self, collection: &Value, kind: Kind) -> Option<Branch> {
        let Value::Collection(collection) = collection else { return collection.if_absent(None, "collection") };
        let branches = &collection.branches[..];
        match branches {
            [] => return None,
            [only] if only.rows.sources.is_empty() => return Some(only.clone()),
            _ => {}
        }
        let distinct = kind == Kind::Set && branches.iter().all(|branch| branch.element.is_flat());
        let enclose = || {
            let mut export = Export::new(branches, self.aliases);
            let element = |branch: &Branch| if distinct { branch.element.comparable() } else { branch.element.clone() };
            let element = export.computed(&branches.iter().map(element).collect::<Vec<_>>());
            let mut order = Vec::new();
            if !distinct && branches.iter().any(|branch| !branch.order.is_empty()) {
                order.push((export.tag(), Default::default()));
                order.extend(branches.iter().enumerate().flat_map(|(at, branch)| export.order(at, &branch.order)));
            }
            Branch {
                order,
                ..Branch::over(export.source(if distinct { Finish::Distinct } else { Finish::All }), element)
            }
        };
        Some(collection.enclosed[usize::from(distinct)].get_or_init(enclose).clone())
    }

    /// A bag or a list as one branch; `None` if it is empty.
    pub(super) fn one_branch(&self, collection: &Value) -> Option<Branch> {
        match collection.branches() {
            [only] => Some(only.clone()),
            _ => self.enclosed(collection, Kind::Bag),
        }
    }

    /// Whether there is any element, or one equal to `wanted`.
    pub(super) fn has_element(&self, collection: &Value, wanted: Option<&Value>) -> Scalar {
        let test = |branch: &Branch| {
            let mut rows = branch.rows.clone();
            rows.filters.extend(wanted.map(|wanted| branch.element.equals(wanted)));
            rows.has_rows()
        };
        match collection.branches() {
            [only] if wanted.is_some() && is_large(only) && only.is_closed() => {
                Scalar::any(self.enclosed(collection, Kind::Bag).iter().map(test))
            }
            branches => Scalar::any(branches.iter().map(test)),
        }
    }

    pub(super) fn aggregate(&self, function: Aggregate, collection: &Value, total: Option<&Base>) -> Value {
        let Some(Branch { mut rows, element, .. }) = self.one_branch(collection) else {
            return total
                .map_or(Value::option(Scalar::bool(false), Value::Absent), |base| Value::Scalar(Scalar::zero(base)));
        };
        if let Some((_, array)) = rows.sole_array().filter(|_| function == Aggregate::Count && rows.filters.is_empty())
        {
            return Value::Scalar(array.length());
        }
        rows.outputs = vec![if function == Aggregate::Count { Scalar::int(1) } else { element.scalar() }];
        let adds_floats = matches!(function, Aggregate::Sum | Aggregate::Avg) && rows.outputs[0].domain.base.is_float();
        let fold = Fold { likeness: adds_floats.then(|| rows.likeness()), ..Fold::new(0, function) };
        let operand = &rows.outputs[0];
        let presence = if operand.domain.missing { is_never_null(&rows, operand) } else { Scalar::bool(true) };
        let result = Scalar::only(rows.finish(Finish::Total(vec![fold])), 0);
        (if total.is_some() { Value::Scalar(result) } else { Value::nullable(result) }).missing_unless(&presence)
    }

    /// `for k in distinct keys yield (k, the elements with key k)`. Planning finds the aggregates of those elements.
    pub(super) fn group_by(&self, pairs: &Value) -> Value {
        let Some(pairs) = self.one_branch(pairs) else { return Value::collection(Vec::new()) };
        let mut export = Export::new(std::slice::from_ref(&pairs), self.aliases);
        let key = export.computed(&[pairs.element.item(0).comparable()]);
        let keys: Vec<usize> = (0..export.width()).collect();
        let member = export.element(&pairs.element.item(1));
        let members = export.source(Finish::All);

        let input = Source::new(self.aliases.like(members.alias), members.relation.clone());
        let outputs = keys.iter().map(|at| input.column(*at)).collect();
        let relation = Block::over(input, outputs).finish(Finish::Group { keys: keys.clone(), folds: Vec::new() });
        let groups = Source::new(self.aliases.fresh(None), relation);

        let key = key.substitute(&mut Substitution::renaming([(members.alias, groups.alias)]));
        let filters = keys.iter().map(|at| members.column(*at).same(&groups.column(*at))).collect();
        let mut members = Branch::over(members, member);
        members.rows.filters = filters;
        Value::collection(vec![Branch::over(groups, Value::tuple([key, Value::collection(vec![members])]))])
    }

    /// Numbers the copies of each value on both sides, and keeps those on the left that have no partner.
    pub(super) fn except_all(&self, kept: &Value, removed: &Value) -> Value {
        let (Some(left), Some(right)) = (self.one_branch(kept), self.one_branch(removed)) else { return kept.clone() };
        let numbered = |branch: Branch, mut export: Export| {
            let element = export.computed(&[branch.element.comparable()]);
            let partition = (0..export.width()).map(Order::ascending).collect();
            let at = export.blocks[0].append(Scalar::int(0));
            let source = export.source(Finish::numbered(at, partition, Vec::new()));
            (source.column(at), source, element)
        };
        let export = |branch: &Branch| Export::new(std::slice::from_ref(branch), self.aliases);
        let (copy, left, element) = numbered(left.clone(), export(&left));
        let (partner, mut right, other) = numbered(right.clone(), export(&right).optional());
        right.left_join = Some(Scalar::all([other.equals(&element), partner.equals(&copy)]).conjuncts().to_vec());
        let rows = Block { sources: vec![left, right], filters: vec![partner.is_null()], outputs: Vec::new() };
        Value::collection(vec![Branch { rows, order: Vec::new(), element }])
    }

    pub(super) fn or_none(&self, collection: &Value) -> Value {
        let branch = match self.one_branch(collection) {
            Some(branch) if !branch.rows.sources.is_empty() => {
                let mut export = Export::new(std::slice::from_ref(&branch), self.aliases).optional();
                let content = export.element(&branch.element);
                // A column that cannot be NULL in the table says by itself whether it is there.
                let own = if let Value::Scalar(scalar) = &content { scalar.as_column() } else { None };
                let own =
                    own.filter(|(alias, at)| *alias == export.alias && !export.blocks[0].outputs[*at].domain.nullable);
                let marker = own.map(|(_, at)| export.column(at)).unwrap_or_else(|| export.marker());
                Branch::over(export.source(Finish::All), Value::option(marker.not_null(), content))
            }
            _ => Branch::single(self.first(collection)),
        };
        Value::collection(vec![branch])
    }
}

fn is_large(branch: &Branch) -> bool {
    branch.rows.extent().is_large()
}

/// Each inner branch, for each row of the outer one.
pub(super) fn join(outer: &Branch, inner: &Value) -> Vec<Branch> {
    let join = |inner: &Branch| {
        let mut rows = outer.rows.clone();
        rows.sources.extend_from_slice(&inner.rows.sources);
        rows.filters.extend_from_slice(&inner.rows.filters);
        Branch { rows, ..inner.clone() }
    };
    inner.branches().iter().map(join).collect()
}
