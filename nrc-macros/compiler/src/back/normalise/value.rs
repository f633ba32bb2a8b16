//! What a term evaluates to: its structure, known now, with SQL expressions at the leaves.

use crate::error::bug;
use crate::ir::calculus::{Ref, Var};
use crate::ir::normal::{Aliases, Block, Extent, Rewrite, Scalar, Source, Substitution};
use crate::ir::syntax::{Comparison, Direction};
use crate::ir::types::{Base, Label, field, tuple};
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

#[derive(Clone)]
pub(super) enum Value {
    Scalar(Scalar),
    Record(Rc<[(Label, Value)]>),
    /// Whether it is `Some`, and its content, which means nothing if it is not.
    Option(Scalar, Rc<Value>),
    Closure(Var, Ref, Env),
    /// One of two functions.
    Either(Scalar, Rc<[Value; 2]>),
    /// A function that is missing, with what it gives for any argument.
    Nothing(Rc<Value>),
    Collection(Rc<Collection>),
    /// Stands where no run reads anything, such as in a `None`. So do all its parts. Any other value that lacks a part is
    /// a fault of the compiler's.
    Absent,
}

/// The union of the branches. A set's may hold duplicates. The branches of a list exclude one another, or may come
/// in any order.
#[derive(Default)]
pub(super) struct Collection {
    pub branches: Vec<Branch>,
    /// The bag and the set as one subquery each, kept so that all uses share it.
    pub enclosed: [OnceCell<Branch>; 2],
    /// Unless this holds, the whole collection is missing.
    pub presence: Option<Scalar>,
}

/// `for sources where filters order by order yield element`.
#[derive(Clone)]
pub(super) struct Branch {
    /// Its outputs are empty.
    pub rows: Block,
    pub order: Vec<SortKey>,
    pub element: Value,
}

pub(super) type SortKey = (Scalar, Direction);

#[derive(Clone, Default)]
pub(super) enum Env {
    #[default]
    Empty,
    Bound(Rc<Binding>),
    /// A closure's variables, under a substitution that is applied to each as it is read.
    Substituted(Rc<(Env, RefCell<Substitution>)>),
}

pub(super) struct Binding {
    id: usize,
    value: Value,
    outer: Env,
}

/// A query may have more bindings than the stack has room for frames.
impl Drop for Binding {
    fn drop(&mut self) {
        self.value = Value::Absent;
        let mut next = std::mem::take(&mut self.outer);
        while let Env::Bound(mut binding) = next {
            let Some(binding) = Rc::get_mut(&mut binding) else { break };
            next = std::mem::take(&mut binding.outer);
        }
    }
}

impl Env {
    pub fn with(&self, var: &Var, value: Value) -> Env {
        Env::Bound(Rc::new(Binding { id: var.id, value, outer: self.clone() }))
    }

    pub fn get(&self, var: &Var) -> Value {
        let mut env = self;
        loop {
            match env {
                Env::Empty => bug(format!("the variable `{}` is unbound", var.name.as_deref().unwrap_or("_"))),
                Env::Bound(binding) if binding.id == var.id => return binding.value.clone(),
                Env::Bound(binding) => env = &binding.outer,
                Env::Substituted(inner) => return inner.0.get(var).substitute(&mut inner.1.borrow_mut()),
            }
        }
    }
}

impl Value {
    pub fn tuple(items: impl IntoIterator<Item = Value>) -> Value {
        Value::Record(tuple(items).into())
    }

    pub fn option(is_some: Scalar, content: Value) -> Value {
        let content = if is_some.as_bool() == Some(false) { Value::Absent } else { content };
        Value::Option(is_some, Rc::new(content))
    }

    /// The `Option` that a nullable column holds.
    pub fn nullable(column: Scalar) -> Value {
        Value::option(column.not_null(), Value::Scalar(column))
    }

    pub fn collection(mut branches: Vec<Branch>) -> Value {
        branches.retain(|branch| !branch.rows.is_void());
        Value::Collection(Rc::new(Collection { branches, ..Collection::default() }))
    }

    /// What an absent value gives in place of a part.
    pub fn if_absent<T>(&self, part: T, expected: &str) -> T {
        if let Value::Absent = self { part } else { bug(format!("a value is no {expected}")) }
    }

