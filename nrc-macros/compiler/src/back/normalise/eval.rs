//! The evaluator.

use super::value::{Branch, Env, Value};
use super::{Normaliser, Result};
use crate::back::switches::Given;
use crate::error::{Refusal, bug};
use crate::ir::calculus::{Prim, Ref, Term};
use crate::ir::compiled::Switch;
use crate::ir::normal::{Relation, Rewrite, Scalar, Source};
use crate::ir::tables::Table;
use crate::ir::types::{Base, Kind};
use crate::limits::{self, too_large};

impl Normaliser<'_> {
    pub(super) fn eval(&self, term: &Term, env: &Env) -> Result<Value> {
        let value = self.deeper(|| self.eval_form(term, env))?;
        if !matches!(term, Term::Var(_) | Term::Table(_)) {
            self.check_size(&value)?;
        }
        Ok(value)
    }

    pub(super) fn check_size(&self, value: &Value) -> Result<()> {
        match value {
            Value::Scalar(scalar) | Value::Option(scalar, _) => scalar.extent.check(),
            Value::Collection(_) => self.measure(value),
            _ => Ok(()),
        }
    }

    /// A comparison of Rust values, with what this variant knows of it.
    fn decided(&self, test: Scalar) -> Scalar {
        let choices = self.assumed.switches.iter().filter(|(switch, _)| matches!(switch, Switch::IsOneOf(..)));
        choices.fold(test, |test, (switch, outcome)| Given(switch, *outcome).scalar(&test))
    }

    fn deeper<T>(&self, step: impl FnOnce() -> Result<T>) -> Result<T> {
        self.spend(1)?;
        if self.depth.get() >= limits::EVALUATION_DEPTH {
            return Err(Refusal(too_large("nested calls and expressions", limits::EVALUATION_DEPTH)));
        }
        self.depth.set(self.depth.get() + 1);
        let outcome = step();
        self.depth.set(self.depth.get() - 1);
        outcome
    }

    pub(super) fn spend(&self, steps: usize) -> Result<()> {
        self.steps.set(self.steps.get() + steps);
        if self.steps.get() > limits::WORK {
            return Err(Refusal(too_large("steps to inline its functions and collections", limits::WORK)));
        }
        Ok(())
    }

    fn measure(&self, collection: &Value) -> Result<()> {
        for branch in collection.branches() {
            if branch.rows.sources.len() > limits::JOINED_TABLES {
                return Err(Refusal(too_large("tables in one join", limits::JOINED_TABLES)));
            }
            self.spend(1 + branch.rows.sources.len() + branch.rows.filters.len())?;
            branch.extent().check()?;
        }
        Ok(())
    }

    /// The forms that lie on the path of deep recursion. The rest stand apart, to keep this frame small.
    fn eval_form(&self, term: &Term, env: &Env) -> Result<Value> {
        match term {
            Term::Var(var) => Ok(env.get(var)),
            Term::Lambda(var, _, body) => Ok(Value::Closure(var.clone(), body.clone(), env.clone())),
            Term::Apply(function, argument) => self.apply(&self.eval(function, env)?, self.eval(argument, env)?),
            Term::Let(bindings, body) => self.with_bindings(bindings, env, |env| self.eval(body, env)),
            Term::For(kind, var, source, body) => self.comprehend(*kind, var, source, body, env),
            Term::If(condition, then, otherwise) => self.branch(condition, then, otherwise, env),
            Term::Recursion(recursion) => self.recursion(recursion, env),
            _ => self.operate(term, &self.eval_all(operands(term), env)?),
        }
    }

    /// The value of a form that binds nothing. It is missing where a collection that it reads is, or what it hands the engine.
    fn operate(&self, term: &Term, values: &[Value]) -> Result<Value> {
        let value = match term {
            Term::Native(operation, _, result) => self.native(operation, values, result)?,
            Term::Sort(_, directions) => self.sort_by_keys(&values[0], directions)?,
            Term::Number(numbering, _) => self.number(*numbering, &values[0])?,
            Term::Locked { limit, offset, locks, .. } => {
                self.locked(&values[0], self.counts_of([limit, offset], values), locks)?
            }
            _ => self.combine(term, values),
        };
        let presence = |operand: &Value| match term {
            Term::Extern(..) | Term::Native(..) => self.is_whole(operand),
            Term::Record(_) | Term::Some(_) | Term::Singleton(..) | Term::List(_) | Term::Given(..) => {
                Scalar::bool(true)
            }
            Term::Where(..) if operand.presence().as_bool() != Some(true) => {
                Scalar::any([values[0].scalar().holds().not(), operand.presence()])
            }
            _ => operand.presence(),
        };
        Ok(value.missing_unless(&Scalar::all(values.iter().map(presence))))
    }

    fn eval_all(&self, terms: Vec<&Ref>, env: &Env) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        for term in terms {
            values.push(self.eval(term, env)?);
        }
        Ok(values)
    }

    /// `(λx.M) N ⇝ M[N/x]`
    pub(super) fn apply(&self, function: &Value, argument: Value) -> Result<Value> {
        match function {
            Value::Closure(var, body, env) => self.with_value(var, argument, env, |env| self.eval(body, env)),
            Value::Either(condition, both) => self.deeper(|| {
                let then = self.apply(&both[0], argument.clone())?;
                Ok(Value::choose(condition, &then, &self.apply(&both[1], argument)?))
            }),
            Value::Nothing(result) => Ok(Value::clone(result)),
            _ => Ok(function.if_absent(Value::Absent, "function")),
        }
    }

    fn branch(&self, condition: &Term, then: &Term, otherwise: &Term, env: &Env) -> Result<Value> {
        let condition = self.eval(condition, env)?.scalar();
        match condition.as_bool() {
            Some(known) => self.eval(if known { then } else { otherwise }, env),
            None => Ok(Value::choose(&condition, &self.eval(then, env)?, &self.eval(otherwise, env)?)),
        }
    }

    /// The limit and the offset of a slice, from the values of all its operands.
    fn counts_of(&self, [limit, offset]: [&Option<Ref>; 2], values: &[Value]) -> [Option<Scalar>; 2] {
        let count = |value: &Value| self.count(value.scalar());
        let offset = offset.as_ref().and(values.last()).map(count).filter(|it| it.as_int() != Some(0));
        [limit.as_ref().map(|_| count(&values[1])), offset]
    }

    /// The forms that cannot be refused.
    fn combine(&self, term: &Term, values: &[Value]) -> Value {
        match term {
            Term::Constant(constant, base) => Value::Scalar(Scalar::constant(constant.clone(), base.clone())),
            Term::Host(position) => self.hosts[*position].clone(),
            Term::Table(table) => {
                let table = &self.forms.table(table);
                let source = Source::new(self.aliases.fresh(None), Relation::table(table));
                let element = row(table, &source);
                Value::collection(vec![Branch::over(source, element)])
            }
            // An undefined value is found nowhere, and without its guard a search can be an anti-join.
            Term::Prim(Prim::Holds, operands, _)
                if matches!(*operands[0], Term::Contains(..))
                    && let Some([_, found]) = values[0].scalar().guarded() =>
            {
                Value::Scalar(found.clone())
            }
            Term::Prim(prim @ Prim::Compare(_), _, base) => Value::Scalar(self.decided(primitive(prim, values, base))),
            Term::Prim(prim, _, base) => Value::Scalar(primitive(prim, values, base)),
            Term::Extern(foreign, _, result) => self.call(foreign, values, result),
            Term::Record(fields) => {
                Value::Record(fields.iter().zip(values).map(|((label, _), it)| (label.clone(), it.clone())).collect())
            }
            Term::Project(_, label) => values[0].field(label),
            Term::Equal(..) => Value::Scalar(self.decided(values[0].equals(&values[1]))),
            Term::None(_) => Value::option(Scalar::bool(false), Value::Absent),
            Term::Some(_) => Value::option(Scalar::bool(true), values[0].clone()),
            Term::IsSome(_) => Value::Scalar(values[0].is_some()),
            Term::Payload(_) => values[0].content(),
            Term::Empty(..) => Value::collection(Vec::new()),
            Term::Singleton(..) => Value::collection(vec![Branch::single(values[0].clone())]),
            Term::Union(..) => self.union(&values[0], &values[1]),
            Term::Where(..) => Value::collection(values[1].filtered(&values[0].scalar())),
            Term::IsEmpty(_) => Value::Scalar(self.has_element(&values[0], None).not()),
            Term::Contains(..) => {
                let found = self.decided(self.has_element(&values[0], Some(&values[1])));
                Value::Scalar(found.defined_if(values[1].is_defined()))
            }
            // A set is its branches up to duplicates, which δ leaves to be removed by ι.
            Term::Distinct(_) | Term::Ordered(_) => values[0].clone(),
            Term::Promote(_) => Value::collection(self.enclosed(&values[0], Kind::Set).into_iter().collect()),
            Term::List(_) => Value::collection(vec![self.list(values)]),
            Term::Unordered(_) => {
                let unordered = |branch: &Branch| Branch { order: Vec::new(), ..branch.clone() };
                Value::collection(values[0].branches().iter().map(unordered).collect())
            }
            Term::ExceptAll(..) => self.except_all(&values[0], &values[1]),
            Term::Aggregate(function, _, total) => self.aggregate(*function, &values[0], total.as_ref()),
            Term::GroupBy(_) => self.group_by(&values[0]),
            Term::Unwrap(_, ty) => values[0].unwrapped(ty, &self.forms),
            Term::Given(..) => values[1].missing_unless(&self.is_whole(&values[0])),
            Term::Count(_) => Value::Scalar(self.count(values[0].scalar())),
            Term::Reversed(_) => self.reversed(&values[0]),
            Term::Join(..) => Value::Scalar(self.joined(&values[0], &values[1].scalar())),
            Term::Range { is_closed, .. } => self.range(&values[0].scalar(), &values[1].scalar(), *is_closed),
            Term::Deep(operation, ty) => self.deep(operation, values, ty),
            Term::Slice { limit, offset, .. } => {
                let [limit, offset] = self.counts_of([limit, offset], values);
                self.slice(&values[0], limit, offset)
            }
            Term::First(_) => self.first(&values[0]),
            Term::OrNone(_) => self.or_none(&values[0]),
            Term::Native(..) | Term::Sort(..) | Term::Number(..) | Term::Locked { .. } => {
                bug("a form that may be refused was evaluated as an operator")
            }
            Term::Var(_)
            | Term::Lambda(..)
            | Term::Apply(..)
            | Term::Let(..)
            | Term::For(..)
            | Term::If(..)
            | Term::Recursion(_) => bug("a form that binds was evaluated as an operator"),
        }
    }
}

