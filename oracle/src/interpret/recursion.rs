//! Ranges, `reachable` and `walk`.

use super::collections::ITEMS;
use super::{Event, Interpreter, OVERFLOW, Scope, TOO_COSTLY};
use crate::value::Value;
use nrc_compiler::ir::calculus::{Recursion, Term};
use nrc_compiler::ir::types::Kind;

impl Interpreter<'_> {
    pub(super) fn range(&mut self, ends: [Value; 2], is_closed: bool) -> Value {
        let numbers: Vec<_> = match ends {
            [Value::Int(first), Value::Int(last)] if is_closed => (first..=last).take(ITEMS + 1).collect(),
            [Value::Int(first), Value::Int(end)] => (first..end).take(ITEMS + 1).collect(),
            _ if ends.contains(&Value::Overflow) => return self.give_up(OVERFLOW),
            _ => return Value::Missing,
        };
        if numbers.len() > ITEMS {
            return self.give_up(TOO_COSTLY);
        }
        Value::collection(Kind::List, numbers.into_iter().map(Value::Int).collect())
    }

    fn whole(&mut self, term: &Term, scope: &Scope) -> Option<Value> {
        Some(self.eval(term, scope)).filter(|value| !value.holds_missing())
    }

    /// `None` if any part of the start, or of a step that is taken, is missing.
    pub(super) fn recursion(&mut self, recursion: &Recursion, scope: &Scope) -> Option<Value> {
        let Recursion { start, var, step, levels, .. } = recursion;
        let levels = self.count(levels, scope);
        let mut found = self.whole(start, scope)?.parts();
        let mut level = 0..found.len();
        for depth in 0..levels.unwrap_or(usize::MAX) {
            if level.is_empty() {
                break;
            }
            self.events.extend((depth == 1).then_some(Event::DeepRecursion));
            for at in level.clone() {
                for next in self.whole(step, &scope.with(var, found[at].clone()))?.parts() {
                    found.extend((levels.is_some() || !found.contains(&next)).then_some(next));
                }
                if found.len() > ITEMS {
                    return Some(self.give_up(TOO_COSTLY));
                }
            }
            level = level.end..found.len();
        }
        Some(self.gathered(if levels.is_some() { Kind::Bag } else { Kind::Set }, found))
    }
}
