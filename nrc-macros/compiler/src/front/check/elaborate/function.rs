//! Instances, closures and calls.

use super::Elaborator;
use super::build::{item, tuple_of, var, with};
use crate::error::Result;
use crate::front::check::tree::{Node, PatternKind};
use crate::front::check::ty::{Shape, Ty};
use crate::ir::calculus::{Ref, Term, Var};
use crate::ir::types::Type;
use std::rc::Rc;

impl Elaborator<'_, '_> {
    pub(super) fn bind_instances(&mut self, template: usize, bound: &mut Vec<(Var, Ref)>) -> Result<()> {
        let functions = &self.checker.functions;
        for instance in &functions.templates[template].instances {
            bound.push((functions.instances[*instance].var.clone(), self.lambda(*instance)?));
        }
        Ok(())
    }

    fn lambda(&mut self, instance: usize) -> Result<Ref> {
        let instance = &self.checker.functions.instances[instance];
        let tuple = self.fresh(None);
        let (mut bound, mut types) = (Vec::new(), Vec::new());
        for (index, param) in instance.params.iter().enumerate() {
            self.bind_names(param, &item(&var(&tuple), index), &mut bound);
            types.push(self.export(param.ty)?);
        }
        Ok(Term::Lambda(tuple, Type::tuple(types), with(bound, self.term(&instance.body)?)).into())
    }

    pub(super) fn closure(&mut self, closure: usize) -> Result<Ref> {
        let mut lambdas = Vec::new();
        for instance in &self.checker.functions.closures[closure].instances {
            lambdas.push(self.lambda(*instance)?);
        }
        Ok(bundle(lambdas))
    }

    pub(super) fn mention(&self, closure: usize) -> Ref {
        let functions = &self.checker.functions;
        bundle(functions.closures[closure].instances.iter().map(|at| var(&functions.instances[*at].var)).collect())
    }

    pub(super) fn call(&mut self, call: usize, callee: &Node, arguments: &[Node]) -> Result<Ref> {
        let (callee, arguments) = (self.term(callee)?, self.terms(arguments)?);
        self.apply(call, callee, arguments)
    }

    pub(super) fn apply(&mut self, call: usize, callee: Ref, arguments: Vec<Ref>) -> Result<Ref> {
        let functions = &self.checker.functions;
        let call = &functions.calls[call];
        match (self.shape(call.callee), call.instance) {
            (Shape::Function(params, _), _) => self.apply_to(callee, arguments, &call.arguments, params),
            (Shape::Closure(closure), Some(instance)) => {
                let bundled = &functions.closures[*closure].instances;
                let index = bundled.iter().position(|it| *it == instance).filter(|_| bundled.len() > 1);
                let callee = index.map_or(callee.clone(), |index| item(&callee, index));
                self.apply_to(callee, arguments, &call.arguments, &functions.instances[instance].param_tys())
            }
            _ => self.unreachable(call.result),
        }
    }

    pub(super) fn apply_to(&mut self, callee: Ref, arguments: Vec<Ref>, given: &[Ty], params: &[Ty]) -> Result<Ref> {
        let typed = arguments.into_iter().zip(given.iter().zip(params));
        let arguments = typed.map(|(argument, (from, to))| self.convert(argument, *from, *to));
        Ok(Term::Apply(callee, tuple_of(arguments.collect::<Result<Vec<_>>>()?)).into())
    }

    /// What the callee calls its first parameter.
    pub(super) fn param_name(&self, call: usize) -> Option<Rc<str>> {
        let functions = &self.checker.functions;
        match &functions.instances[functions.calls[call].instance?].params.first()?.kind {
            PatternKind::Var(var) => var.name.clone(),
            _ => None,
        }
    }
}

fn bundle(instances: Vec<Ref>) -> Ref {
    <[Ref; 1]>::try_from(instances).map_or_else(tuple_of, |[only]| only)
}