fn operands(term: &Term) -> Vec<&Ref> {
    match term {
        Term::Prim(_, operands, _)
        | Term::Extern(_, operands, _)
        | Term::Native(_, operands, _)
        | Term::List(operands) => operands.iter().collect(),
        Term::Record(fields) => fields.iter().map(|(_, term)| term).collect(),
        Term::Equal(a, b) | Term::Union(a, b) | Term::Where(a, b) | Term::Contains(a, b) | Term::ExceptAll(a, b) => {
            vec![a, b]
        }
        Term::Project(a, _) | Term::Some(a) | Term::IsSome(a) | Term::Payload(a) | Term::Singleton(_, a) => vec![a],
        Term::IsEmpty(a) | Term::Distinct(a) | Term::Promote(a) | Term::Unordered(a) | Term::Ordered(a) => vec![a],
        Term::Aggregate(_, a, _) | Term::GroupBy(a) | Term::Sort(a, _) | Term::First(a) | Term::OrNone(a) => vec![a],
        Term::Unwrap(a, _) | Term::Count(a) | Term::Number(_, a) | Term::Reversed(a) => vec![a],
        Term::Given(a, b) | Term::Join(a, b) | Term::Range { ends: [a, b], .. } => vec![a, b],
        Term::Deep(operation, _) => operands(operation),
        Term::Slice { of, limit, offset } | Term::Locked { of, limit, offset, .. } => {
            [of].into_iter().chain(limit).chain(offset).collect()
        }
        Term::Var(_) | Term::Constant(..) | Term::Host(_) | Term::Table(_) | Term::None(_) | Term::Empty(..) => {
            Vec::new()
        }
        Term::Lambda(..) | Term::Apply(..) | Term::Let(..) | Term::For(..) | Term::If(..) | Term::Recursion(_) => {
            bug("a form that binds was evaluated as an operator")
        }
    }
}

