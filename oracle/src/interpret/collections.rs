//! The terms that make or consume a collection.

use super::{Interpreter, Scope, TOO_COSTLY, aggregate, compare_keys};
use crate::collation::Collation;
use crate::order::Order;
use crate::value::Value;
use nrc_compiler::ir::calculus::{Aggregate, Ref, Term};
use nrc_compiler::ir::syntax::Direction;
use nrc_compiler::ir::types::{Base, Kind, Label};
use std::collections::BTreeMap;
use std::rc::Rc;

const ITEMS: usize = 1_000;
const KEY: Label = Label::Index(0);
const ITEM: Label = Label::Index(1);

impl Interpreter<'_> {
    pub(super) fn eval_collection(&mut self, term: &Term, scope: &Scope) -> Value {
        let (kind, items) = match term {
            Term::Empty(kind, _) => (*kind, Vec::new()),
            Term::Singleton(kind, item) => (*kind, vec![self.eval(item, scope)]),
            Term::List(items) => (Kind::List, items.iter().map(|item| self.eval(item, scope)).collect()),
            Term::Union(left, right) => {
                let items = [self.eval(left, scope).parts(), self.eval(right, scope).parts()].concat();
                (self.types.get(term).kind().unwrap_or(Kind::Bag), items)
            }
            Term::For(kind, var, source, body) => {
                let is_bag = matches!(**source, Term::Ordered(_));
                let source = self.eval(source, scope);
                let mut each = |item: &Value| self.eval(body, &scope.with(var, item.clone()));
                if *kind == Kind::List {
                    // Bags that follow one another among a list's generators make one bag.
                    let order = match is_bag {
                        true => Order::any(source.parts().iter().flat_map(|item| each(item).order().loosen())),
                        false => source.order().flat_map(&mut |item| each(item).order()),
                    };
                    return if order.count() > ITEMS { self.give_up(TOO_COSTLY) } else { Value::List(order.into()) };
                }
                (*kind, source.parts().iter().flat_map(|item| each(item).parts()).collect())
            }
            Term::Where(condition, body) if self.eval(condition, scope).is_true() => return self.eval(body, scope),
            Term::Where(..) => (self.types.get(term).kind().unwrap_or(Kind::Bag), Vec::new()),
            Term::IsEmpty(of) => return Value::Bool(self.eval(of, scope).parts().is_empty()),
            Term::Distinct(of) => (Kind::Set, self.eval(of, scope).parts()),
            Term::Promote(of) | Term::Unordered(of) => (Kind::Bag, self.eval(of, scope).parts()),
            Term::Ordered(of) => return Value::List(self.eval(of, scope).order().into()),
            Term::Contains(of, item) => {
                let (items, item) = (self.defined(of, scope).parts(), self.eval(item, scope));
                if item == Value::Undefined {
                    return item;
                }
                let item = self.require_defined(item);
                return Value::Bool(items.iter().map(|other| Collation::meet(&item, other)).any(|[a, b]| a == b));
            }
            Term::ExceptAll(left, right) => {
                let mut items = self.defined(left, scope).parts();
                for unwanted in self.defined(right, scope).parts() {
                    items.iter().position(|item| *item == unwanted).map(|at| items.remove(at));
                }
                (Kind::Bag, items)
            }
            Term::Aggregate(Aggregate::Count, of, _) => return Value::Int(self.eval(of, scope).parts().len() as i64),
            Term::Aggregate(function, of, _) => {
                let items = self.defined(of, scope).parts();
                let result = aggregate(*function, &items, self.types.get(term).base());
                return self.computed(result, &Base::I64);
            }
            Term::GroupBy(pairs) => {
                let mut groups: BTreeMap<Value, Vec<Value>> = BTreeMap::new();
                for pair in self.eval(pairs, scope).parts() {
                    groups.entry(self.require_defined(pair.field(&KEY))).or_default().push(pair.field(&ITEM));
                }
                let group = |(key, items)| Value::tuple([key, Value::collection(Kind::Bag, items)]);
                (Kind::Bag, groups.into_iter().map(group).collect())
            }
            Term::Sort(pairs, directions) => {
                let pairs = self.eval(pairs, scope).order();
                return self.sort(&pairs, directions);
            }
            Term::Slice { of, limit, offset } => {
                let of = self.eval(of, scope);
                let (limit, offset) = (self.count(limit, scope), self.count(offset, scope).unwrap_or(0));
                let rest = if offset == 0 { of } else { self.cut(&of, offset)[1].clone() };
                return limit.map_or(rest.clone(), |limit| self.cut(&rest, limit)[0].clone());
            }
            Term::First(of) => {
                let of = self.eval(of, scope);
                let first = self.cut(&of, 1)[0].parts().pop();
                return self.require_defined(Value::Option(first.map(Rc::new)));
            }
            Term::OrNone(of) => match self.defined(of, scope).parts() {
                items if items.is_empty() => (Kind::Bag, vec![Value::NONE]),
                items => (Kind::Bag, items.into_iter().map(Value::some).collect()),
            },
            _ => unreachable!("`eval` takes the other terms"),
        };
        match Value::collection(kind, items) {
            Value::Bag(items) | Value::Set(items) if items.len() > ITEMS => self.give_up(TOO_COSTLY),
            set @ Value::Set(_) => self.require_defined(set),
            collection => collection,
        }
    }

    /// Each run of equal keys keeps what is known of its order.
    fn sort(&mut self, pairs: &Order, directions: &[Direction]) -> Value {
        let key = |pair: &Value| pair.field(&KEY).parts();
        let mut keys: Vec<_> =
            pairs.items().iter().map(|pair| self.require_defined(pair.field(&KEY)).parts()).collect();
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

    fn count(&mut self, count: &Option<Ref>, scope: &Scope) -> Option<usize> {
        match self.eval(count.as_ref()?, scope) {
            Value::Int(count) if count >= 0 => Some(count as usize),
            _ => {
                self.give_up("a negative or undefined limit");
                None
            }
        }
    }

    /// The first `count` items of a bag or a list, and the rest.
    fn cut(&mut self, of: &Value, count: usize) -> [Value; 2] {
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