    pub fn scalar(&self) -> Scalar {
        if let Value::Scalar(scalar) = self {
            scalar.clone()
        } else {
            self.if_absent(Scalar::null(Base::Unknown), "scalar")
        }
    }

    pub fn field(&self, label: &Label) -> Value {
        let Value::Record(fields) = self else { return self.if_absent(Value::Absent, "record") };
        field(fields, label).cloned().unwrap_or_else(|| bug(format!("a record has no field `{label}`")))
    }

    pub fn item(&self, position: usize) -> Value {
        self.field(&Label::Index(position))
    }

    pub fn is_some(&self) -> Scalar {
        if let Value::Option(is_some, _) = self {
            is_some.clone()
        } else {
            self.if_absent(Scalar::bool(false), "option")
        }
    }

    pub fn content(&self) -> Value {
        if let Value::Option(_, content) = self {
            Value::clone(content)
        } else {
            self.if_absent(Value::Absent, "option")
        }
    }

    pub fn branches(&self) -> &[Branch] {
        if let Value::Collection(collection) = self { &collection.branches } else { self.if_absent(&[], "collection") }
    }

    /// An `Option` of one column, as that column.
    pub fn or_null(&self) -> Scalar {
        self.content().scalar().masked(&self.is_some())
    }

    /// Whether this holds no collection and no function.
    pub fn is_flat(&self) -> bool {
        match self {
            Value::Scalar(_) | Value::Absent => true,
            Value::Record(fields) => fields.iter().all(|(_, value)| value.is_flat()),
            Value::Option(_, content) => content.is_flat(),
            Value::Closure(..) | Value::Either(..) | Value::Nothing(_) | Value::Collection(_) => false,
        }
    }

    /// Visits the scalars outside any collection or function.
    pub fn leaves(&self, visit: &mut impl FnMut(&Scalar)) {
        match self {
            Value::Scalar(scalar) | Value::Either(scalar, _) => visit(scalar),
            Value::Record(fields) => fields.iter().for_each(|(_, value)| value.leaves(visit)),
            Value::Option(is_some, content) => {
                visit(is_some);
                content.leaves(visit);
            }
            Value::Closure(..) | Value::Nothing(_) | Value::Collection(_) | Value::Absent => {}
        }
    }

    pub fn is_defined(&self) -> Scalar {
        let has_value = |scalar: &Scalar| if scalar.domain.partial { scalar.not_null() } else { Scalar::bool(true) };
        match self {
            Value::Scalar(scalar) => has_value(scalar),
            Value::Record(fields) => Scalar::all(fields.iter().map(|(_, value)| value.is_defined())),
            Value::Option(is_some, content) => {
                Scalar::all([has_value(is_some), Scalar::any([is_some.not(), content.is_defined()])])
            }
            Value::Collection(_) => self.presence(),
            _ => self.if_absent(Scalar::bool(true), "value with `==`"),
        }
    }

    /// A flat value in the forms in which equal values have equal columns.
    pub fn comparable(&self) -> Value {
        match self {
            Value::Scalar(scalar) => Value::Scalar(scalar.comparable()),
            Value::Record(fields) => Value::Record(map_fields(fields, |_, value| value.comparable())),
            Value::Option(is_some, content) => Value::option(is_some.clone(), content.comparable()),
            _ => self.if_absent(Value::Absent, "flat value"),
        }
    }

