//! `?1 IS NULL OR a = ?1 ⇝ nothing, or a = ?1`, as the runtime is to choose.
//!
//! Each condition and each sort key has its own alternatives, so the SQL grows with their number and not with that of
//! their combinations.

use super::scope::Lowering;
use crate::back::switches::{Given, first_in};
use crate::ir::normal::{Rewrite, Scalar};
use crate::ir::sql::{Expr, Kind};
use crate::limits;

type Lower<'f, 'a> = &'f dyn Fn(&mut Lowering<'a>, &[Scalar]) -> Vec<Expr>;

impl<'a> Lowering<'a> {
    /// `lower` takes conditions in which nothing is left to choose.
    pub fn chosen_conditions(&mut self, conjuncts: &[Scalar], lower: Lower<'_, 'a>) -> Vec<Expr> {
        if !self.style.is_spliced {
            return lower(self, conjuncts);
        }
        let (open, fixed): (Vec<_>, Vec<_>) = conjuncts.iter().cloned().partition(|it| first_in(it, true).is_some());
        let mut conditions = lower(self, &fixed);
        for condition in &open {
            conditions.extend(self.alternatives(condition, true, &mut room_for(condition), lower));
        }
        conditions
    }

    /// `lower` gives nothing for a key that is constant.
    pub fn chosen_key(&mut self, key: &Scalar, lower: Lower<'_, 'a>) -> Vec<Expr> {
        let mut room = if self.style.is_spliced { room_for(key) } else { 0 };
        self.alternatives(key, false, &mut room, lower)
    }

    fn alternatives(
        &mut self,
        value: &Scalar,
        is_condition: bool,
        room: &mut usize,
        lower: Lower<'_, 'a>,
    ) -> Vec<Expr> {
        let parts = if is_condition { value.conjuncts() } else { std::slice::from_ref(value) };
        if parts.len() != 1 {
            return parts.iter().flat_map(|part| self.alternatives(part, true, room, lower)).collect();
        }
        let switch = (*room > 0).then(|| first_in(value, is_condition)).flatten();
        let Some(switch) = switch.filter(|it| it.outcomes() <= *room) else { return lower(self, parts) };
        *room -= switch.outcomes() - 1;
        let arm = |outcome| match Given(&switch, outcome).scalar(value) {
            same if same == *value && first_in(&same, is_condition).as_ref() == Some(&switch) => lower(self, parts),
            simpler => self.alternatives(&simpler, is_condition, room, lower),
        };
        let arms = (0..switch.outcomes()).map(arm).collect();
        vec![Expr::condition(Kind::Choice(switch, arms))]
    }
}

fn room_for(value: &Scalar) -> usize {
    (limits::SIZE as usize / 2 / value.extent.size.max(1) as usize).min(limits::ARMS)
}
