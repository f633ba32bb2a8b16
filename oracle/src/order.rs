//! A list whose order is only partly determined, as after a sort with ties.

use crate::value::{Value, joined};
use std::fmt;

/// A set of orders of the same items. The items of one part always stay together.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    Item(Value),
    Sequence(Vec<Order>),
    /// The parts in any order. They are sorted, none is empty, and not all are equal.
    Any(Vec<Order>),
}

impl Order {
    pub fn sequence(parts: impl IntoIterator<Item = Order>) -> Order {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Order::Sequence(inner) => flat.extend(inner),
                part => flat.push(part),
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Order::Sequence(flat) }
    }

    pub fn any(parts: impl IntoIterator<Item = Order>) -> Order {
        let mut parts: Vec<_> = parts.into_iter().filter(|part| part.count() > 0).collect();
        parts.sort();
        if parts.first() == parts.last() { Order::sequence(parts) } else { Order::Any(parts) }
    }

    pub fn count(&self) -> usize {
        match self {
            Order::Item(_) => 1,
            Order::Sequence(parts) | Order::Any(parts) => parts.iter().map(Order::count).sum(),
        }
    }

    /// One of the orders.
    pub fn items(&self) -> Vec<Value> {
        match self {
            Order::Item(item) => vec![item.clone()],
            Order::Sequence(parts) | Order::Any(parts) => parts.iter().flat_map(Order::items).collect(),
        }
    }

    pub fn is_determined(&self) -> bool {
        match self {
            Order::Item(_) => true,
            Order::Sequence(parts) => parts.iter().all(Order::is_determined),
            Order::Any(_) => false,
        }
    }

    pub fn flat_map(&self, each: &mut impl FnMut(&Value) -> Order) -> Order {
        match self {
            Order::Item(item) => each(item),
            Order::Sequence(parts) => Order::sequence(parts.iter().map(|part| part.flat_map(each))),
            Order::Any(parts) => Order::any(parts.iter().map(|part| part.flat_map(each))),
        }
    }

    pub fn reversed(&self) -> Order {
        match self {
            Order::Item(_) => self.clone(),
            Order::Sequence(parts) => Order::sequence(parts.iter().rev().map(Order::reversed)),
            Order::Any(parts) => Order::any(parts.iter().map(Order::reversed)),
        }
    }

    /// The parts that may come in any order, taken singly.
    pub fn loosen(self) -> Vec<Order> {
        match self {
            Order::Any(parts) => parts,
            Order::Sequence(parts) if parts.iter().all(|part| *part == parts[0]) => parts,
            order => vec![order],
        }
    }

    /// The first `count` items and the rest. Where the cut goes through a tie, `choose(n)` picks one of `n` ways.
    pub fn split(&self, mut count: usize, choose: &mut impl FnMut(usize) -> usize) -> (Order, Order) {
        let nothing = Order::Sequence(Vec::new());
        let (parts, is_tied) = match self {
            _ if count == 0 => return (nothing, self.clone()),
            Order::Sequence(parts) if count < self.count() => (parts, false),
            Order::Any(parts) if count < self.count() => (parts, true),
            _ => return (self.clone(), nothing),
        };
        let join = |parts: Vec<Order>| if is_tied { Order::any(parts) } else { Order::sequence(parts) };
        let only_items = parts.iter().all(|part| matches!(part, Order::Item(_)));
        let (mut front, mut back, mut at) = (Vec::new(), parts.clone(), 0);
        while count > 0 {
            if is_tied {
                // Single items are taken from left to right, so that each subset comes up once.
                let range = if only_items { at..back.len() + 1 - count } else { 0..back.len() };
                let ways: Vec<_> = range.clone().filter(|&i| i == range.start || back[i] != back[i - 1]).collect();
                at = ways[choose(ways.len())];
            }
            let part = back.remove(at);
            if part.count() > count {
                let (head, tail) = part.split(count, choose);
                return (Order::sequence([join(front), head]), Order::sequence([tail, join(back)]));
            }
            count -= part.count();
            front.push(part);
        }
        (join(front), join(back))
    }

    pub fn allows(&self, actual: &[Value]) -> bool {
        if self.count() != actual.len() {
            return false;
        }
        match self {
            Order::Item(item) => item.allows(&actual[0]),
            Order::Sequence(parts) => {
                let mut rest = actual;
                parts.iter().all(|part| rest.split_off(..part.count()).is_some_and(|next| part.allows(next)))
            }
            Order::Any(parts) => arranges(&mut parts.iter().collect(), actual, &mut 100_000),
        }
    }
}

/// Whether some order of the parts gives `actual`. A search that uses up its `retries` says no, so that it is noticed.
fn arranges(parts: &mut Vec<&Order>, actual: &[Value], retries: &mut usize) -> bool {
    for at in 0..parts.len() {
        let (next, rest) = actual.split_at(parts[at].count());
        if (at == 0 || parts[at] != parts[at - 1]) && parts[at].allows(next) {
            let part = parts.remove(at);
            if arranges(parts, rest, retries) {
                return true;
            }
            parts.insert(at, part);
            let Some(fewer) = retries.checked_sub(1) else { return false };
            *retries = fewer;
        }
    }
    parts.is_empty()
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Order::Item(item) => item.fmt(f),
            Order::Sequence(parts) => f.write_str(&joined(parts)),
            Order::Any(parts) => {
                write!(f, "tied<{}>", parts.iter().map(Order::to_string).collect::<Vec<_>>().join(" | "))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ints(items: &[i64]) -> Vec<Value> {
        items.iter().copied().map(Value::Int).collect()
    }

    fn run(items: &[i64]) -> Order {
        Order::sequence(ints(items).into_iter().map(Order::Item))
    }

    #[test]
    fn tied_parts_swap_but_do_not_interleave() {
        let order = Order::sequence([run(&[0]), Order::any([run(&[1, 2]), run(&[1])])]);
        assert!(order.allows(&ints(&[0, 1, 2, 1])) && order.allows(&ints(&[0, 1, 1, 2])));
        assert!(!order.allows(&ints(&[0, 2, 1, 1])) && !order.allows(&ints(&[1, 0, 1, 2])));
        assert!(!order.allows(&ints(&[0, 1, 2])));
    }

    #[test]
    fn a_cut_through_a_tie_is_a_choice() {
        let order = Order::any([run(&[1]), run(&[1]), run(&[2]), run(&[3])]);
        let (front, back) = order.split(2, &mut |ways| ways - 1);
        assert!(front.allows(&ints(&[3, 2])) && back == run(&[1, 1]));
        assert!(run(&[2, 1]).split(1, &mut |_| panic!("nothing is tied")).0 == run(&[2]));
    }
}