pub(super) fn row(table: &Table, source: &Source) -> Value {
    let fields = table.fields().filter_map(|(at, column)| {
        let value = source.column(at).in_form(column.base()?);
        Some((column.label(), if column.optional { Value::nullable(value) } else { Value::Scalar(value) }))
    });
    Value::Record(fields.collect())
}

fn primitive(prim: &Prim, values: &[Value], base: &Base) -> Scalar {
    let operands = values.iter().map(Value::scalar);
    match (prim, &values[0].scalar().domain.base, base) {
        // Both engines compute in 64 bits, so widening is nothing to them.
        (Prim::Cast, Base::Int(from), Base::Int(to)) if to.contains(*from) => values[0].scalar(),
        (Prim::Cast, from, to) if from == to => values[0].scalar(),
        (Prim::Cast | Prim::ToText | Prim::Least | Prim::Greatest | Prim::Bits(_), ..) => {
            Scalar::prim(prim.clone(), operands.map(|it| it.checked()).collect(), base.clone())
        }
        (Prim::InForm, Base::Int(from), Base::Int(to)) if from != to && to.contains(*from) => {
            Scalar::prim(Prim::Cast, operands.collect(), base.clone())
        }
        (Prim::InForm, ..) => values[0].scalar().in_form(base),
        (Prim::Compare(comparison), ..) => values[0].scalar().compare_values(*comparison, &values[1].scalar()),
        _ => Scalar::prim(prim.clone(), operands.collect(), base.clone()),
    }
}
