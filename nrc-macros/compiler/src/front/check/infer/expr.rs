//! Expressions and operators.

use super::Env;
use super::variant::is_of_variants;
use crate::error::Result;
use crate::front::check::literals::may_be_temporal;
use crate::front::check::solve::{Need, Ranging, Rule};
use crate::front::check::tree::{Node, NodeKind};
use crate::front::check::ty::{Freedom, Shape, Ty, Unknown};
use crate::front::check::{Checker, Site};
use crate::ir::syntax::{Arithmetic, Binding, Comparison, Expr, ExprKind, Literal, Operator, TypeExpr};
use crate::ir::types::{Base, Int, Kind, Label, tuple};

impl<'a> Checker<'a> {
    /// Each case has a function of its own, which keeps this frame small in a deep recursion.
    pub(super) fn infer(&mut self, expr: &'a Expr, env: Env<'a>) -> Result<Node> {
        let site = env.site(expr.span);
        self.nested(site, |checker| match &expr.kind {
            ExprKind::Literal(literal) => checker.literal(literal, site),
            ExprKind::Path(path) => checker.path(path, env),
            ExprKind::Host(position) => checker.host(*position, env),
            ExprKind::None(content) => checker.none(content.as_deref(), env, site),
            ExprKind::Some(content) => checker.some(content, env),
            ExprKind::Tuple(items) => checker.record(tuple(items), env),
            ExprKind::Record(name, fields, base) => checker.braced(name.as_ref(), fields, base.as_deref(), env),
            ExprKind::List(items) => checker.list(items, env, site),
            ExprKind::Field(record, label) => checker.field(record, label, env, site),
            ExprKind::Closure(params, result, body) => {
                let template = checker.template(params, result.as_ref(), body, expr.span, env);
                checker.closure(template)
            }
            ExprKind::Call(callee, arguments) => checker.call(callee, arguments, env, site),
            ExprKind::Method(method, operands) => checker.method(*method, operands, env, site),
            ExprKind::Let(bindings, body) => checker.block(bindings, body, env),
            ExprKind::Parent(row, name) => {
                checker.infer(row, env).and_then(|row| checker.parent(row, name.clone(), site))
            }
            ExprKind::Children(operands, word) => checker.children(operands, word, env, site),
            ExprKind::Variant(ty, name) => checker.variant(ty, name, env),
            ExprKind::Reverse(key) => checker.record(vec![(Label::Reversed, key)], env),
            ExprKind::If(parts) => checker.conditional(expr, parts, env),
            ExprKind::Match(head, arms) => checker.matching(expr, head, arms, env),
            ExprKind::Not(operand) => checker.not(operand, env),
            ExprKind::Negate(operand) => checker.negate(operand, env, site),
            ExprKind::Binary(operator, operands) => checker.binary(*operator, operands, env, site),
            ExprKind::Cast(operand, base) => checker.cast(operand, base, env, site),
            ExprKind::Comprehension(comprehension) => checker.comprehension(comprehension, env, site),
        })
    }

    pub(super) fn check(&mut self, expr: &'a Expr, expected: Ty, env: Env<'a>) -> Result<Node> {
        let node = self.infer(expr, env)?;
        self.coerce(node.ty, expected, env.site(expr.span))?;
        Ok(node.converted(expected))
    }

    pub(super) fn infer_all(&mut self, exprs: &'a [Expr], env: Env<'a>) -> Result<Vec<Node>> {
        let mut nodes = Vec::with_capacity(exprs.len());
        for expr in exprs {
            nodes.push(self.infer(expr, env)?);
        }
        Ok(nodes)
    }

    pub(super) fn join(&mut self, a: Ty, b: Ty, site: Site) -> Result<Ty> {
        self.derive(Rule::Join(vec![(a, site), (b, site)]), site)
    }

    /// The type at which `==` compares the two.
    pub(in crate::front::check) fn equate(&mut self, a: Ty, b: Ty, operator: &'static str, site: Site) -> Result<Ty> {
        let is_array = |this: &Self, ty: Ty| matches!(this.types.shape(this.types.peel(ty).1), Shape::Array(..));
        // A list that meets an array becomes one.
        for (ty, other) in [(a, b), (b, a)] {
            if is_array(self, ty) || !is_array(self, other) {
                self.require(Need::Equatable(operator), ty, site)?;
            }
        }
        self.derive(Rule::Equate(a, b), site)
    }

