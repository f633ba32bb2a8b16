//! Templates, their instances, and calls.

use super::Env;
use crate::error::{Result, fail};
use crate::front::check::solve::Rule;
use crate::front::check::tree::{Body, Call, Closure, Instance, Node, NodeKind, Template};
use crate::front::check::ty::{Shape, Ty, Unknown};
use crate::front::check::{Checker, Outcome, Site};
use crate::ir::definitions::Scope;
use crate::ir::syntax::{self, Expr, Function, Param, TypeExpr};
use proc_macro2::Span;
use std::rc::Rc;

impl<'a> Checker<'a> {
    /// Makes the template of a `query_fn!` function. It has no `position` if it is the code being checked.
    pub(in crate::front::check) fn define(
        &mut self,
        function: &'a Function,
        scope: &'a Scope,
        position: Option<usize>,
    ) -> Result<usize> {
        let Function { params, result, ident, .. } = function;
        let body = match &function.body {
            syntax::Body::Expr(body) => Body::Expr(body),
            syntax::Body::Extern(name) if result.is_some() && params.iter().all(|it| it.ty.is_some()) => {
                Body::Extern(name)
            }
            syntax::Body::Extern(_) => {
                return fail(ident.span(), "an `extern fn` needs all its types, as in `extern fn f(x: i64) -> i64;`");
            }
        };
        let (result, env, span) = (result.as_ref(), Env::new(scope), ident.span());
        self.functions.templates.push(Template { params, result, body, env, owner: position, span, instances: vec![] });
        let template = self.functions.templates.len() - 1;
        self.functions.defined.extend(position.map(|position| (position, template)));
        Ok(template)
    }

    pub(super) fn template(
        &mut self,
        params: &'a [Param],
        result: Option<&'a TypeExpr>,
        body: &'a Expr,
        span: Span,
        env: Env<'a>,
    ) -> usize {
        let (body, owner) = (Body::Expr(body), env.call.and_then(|call| call.within));
        self.functions.templates.push(Template { params, result, body, env, owner, span, instances: vec![] });
        self.functions.templates.len() - 1
    }

    pub(super) fn closure_of(&mut self, template: usize) -> usize {
        self.functions.closures.push(Closure { template, instances: vec![] });
        self.functions.closures.len() - 1
    }

    pub(super) fn closure(&mut self, template: usize) -> Result<Node> {
        let closure = self.closure_of(template);
        Ok(Node { kind: NodeKind::Closure(closure), ty: self.types.add(Shape::Closure(closure)) })
    }

    pub(super) fn call(&mut self, callee: &'a Expr, arguments: &'a [Expr], env: Env<'a>, site: Site) -> Result<Node> {
        let (callee, nodes) = (self.infer(callee, env)?, self.infer_all(arguments, env)?);
        let sites = arguments.iter().map(|argument| env.site(argument.span)).collect();
        let (call, ty) = self.apply(callee.ty, nodes.iter().map(|node| node.ty).collect(), sites, site)?;
        Ok(Node { kind: NodeKind::Call(call, Box::new(callee), nodes), ty })
    }

    /// A call that the user did not write. Gives it and its result.
    pub(in crate::front::check) fn call_with(
        &mut self,
        callee: Ty,
        arguments: &[Ty],
        site: Site,
    ) -> Result<(usize, Ty)> {
        self.apply(callee, arguments.to_vec(), vec![site; arguments.len()], site)
    }

    fn apply(&mut self, callee: Ty, arguments: Vec<Ty>, sites: Vec<Site>, site: Site) -> Result<(usize, Ty)> {
        let call = self.functions.calls.len();
        self.functions.calls.push(Call { callee, arguments, result: Ty::VOID, instance: None });
        let result = self.derive(Rule::Apply(call, sites), site)?;
        self.functions.calls[call].result = result;
        Ok((call, result))
    }

    /// A parameter type to be settled by calls, for each parameter of the function.
    pub(in crate::front::check) fn open_params(&mut self, function: Ty) -> Rc<[Ty]> {
        (0..self.arity(function).unwrap_or(0)).map(|_| self.types.unknown(Unknown::Parameter)).collect()
    }

    fn arity(&self, function: Ty) -> Option<usize> {
        match self.types.shape(function) {
            Shape::Function(params, _) => Some(params.len()),
            Shape::Closure(closure) => {
                Some(self.functions.templates[self.functions.closures[*closure].template].params.len())
            }
            _ => None,
        }
    }

    pub(in crate::front::check) fn try_apply(&mut self, call: usize, sites: &[Site], site: Site) -> Result<Option<Ty>> {
        let (callee, arguments) = (self.functions.calls[call].callee, self.functions.calls[call].arguments.clone());
        self.check_callable(callee, &arguments, site)?;
        match self.types.shape(callee).clone() {
            Shape::Function(params, result) => {
                for ((argument, param), site) in arguments.iter().zip(&*params).zip(sites) {
                    self.coerce(*argument, *param, *site)?;
                }
                Ok(Some(result))
            }
            Shape::Closure(closure) => {
                let instance = self.instantiate(self.functions.closures[closure].template, &arguments, sites, site)?;
                if !self.functions.closures[closure].instances.contains(&instance) {
                    self.functions.closures[closure].instances.push(instance);
                }
                self.functions.calls[call].instance = Some(instance);
                Ok(Some(self.functions.instances[instance].body.ty))
            }
            Shape::Void => Ok(Some(Ty::VOID)),
            _ => Ok(None),
        }
    }