    /// Rust's `==`.
    pub fn equals(&self, other: &Value) -> Scalar {
        match (self, other) {
            (Value::Scalar(a), Value::Scalar(b)) => a.compare_values(Comparison::Eq, b),
            (Value::Record(fields), _) => Scalar::all(fields.iter().map(|(label, it)| it.equals(&other.field(label)))),
            (Value::Option(p, a), Value::Option(q, b)) if p.domain.missing || q.domain.missing => {
                let there = |test: &Scalar| if test.domain.missing { test.presence().1.holds() } else { test.clone() };
                let [this, other] = [(p, a), (q, b)].map(|(test, content)| Value::Option(there(test), content.clone()));
                this.equals(&other).missing_unless(&Scalar::all([p.presence().0, q.presence().0]))
            }
            (Value::Option(p, a), Value::Option(q, b)) => match (&**a, &**b) {
                (Value::Scalar(a), Value::Scalar(b)) if [a, b, p, q].iter().all(|it| !it.domain.partial) => {
                    self.or_null().same_value(&other.or_null())
                }
                (Value::Absent, _) | (_, Value::Absent) => Scalar::all([p.not(), q.not()]),
                _ => {
                    let both = Scalar::all([p.clone(), q.clone(), a.equals(b)]);
                    Scalar::any([both, Scalar::all([p.not(), q.not()])])
                }
            },
            (Value::Absent, _) => Scalar::bool(true),
            _ => other.if_absent(Scalar::bool(true), "match for the other side of `==`"),
        }
    }

    /// `if`, pushed down to the leaves.
    pub fn choose(condition: &Scalar, then: &Value, otherwise: &Value) -> Value {
        match (then, otherwise) {
            _ if condition.as_bool() == Some(true) => then.clone(),
            _ if condition.as_bool() == Some(false) => otherwise.clone(),
            _ if let Some((guard, condition)) = condition.as_required() => {
                Value::choose(&condition, then, otherwise).missing_unless(&guard)
            }
            (Value::Absent, value) | (value, Value::Absent) => value.missing_unless(&condition.presence().0),
            (Value::Scalar(a), _) => {
                let both = Scalar::alike(vec![a.clone(), otherwise.scalar()]);
                Value::Scalar(Scalar::choose(condition, both[0].clone(), both[1].clone()))
            }
            (Value::Record(fields), _) => Value::Record(map_fields(fields, |label, value| {
                Value::choose(condition, value, &otherwise.field(label))
            })),
            (Value::Option(is_some, content), _) => {
                let found =
                    otherwise.is_some().as_bool().filter(|is_some| !is_some).and_then(|_| is_some.found_if(condition));
                let is_some = found.unwrap_or_else(|| Scalar::choose(condition, is_some.clone(), otherwise.is_some()));
                Value::option(is_some, Value::choose(condition, content, &otherwise.content()))
            }
            (Value::Collection(_), _) => {
                let presence = Scalar::case(vec![(condition.clone(), then.presence())], otherwise.presence());
                let branches = [then.filtered(condition), otherwise.filtered(&condition.not())].concat();
                Value::collection(branches).present_if(Scalar::all([condition.presence().0, presence]))
            }
            (Value::Closure(..) | Value::Either(..) | Value::Nothing(_), _) => {
                Value::Either(condition.clone(), Rc::new([then.clone(), otherwise.clone()]))
            }
        }
    }

    /// The value whose position is `tag`.
    pub fn select(tag: &Scalar, values: &[Value]) -> Value {
        let present = values.iter().enumerate().filter(|(_, value)| !matches!(value, Value::Absent));
        let present: Vec<_> = present.map(|(at, value)| (tag.equals(&Scalar::index(at)), value)).collect();
        let each = |part: &dyn Fn(&Value) -> Value| Value::select(tag, &values.iter().map(part).collect::<Vec<_>>());
        match &present[..] {
            [] => Value::Absent,
            [(_, only)] => Value::clone(only),
            [earlier @ .., (_, Value::Scalar(_))] => {
                let results = Scalar::alike(present.iter().map(|(_, value)| value.scalar()).collect());
                let arms = earlier.iter().zip(&results).map(|((test, _), result)| (test.clone(), result.clone()));
                Value::Scalar(Scalar::case(arms.collect(), results[earlier.len()].clone()))
            }
            [(_, Value::Record(fields)), ..] => {
                Value::Record(map_fields(fields, |label, _| each(&|it| it.field(label))))
            }
            [(_, Value::Option(..)), ..] => {
                Value::option(each(&|it| Value::Scalar(it.is_some())).scalar(), each(&Value::content))
            }
            [(_, Value::Collection(_)), ..] => {
                let presence =
                    Scalar::all(present.iter().map(|(test, value)| Scalar::any([test.not(), value.presence()])));
                Value::collection(present.iter().flat_map(|(test, value)| value.filtered(test)).collect())
                    .present_if(presence)
            }
            [earlier @ .., (_, last)] => earlier.iter().rfold(Value::clone(last), |rest, (test, value)| {
                Value::Either(test.clone(), Rc::new([Value::clone(value), rest]))
            }),
        }
    }