    fn literal(&mut self, literal: &Literal, site: Site) -> Result<Node> {
        let ty = match literal {
            Literal::Bool(_) => Ty::BOOL,
            Literal::Text(text) => {
                self.first_nul = self.first_nul.or(text.contains('\0').then_some(site));
                if may_be_temporal(text) {
                    return Ok(Node {
                        kind: NodeKind::Text(text.clone(), site),
                        ty: self.types.unknown(Unknown::Text),
                    });
                }
                Ty::TEXT
            }
            Literal::Bytes(_) => self.base(&Base::Bytes, site),
            Literal::Int(value, suffix) => {
                let int = if let Some(Base::Int(int)) = suffix { *int } else { Int::I64 };
                match (i64::try_from(*value).ok().filter(|_| int.holds(*value)), suffix) {
                    (Some(_), Some(base)) => self.base(base, site),
                    (Some(value), None) => self.types.unknown(Unknown::Integer(value, value)),
                    (None, _) => {
                        return self.fail(site, format!("the literal `{value}` does not fit in `{}`", int.name()));
                    }
                }
            }
            Literal::Float(digits, suffix) => {
                let greatest = if *suffix == Some(Base::F32) { f32::MAX.into() } else { f64::MAX };
                match suffix {
                    _ if !digits.parse::<f64>().is_ok_and(|value| value.abs() <= greatest) => {
                        return self.fail(site, format!("the literal `{digits}` is too large for a float"));
                    }
                    Some(base) => self.base(base, site),
                    None => self.types.unknown(Unknown::Float),
                }
            }
        };
        Ok(Node { kind: NodeKind::Literal(literal.clone()), ty })
    }

    fn none(&mut self, content: Option<&'a TypeExpr>, env: Env<'a>, site: Site) -> Result<Node> {
        let content = match content {
            Some(written) => self.annotation(written, env, site)?,
            None => self.types.free(Freedom::default()),
        };
        Ok(Node { kind: NodeKind::None, ty: self.types.option(content) })
    }

    fn some(&mut self, content: &'a Expr, env: Env<'a>) -> Result<Node> {
        let content = self.infer(content, env)?;
        Ok(Node { ty: self.types.option(content.ty), kind: NodeKind::Some(Box::new(content)) })
    }

    fn list(&mut self, items: &'a [Expr], env: Env<'a>, site: Site) -> Result<Node> {
        let nodes = self.infer_all(items, env)?;
        self.list_of(nodes, items, env, site)
    }

    pub(super) fn list_of(&mut self, nodes: Vec<Node>, items: &[Expr], env: Env<'a>, site: Site) -> Result<Node> {
        let element =
            match nodes.iter().zip(items).map(|(node, item)| (node.ty, env.site(item.span))).collect::<Vec<_>>() {
                tys if tys.is_empty() => self.types.free(Freedom::default()),
                tys => self.derive(Rule::Join(tys), site)?,
            };
        let kind = NodeKind::List(nodes.into_iter().map(|node| node.converted(element)).collect());
        Ok(Node { kind, ty: self.types.collection(Kind::List, element) })
    }

    fn field(&mut self, record: &'a Expr, label: &Label, env: Env<'a>, site: Site) -> Result<Node> {
        let record = self.infer(record, env)?;
        let ty = self.derive(Rule::Field(record.ty, label.clone()), site)?;
        Ok(Node { kind: NodeKind::Field(Box::new(record), label.clone()), ty })
    }

    fn block(&mut self, bindings: &'a [Binding], body: &'a Expr, mut env: Env<'a>) -> Result<Node> {
        let bindings = self.bindings(bindings, &mut env)?;
        let body = self.infer(body, env)?;
        Ok(Node { ty: body.ty, kind: NodeKind::Let(bindings, Box::new(body)) })
    }

    fn conditional(&mut self, whole: &Expr, [test, then, otherwise]: &'a [Expr; 3], env: Env<'a>) -> Result<Node> {
        let (condition, a, b) = (self.check(test, Ty::BOOL, env)?, self.infer(then, env)?, self.infer(otherwise, env)?);
        let (ty, mut parts) =
            self.arms(whole, &[test], vec![(a, env.site(then.span)), (b, env.site(otherwise.span))], env)?;
        parts.insert(0, condition);
        Ok(Node { kind: NodeKind::If(parts), ty })
    }

    fn not(&mut self, operand: &'a Expr, env: Env<'a>) -> Result<Node> {
        Ok(Node { kind: NodeKind::Not(Box::new(self.check(operand, Ty::BOOL, env)?)), ty: Ty::BOOL })
    }