    fn check_callable(&self, callee: Ty, arguments: &[Ty], site: Site) -> Result<()> {
        match self.arity(callee) {
            None if self.types.is_void(callee) => Ok(()),
            None if self.types.freedom(callee).is_some_and(|freedom| freedom.host) => {
                self.fail(site, "a query cannot call Rust code; put the whole call in `#(…)`, or use `query_fn!`")
            }
            None if !self.types.is_awaited(callee) && self.types.freedom(callee).is_none() => {
                self.fail(site, format!("expected a function, such as `|x| …`, found {}", self.show(callee)))
            }
            Some(arity) if arity != arguments.len() => {
                let (plural, given) = (if arity == 1 { "" } else { "s" }, arguments.len());
                let is_packed =
                    matches!(arguments, [only] if matches!(self.types.shape(*only), Shape::Record(None, _)));
                let advice = if is_packed { "; a tuple is taken apart with `|(a, b)|`" } else { "" };
                self.fail(site, format!("this function takes {arity} argument{plural}, but is given {given}{advice}"))
            }
            _ if self.types.parts(arguments).contains(&self.types.root(callee)) => {
                self.fail(site, "a function cannot be applied to itself: its type would have to contain itself")
            }
            _ => Ok(()),
        }
    }

    fn instantiate(&mut self, template: usize, arguments: &[Ty], sites: &[Site], site: Site) -> Result<usize> {
        let Template { params, owner, mut env, .. } = self.functions.templates[template];
        env.call = owner.map(|owner| Site { span: site.span, within: site.within.or(Some(owner)) });
        let mut tys = arguments.to_vec();
        for ((param, ty), site) in params.iter().zip(&mut tys).zip(sites) {
            if let Some(written) = &param.ty {
                let argument = std::mem::replace(ty, self.annotation(written, env, *site)?);
                self.coerce(argument, *ty, *site)?;
            }
        }
        let known = &self.functions.templates[template].instances;
        if let Some(instance) = known.iter().find(|instance| self.serves(&self.functions.instances[**instance], &tys)) {
            return Ok(*instance);
        }
        let instance = self.new_instance(template, &tys, env)?;
        self.functions.instances.push(instance);
        self.functions.templates[template].instances.push(self.functions.instances.len() - 1);
        Ok(self.functions.instances.len() - 1)
    }

    /// Whether another call can share the instance. It cannot if it could settle the result in its own way.
    fn serves(&self, instance: &Instance, params: &[Ty]) -> bool {
        self.types.identical(&instance.param_tys(), params) && {
            let given = self.types.parts(params);
            self.types.parts(&[instance.body.ty]).iter().all(|part| match self.types.shape(*part) {
                Shape::Unknown(Unknown::Awaited) => true,
                Shape::Unknown(_) | Shape::Closure(_) => given.contains(part),
                _ => true,
            })
        }
    }

    fn new_instance(&mut self, template: usize, tys: &[Ty], mut env: Env<'a>) -> Result<Instance> {
        let Template { params, result, body, owner, span, .. } = self.functions.templates[template];
        let mut patterns = Vec::new();
        for (param, ty) in params.iter().zip(tys) {
            patterns.push(self.pattern(&param.pattern, *ty, &mut env)?);
        }
        let result = result.map(|result| self.annotation(result, env, env.site(span))).transpose()?;
        let body = match (body, result) {
            (Body::Extern(name), ty) => {
                self.extern_body(name, template, &mut patterns, ty.unwrap_or(Ty::VOID), env.site(span))?
            }
            // Its own definition was checked with as little to go on.
            _ if self.sketching && owner.is_some() && tys.iter().any(|ty| self.types.is_awaited(*ty)) => {
                Node { kind: NodeKind::None, ty: result.unwrap_or_else(|| self.types.unknown(Unknown::Awaited)) }
            }
            (Body::Expr(body), Some(result)) => self.check(body, result, env)?,
            (Body::Expr(body), None) => self.infer(body, env)?,
        };
        Ok(Instance { var: self.variable(None), params: patterns, body })
    }

    /// Checks each function of this macro that nothing calls, as far as can be done without its arguments.
    pub(in crate::front::check) fn check_uncalled(&mut self) -> Outcome<()> {
        self.sketching = true;
        let mut next = 0;
        while let Some(Template { params, owner, span, instances, .. }) = self.functions.templates.get(next) {
            if owner.is_none() && instances.is_empty() {
                let site = Site { span: *span, within: None };
                let arguments: Vec<_> = (0..params.len()).map(|_| self.types.unknown(Unknown::Awaited)).collect();
                self.instantiate(next, &arguments, &vec![site; arguments.len()], site)?;
                self.solve_partly()?;
            }
            next += 1;
        }
        Ok(())
    }
}
