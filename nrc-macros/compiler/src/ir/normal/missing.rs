//! Values that are missing, as a lookup that finds no row leaves them.

use super::{Finish, Form, Op, Relation, Scalar};

impl Scalar {
    /// This value, whose NULL is a missing one.
    pub fn required(&self) -> Scalar {
        let is_marked = self.operands_of(&Op::Required).is_some();
        if self.domain.nullable && !is_marked {
            Scalar::node(Op::Required, vec![self.clone()], self.base())
        } else {
            self.clone()
        }
    }

    /// This value where the guard holds. Elsewhere it is missing.
    pub fn missing_unless(&self, guard: &Scalar) -> Scalar {
        if guard.as_bool() == Some(true) { self.clone() } else { self.masked(guard).required() }
    }

    /// That this value is not missing, and the value where it is not.
    pub fn presence(&self) -> (Scalar, Scalar) {
        match self.operands_of(&Op::Required).and_then(|it| it[0].operands_of(&Op::Case)) {
            _ if !self.domain.missing => (Scalar::bool(true), self.clone()),
            Some([guard, value, otherwise]) if otherwise.is_null_constant() && !value.domain.nullable => {
                (guard.holds(), value.clone())
            }
            _ => (self.not_null(), self.clone()),
        }
    }

    /// `guard && self`, where this tests whether a lookup has found its row. It finds none for a NULL key by itself.
    pub fn found_if(&self, guard: &Scalar) -> Option<Scalar> {
        let found = self.tested_not_null().filter(|it| matches!(it.form, Form::Only(..)) && !it.extent.calls_engine)?;
        let is_implied = |test: &&Scalar| test.tested_not_null().is_some_and(|tested| found.is_strict_in(tested));
        let rest = guard.conjuncts().iter().filter(|test| !is_implied(test)).cloned();
        (!guard.domain.partial).then(|| Scalar::all(rest.chain([self.clone()])))
    }
}

impl Relation {
    /// Whether it has no row where the value is NULL.
    pub(super) fn is_empty_without(&self, value: &Scalar) -> bool {
        let Some((rows, Finish::All | Finish::Slice(_))) = self.select() else { return false };
        if matches!(&value.form, Form::Only(same, at) if same == self && !self.columns[*at].nullable) {
            return true;
        }
        let is_outer = value.extent.free.iter().all(|alias| self.extent.mentions(*alias) && !rows.binds(*alias));
        is_outer && rows.filters.iter().any(|filter| filter.rejects_null(value))
    }
}