    fn negate(&mut self, operand: &'a Expr, env: Env<'a>, site: Site) -> Result<Node> {
        let operand = self.infer(operand, env)?;
        self.require(Need::Signed, operand.ty, site)?;
        Ok(Node { ty: operand.ty, kind: NodeKind::Negate(Box::new(operand)) })
    }

    fn cast(&mut self, operand: &'a Expr, base: &Base, env: Env<'a>, site: Site) -> Result<Node> {
        let operand = self.infer(operand, env)?;
        self.require(Need::Castable { to_integer: matches!(base, Base::Int(_)) }, operand.ty, site)?;
        Ok(Node { kind: NodeKind::Cast(Box::new(operand)), ty: self.base(base, site) })
    }

    fn binary(&mut self, operator: Operator, [left, right]: &'a [Expr; 2], env: Env<'a>, site: Site) -> Result<Node> {
        if let (Operator::In, ExprKind::Binary(Operator::Range { is_closed }, ends)) = (operator, &right.kind) {
            return self.between(left, ends, *is_closed, env, site);
        }
        let operands = [self.infer(left, env)?, self.infer(right, env)?];
        let sites = [left, right].map(|operand| env.site(operand.span));
        for (own, other) in [(0, 1), (1, 0)].into_iter().filter(|_| matches!(operator, Operator::Compare(_))) {
            if let NodeKind::Literal(Literal::Text(text)) = &operands[own].kind {
                self.temporal_literal(text, self.types.peel(operands[other].ty).1, sites[own])?;
            }
        }
        self.operation(operator, operands, sites, is_of_variants(left) || is_of_variants(right), site)
    }

    fn operation(
        &mut self,
        operator: Operator,
        [a, b]: [Node; 2],
        sites: [Site; 2],
        is_match: bool,
        site: Site,
    ) -> Result<Node> {
        let mut alike = |need: Need| {
            self.require(need, a.ty, site)?;
            self.require(need, b.ty, site)?;
            self.join(a.ty, b.ty, site)
        };
        let common = match operator {
            Operator::Arithmetic(sign @ (Arithmetic::Add | Arithmetic::Sub)) => {
                let ty = self.derive(Rule::Additive(sign, a.ty, b.ty), site)?;
                return Ok(Node { kind: NodeKind::Binary(operator, Box::new([a, b])), ty });
            }
            Operator::Bits(bits) => alike(Need::Bits(bits))?,
            Operator::Arithmetic(arithmetic) => alike(Need::Number(arithmetic.symbol()))?,
            Operator::Range { .. } => {
                self.coerce(a.ty, Ty::I64, sites[0])?;
                self.coerce(b.ty, Ty::I64, sites[1])?;
                let kind = NodeKind::Binary(operator, Box::new([a.converted(Ty::I64), b.converted(Ty::I64)]));
                return Ok(Node { kind, ty: self.types.collection(Kind::List, Ty::I64) });
            }
            Operator::Compare(Comparison::Eq | Comparison::Ne) if is_match => {
                self.derive(Rule::Equate(a.ty, b.ty), site)?
            }
            Operator::Compare(equality @ (Comparison::Eq | Comparison::Ne)) => {
                self.equate(a.ty, b.ty, equality.symbol(), site)?
            }
            Operator::Compare(comparison) => {
                self.require(Need::Comparable(comparison.symbol()), a.ty, site)?;
                self.require(Need::Comparable(comparison.symbol()), b.ty, site)?;
                self.derive(Rule::Order(a.ty, b.ty), site)?
            }
            Operator::Or if matches!(self.types.shape(a.ty), Shape::Base(Base::Text)) => {
                return self.fail(site, "`||` needs a `bool` on each side; text is joined with `+`");
            }
            Operator::And | Operator::Or => {
                self.coerce(a.ty, Ty::BOOL, sites[0])?;
                self.coerce(b.ty, Ty::BOOL, sites[1])?;
                Ty::BOOL
            }
            Operator::In => {
                let element = self.derive(Rule::Element(b.ty, Ranging::Set), sites[1])?;
                let common = if is_match {
                    self.derive(Rule::Equate(a.ty, element), site)
                } else {
                    self.equate(a.ty, element, "in", site)
                }?;
                return Ok(Node { kind: NodeKind::Binary(operator, Box::new([a.converted(common), b])), ty: Ty::BOOL });
            }
        };
        let ty = if matches!(operator, Operator::Arithmetic(_) | Operator::Bits(_)) { common } else { Ty::BOOL };
        Ok(Node { kind: NodeKind::Binary(operator, Box::new([a.converted(common), b.converted(common)])), ty })
    }
}