    /// `where M do (N ∪ R) ⇝ (where M do N) ∪ (where M do R)`, and `where` moves inside the generators.
    pub fn filtered(&self, condition: &Scalar) -> Vec<Branch> {
        let condition = condition.as_filter();
        let filter = |mut branch: Branch| {
            branch.rows.filters.splice(0..0, condition.conjuncts().iter().cloned());
            branch
        };
        self.branches().iter().cloned().map(filter).collect()
    }

    pub fn substitute(&self, substitution: &mut Substitution) -> Value {
        match self {
            Value::Scalar(scalar) => Value::Scalar(substitution.scalar(scalar)),
            Value::Record(fields) => Value::Record(map_fields(fields, |_, value| value.substitute(substitution))),
            Value::Option(is_some, content) => {
                Value::option(substitution.scalar(is_some), content.substitute(substitution))
            }
            Value::Closure(var, body, env) => {
                let env = Env::Substituted(Rc::new((env.clone(), RefCell::new(substitution.clone()))));
                Value::Closure(var.clone(), body.clone(), env)
            }
            Value::Either(condition, both) => {
                let condition = substitution.scalar(condition);
                Value::Either(condition, Rc::new(both.each_ref().map(|it| it.substitute(substitution))))
            }
            Value::Collection(collection)
                if collection.presence.is_none() && collection.branches.iter().all(Branch::is_closed) =>
            {
                self.clone()
            }
            Value::Collection(collection) => {
                let substitute = |branch: &Branch| match substitution.shadowed_by(&branch.rows) {
                    Some(mut rest) => branch.rebind(&mut rest),
                    None => branch.rebind(substitution),
                };
                let branches = collection.branches.iter().map(substitute).collect();
                Value::collection(branches).present_if(substitution.scalar(&self.presence()))
            }
            Value::Nothing(_) | Value::Absent => self.clone(),
        }
    }
}

pub(super) fn map_fields(
    fields: &[(Label, Value)],
    mut f: impl FnMut(&Label, &Value) -> Value,
) -> Rc<[(Label, Value)]> {
    fields.iter().map(|(label, value)| (label.clone(), f(label, value))).collect()
}

impl Branch {
    pub fn single(element: Value) -> Branch {
        Branch { rows: Block::default(), order: Vec::new(), element }
    }

    pub fn over(source: Source, element: Value) -> Branch {
        Branch { rows: Block::over(source, Vec::new()), order: Vec::new(), element }
    }

    pub fn sort_keys(&self) -> Vec<Scalar> {
        self.order.iter().map(|(key, _)| key.clone()).collect()
    }

    /// A copy with fresh aliases. If it has one source, that takes the name.
    pub fn refreshed(&self, name: Option<&Rc<str>>, aliases: &Aliases) -> Branch {
        let name = name.filter(|_| self.rows.sources.len() == 1);
        let fresh =
            |source: &Source| (source.alias, aliases.fresh(name.cloned().or_else(|| aliases.name(source.alias))));
        self.rebind(&mut Substitution::renaming(self.rows.sources.iter().map(fresh)))
    }

    pub fn rebind(&self, substitution: &mut Substitution) -> Branch {
        let order = self.order.iter().map(|(key, direction)| (substitution.scalar(key), direction.clone())).collect();
        Branch { rows: substitution.rebind(&self.rows), order, element: self.element.substitute(substitution) }
    }

    /// Of all but the collections and functions in the element.
    pub fn extent(&self) -> Extent {
        let mut extent = self.rows.extent();
        self.order.iter().for_each(|(key, _)| extent.add(&key.extent));
        self.element.leaves(&mut |leaf| extent.add(&leaf.extent));
        extent.free.retain(|alias| !self.rows.binds(*alias));
        extent
    }

    /// Whether this is flat and mentions no enclosing generator.
    pub fn is_closed(&self) -> bool {
        self.element.is_flat() && self.extent().is_closed()
    }
}
