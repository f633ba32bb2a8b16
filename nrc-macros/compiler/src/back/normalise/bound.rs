//! `let x = e; x + x ⇝ (SELECT x + x FROM (SELECT e AS x))`
//!
//! A small value is written out at each use, where the planner can see it. A large one is written once in each
//! expression, so that values which are built from one another do not double in size.

use super::value::{Env, Value, map_fields};
use super::{Normaliser, Result};
use crate::ir::calculus::{Ref, Var};
use crate::ir::normal::{Block, Finish, Scalar, Source, Substitution};

const WRITTEN_OUT_SIZE: u32 = 200;

/// Each has one row and one column, and may mention those before it.
pub(super) type Named = Vec<Source>;

impl Normaliser<'_> {
    pub(super) fn with_value(
        &self,
        var: &Var,
        value: Value,
        env: &Env,
        body: impl FnOnce(&Env) -> Result<Value>,
    ) -> Result<Value> {
        let mut named = Named::new();
        let env = env.with(var, self.named(value, var, &mut named));
        self.defined(body(&env)?, named)
    }

    pub(super) fn with_bindings(
        &self,
        bindings: &[(Var, Ref)],
        env: &Env,
        body: impl FnOnce(&Env) -> Result<Value>,
    ) -> Result<Value> {
        let mut named = Named::new();
        let env = self.bind(bindings, env, &mut named)?;
        self.defined(body(&env)?, named)
    }

    pub(super) fn bind(&self, bindings: &[(Var, Ref)], env: &Env, named: &mut Named) -> Result<Env> {
        let bind =
            |env: Env, (var, term): &(Var, Ref)| Ok(env.with(var, self.named(self.eval(term, &env)?, var, named)));
        bindings.iter().try_fold(env.clone(), bind)
    }

    /// The value, with the definition of each name where it is used.
    pub(super) fn defined(&self, mut value: Value, named: Named) -> Result<Value> {
        for name in named.into_iter().rev() {
            value = value.substitute(&mut Substitution::defining(name));
            self.check_size(&value)?;
        }
        Ok(value)
    }

    /// The value with a name for each of its large scalars.
    fn named(&self, value: Value, var: &Var, named: &mut Named) -> Value {
        let mut has_large = false;
        value.leaves(&mut |leaf| has_large |= is_large(leaf));
        if has_large { self.named_under(&value, &Scalar::bool(true), var, named) } else { value }
    }

    /// Nothing reads the value unless the guard holds, and computing it there must not fail.
    fn named_under(&self, value: &Value, guard: &Scalar, var: &Var, named: &mut Named) -> Value {
        match value {
            Value::Scalar(scalar) if is_large(scalar) => {
                let definition = Block { outputs: vec![scalar.masked(guard)], ..Block::default() };
                let name = Source::new(self.aliases.fresh(var.name.clone()), definition.finish(Finish::Once));
                let column = Scalar::column(name.alias, 0, scalar.domain.clone());
                named.push(name);
                Value::Scalar(column)
            }
            Value::Record(fields) => Value::Record(map_fields(fields, |_, it| self.named_under(it, guard, var, named))),
            Value::Option(is_some, content) => match &**content {
                Value::Scalar(column) if is_some.tested_not_null() == Some(column) => {
                    Value::nullable(self.named_under(content, guard, var, named).scalar())
                }
                _ => {
                    let is_some = self.named_under(&Value::Scalar(is_some.clone()), guard, var, named).scalar();
                    let guard = Scalar::all([guard.clone(), is_some.clone()]);
                    Value::option(is_some, self.named_under(content, &guard, var, named))
                }
            },
            _ => value.clone(),
        }
    }
}

/// One that may fail on purpose must be computed only where it is used.
fn is_large(scalar: &Scalar) -> bool {
    scalar.extent.size > WRITTEN_OUT_SIZE && !scalar.extent.may_raise
}
