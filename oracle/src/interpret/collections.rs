//! The terms that make or consume a collection.

use super::missing::equal;
use super::{Interpreter, Scope, TOO_COSTLY, aggregate};
use crate::order::Order;
use crate::value::Value;
use nrc_compiler::ir::calculus::{Aggregate, Ref, Term};
use nrc_compiler::ir::types::{Base, Kind, Label};
use std::collections::BTreeMap;
use std::rc::Rc;

pub const ITEMS: usize = 1_000;
pub const KEY: Label = Label::Index(0);
pub const ITEM: Label = Label::Index(1);

impl Interpreter<'_> {
    /// `None` if the value is missing, as all is that is computed from a missing collection.
    pub(super) fn eval_collection(&mut self, term: &Term, scope: &Scope) -> Option<Value> {
        let kind = self.types.get(term).kind().unwrap_or(Kind::Bag);
        let items = match term {
            Term::Empty(..) => Vec::new(),
            Term::Singleton(_, item) => vec![self.eval(item, scope)],
            Term::List(items) => items.iter().map(|item| self.eval(item, scope)).collect(),
            Term::Union(left, right) => {
                [self.present(left, scope)?.parts(), self.present(right, scope)?.parts()].concat()
            }
            Term::For(Kind::List, var, source, body) => {
                let is_bag = matches!(**source, Term::Ordered(_));
                let (source, mut is_missing) = (self.present(source, scope)?, false);
                let mut each = |item: &Value| {
                    let inner = self.eval(body, &scope.with(var, item.clone()));
                    is_missing |= inner == Value::Missing;
                    inner.order()
                };
                // Bags that follow one another among a list's generators make one bag.
                let order = match is_bag {
                    true => Order::any(source.parts().iter().flat_map(|item| each(item).loosen())),
                    false => source.order().flat_map(&mut each),
                };
                let list = if order.count() > ITEMS { self.give_up(TOO_COSTLY) } else { Value::List(order.into()) };
                return (!is_missing).then_some(list);
            }
            Term::For(_, var, source, body) => {
                let mut items = Vec::new();
                for item in self.present(source, scope)?.parts() {
                    items.extend(self.present(body, &scope.with(var, item))?.parts());
                }
                items
            }
            Term::Where(condition, body) if self.eval(condition, scope).is_true() => return self.present(body, scope),
            Term::Where(..) => Vec::new(),
            Term::Distinct(of) | Term::Unordered(of) => self.present(of, scope)?.parts(),
            Term::Promote(of) => self.comparable_items(of, scope)?,
            Term::ExceptAll(left, right) => {
                let mut items = self.compared(left, scope)?;
                for unwanted in self.compared(right, scope)? {
                    items.iter().position(|item| *item == unwanted).map(|at| items.remove(at));
                }
                items
            }
            Term::GroupBy(pairs) => {
                let mut groups: BTreeMap<Value, Vec<Value>> = BTreeMap::new();
                for pair in self.present(pairs, scope)?.parts() {
                    groups.entry(pair.field(&KEY)).or_default().push(pair.field(&ITEM));
                }
                // Whether a missing key equals `None` is open.
                self.require_comparable(Value::collection(Kind::Bag, groups.keys().cloned().collect()));
                groups
                    .into_iter()
                    .map(|(key, items)| Value::tuple([key, Value::collection(Kind::Bag, items)]))
                    .collect()
            }
            Term::OrNone(of) => match self.defined(of, scope)?.parts() {
                items if items.is_empty() => vec![Value::NONE],
                items => items.into_iter().map(Value::some).collect(),
            },
            _ => return self.eval_whole(term, scope),
        };
        Some(self.gathered(kind, items))
    }

    /// The terms whose value is not put together from items.
    fn eval_whole(&mut self, term: &Term, scope: &Scope) -> Option<Value> {
        Some(match term {
            Term::IsEmpty(of) => Value::Bool(self.present(of, scope)?.parts().is_empty()),
            Term::Ordered(of) => Value::List(self.present(of, scope)?.order().into()),
            Term::Contains(of, item) => match (self.comparable_items(of, scope)?, self.eval(item, scope)) {
                (_, Value::Undefined) => Value::Undefined,
                (items, item) => {
                    let item = Some(self.require_comparable(item)).filter(|it| !it.holds_missing())?;
                    Value::Bool(items.iter().any(|other| equal(&item, other).is_true()))
                }
            },
            Term::Aggregate(Aggregate::Count, of, _) => Value::Int(self.present(of, scope)?.parts().len() as i64),
            Term::Aggregate(function, of, _) => {
                let items = self.defined(of, scope).filter(|it| !it.holds_missing())?.parts();
                let result = aggregate(*function, &items, self.types.get(term).base());
                self.computed(result, &Base::I64)
            }
            Term::Sort(pairs, directions) => {
                let pairs = self.present(pairs, scope)?.order();
                self.sort(&pairs, directions)
            }
            Term::Slice { of, limit, offset } => self.slice(of, limit, offset, scope)?,
            // One writer alone sees no lock.
            Term::Locked { of, limit, offset, .. } => match self.slice(of, limit, offset, scope)? {
                Value::List(pairs) => Value::List(
                    pairs.flat_map(&mut |pair| Value::collection(Kind::List, vec![pair.field(&ITEM)]).order()).into(),
                ),
                pairs => Value::collection(Kind::Bag, pairs.parts().iter().map(|pair| pair.field(&ITEM)).collect()),
            },
            Term::First(of) => {
                let of = self.present(of, scope)?;
                let first = self.cut(&of, 1)[0].parts().pop();
                self.require_defined(Value::Option(first.map(Rc::new)))
            }
            Term::Count(count) => Value::Int(self.count(&Some(count.clone()), scope).unwrap_or(0) as i64),
            Term::Number(numbering, of) => {
                let of = self.present(of, scope)?;
                self.number(*numbering, &of)
            }
            Term::Reversed(of) => Value::List(self.present(of, scope)?.order().reversed().into()),
            Term::Join(texts, separator) => {
                let (texts, separator) = (self.defined(texts, scope)?, self.defined(separator, scope)?);
                self.join(&texts, &separator)
            }
            Term::Range { ends, is_closed } => {
                let ends = ends.each_ref().map(|end| self.eval(end, scope));
                self.range(ends, *is_closed)
            }
            Term::Recursion(recursion) => self.recursion(recursion, scope)?,
            _ => unreachable!("`eval` takes the other terms"),
        })
    }

    fn present(&mut self, term: &Term, scope: &Scope) -> Option<Value> {
        Some(self.eval(term, scope)).filter(|value| *value != Value::Missing)
    }

    /// Evaluates a term at a place where an undefined value is the engine's business.
    fn defined(&mut self, term: &Term, scope: &Scope) -> Option<Value> {
        self.present(term, scope).map(|value| self.require_defined(value))
    }

    fn comparable_items(&mut self, term: &Term, scope: &Scope) -> Option<Vec<Value>> {
        Some(self.present(term, scope)?.parts().into_iter().map(|item| self.require_comparable(item)).collect())
    }

    /// The same, where it is open what a missing element matches.
    fn compared(&mut self, term: &Term, scope: &Scope) -> Option<Vec<Value>> {
        let elements = Value::collection(Kind::Bag, self.present(term, scope)?.parts());
        Some(self.require_comparable(elements).parts())
    }

    pub(super) fn gathered(&mut self, kind: Kind, items: Vec<Value>) -> Value {
        if kind == Kind::Set && items.len() > 1 {
            items.iter().for_each(|item| drop(self.require_ordered(item.clone())));
        }
        match Value::collection(kind, items) {
            Value::Bag(items) | Value::Set(items) if items.len() > ITEMS => self.give_up(TOO_COSTLY),
            set @ Value::Set(_) => self.require_defined(set),
            collection => collection,
        }
    }

    fn slice(&mut self, of: &Ref, limit: &Option<Ref>, offset: &Option<Ref>, scope: &Scope) -> Option<Value> {
        let (limit, offset) = (self.count(limit, scope), self.count(offset, scope).unwrap_or(0));
        let of = self.present(of, scope)?;
        let rest = if offset == 0 { of } else { self.cut(&of, offset)[1].clone() };
        Some(limit.map_or(rest.clone(), |limit| self.cut(&rest, limit)[0].clone()))
    }

    pub(super) fn count(&mut self, count: &Option<Ref>, scope: &Scope) -> Option<usize> {
        match self.eval(count.as_ref()?, scope) {
            Value::Int(count) if count >= 0 => Some(count as usize),
            _ => {
                self.give_up("a negative or undefined limit");
                None
            }
        }
    }

    /// The first `count` items of a bag or a list, and the rest.
    pub(super) fn cut(&mut self, of: &Value, count: usize) -> [Value; 2] {
        let is_same = |other: &Value| match (of, other) {
            (Value::Bag(a), Value::Bag(b)) => Rc::ptr_eq(a, b),
            (Value::List(a), Value::List(b)) => Rc::ptr_eq(a, b),
            _ => false,
        };
        if let Some((.., halves)) = self.cuts.iter().find(|(other, at, _)| *at == count && is_same(other)) {
            return halves.clone();
        }
        let choices_before = self.next_choice;
        let halves = <[Order; 2]>::from(of.order().split(count, &mut |ways| self.choose(ways))).map(|half| match of {
            Value::List(_) => Value::List(half.into()),
            _ => Value::collection(Kind::Bag, half.items()),
        });
        if self.next_choice > choices_before {
            self.cut_functions |= of.holds(|value| matches!(value, Value::Function(_)));
            self.cuts.push((of.clone(), count, halves.clone()));
        }
        halves
    }

    fn choose(&mut self, ways: usize) -> usize {
        if ways == 1 {
            return 0;
        }
        if self.next_choice == self.choices.len() {
            self.choices.push((0, ways));
        }
        self.next_choice += 1;
        self.choices[self.next_choice - 1].0
    }
}
