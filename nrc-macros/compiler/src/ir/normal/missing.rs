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
        if guard.as_bool() == Some(true) {
            return self.clone();
        }
        let (own, value) = self.as_required().unwrap_or((Scalar::bool(true), self.clone()));
        value.masked(&Scalar::all([guard.as_filter(), own]).without_implied(Some(&value))).required()
    }

    /// Less its tests for NULL that later ones imply, or that the value has: a lookup finds nothing where one before it has not.
    pub fn without_implied(&self, value: Option<&Scalar>) -> Scalar {
        let mut tests = self.conjuncts().to_vec();
        for at in (0..tests.len()).rev() {
            let others = || tests[at + 1..].iter().filter_map(Scalar::tested_not_null).chain(value);
            if tests[at].tested_not_null().is_some_and(|tested| others().any(|it| it.is_strict_in(tested))) {
                tests.remove(at);
            }
        }
        Scalar::all(tests)
    }

    /// The guard and the value of `missing_unless`, if it still shows them.
    pub fn as_required(&self) -> Option<(Scalar, Scalar)> {
        match self.operands_of(&Op::Required)?[0].operands_of(&Op::Case)? {
            [guard, value, otherwise] if otherwise.is_null_constant() && !value.domain.nullable => {
                Some((guard.holds(), value.clone()))
            }
            _ => None,
        }
    }

    /// A condition that is true just where this one is, with what it needs to be there as conjuncts.
    pub fn as_filter(&self) -> Scalar {
        let plain = |test: &Scalar| match test.operands_of(&Op::Required).and_then(|it| it[0].operands_of(&Op::Case)) {
            Some([guard, value, otherwise]) if otherwise.is_null_constant() => {
                Scalar::all([guard.as_filter(), value.as_filter()])
            }
            _ => test.clone(),
        };
        if self.domain.missing { Scalar::all(self.conjuncts().iter().map(plain)) } else { self.clone() }
    }

    /// That this value is not missing, and the value where it is not.
    pub fn presence(&self) -> (Scalar, Scalar) {
        let is_there = || if self.domain.missing { self.not_null() } else { Scalar::bool(true) };
        self.as_required().unwrap_or_else(|| (is_there(), self.clone()))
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
