//! The contractions of Ricciotti and Cheney's NRCλ(Set, Bag), then a few for `let`, `if` and options.
//!
//! A rule for comprehensions or `where` stands for both its set form and its bag form.

use super::terms::Copier;
use crate::interpret::{constant, primitive};
use crate::typing::Types;
use crate::value::Value;
use nrc_compiler::ir::calculus::Term::{
    self, Apply, Distinct, Empty, For, If, IsEmpty, IsSome, Lambda, Let, Payload, Project, Promote, Record, Singleton,
    Union, Where,
};
use nrc_compiler::ir::calculus::{Constant, Prim, Ref};
use nrc_compiler::ir::types::Kind::{Bag, Set};
use nrc_compiler::ir::types::{Base, Engine, Type, field};

pub struct Context<'a> {
    pub types: &'a Types,
    pub copier: &'a mut Copier,
    pub engine: Engine,
}

pub struct Rule {
    pub name: &'static str,
    pub contract: fn(&Term, &mut Context) -> Option<Ref>,
}

/// Each rule is `name: redex, part => its shape, … => contractum;`.
macro_rules! rules {
    (|$term:ident, $cx:ident| $($name:literal: $redex:pat $(, $part:expr => $shape:pat)* => $result:expr;)*) => {
        #[allow(unused_variables, unused_parens)]
        pub const RULES: &[Rule] = &[$(Rule {
            name: $name,
            contract: |$term, $cx| {
                let $redex = $term else { return None };
                $(let $shape = $part else { return None };)*
                Some(Ref::from($result))
            },
        },)*];
    };
}

rules! { |term, cx|
    "beta": Apply(f, n), &**f => Lambda(x, _, m) => cx.copier.substitute(m, x, n);
    "projection": Project(r, label), &**r => Record(fields) => field(fields, label)?.clone();
    "constants": Term::Prim(prim, operands, base) => fold(prim, operands, base, cx.engine)?;

    "for-empty-body": For(Bag | Set, _, _, m), &**m => Empty(..) => cx.empty(term);
    "for-empty-source": For(Bag | Set, _, n, _), &**n => Empty(..) => cx.empty(term);
    "for-singleton": For(Bag | Set, x, n, m), &**n => Singleton(_, item) => cx.copier.substitute(m, x, item);
    "for-union-body": For(k, x, r, body), &**body => Union(m, n)
        => Union(For(*k, x.clone(), r.clone(), m.clone()).into(), cx.copier.copy(&For(*k, x.clone(), r.clone(), n.clone())));
    "for-union-source": For(k, x, source, m), &**source => Union(n, r)
        => Union(For(*k, x.clone(), n.clone(), m.clone()).into(), cx.copier.copy(&For(*k, x.clone(), r.clone(), m.clone())));
    "for-for": For(k @ (Bag | Set), y, source, m), &**source => For(_, x, n, r)
        => For(*k, x.clone(), n.clone(), For(*k, y.clone(), r.clone(), m.clone()).into());
    "set-for-where": For(Set, x, source, m), &**source => Where(n, r)
        => Where(n.clone(), For(Set, x.clone(), r.clone(), m.clone()).into());
    "bag-for-where": For(Bag, x, source, m), &**source => Where(n, r)
        => For(Bag, x.clone(), r.clone(), Where(n.clone(), m.clone()).into());

    "where-true": Where(c, m), &**c => Term::Constant(Constant::Bool(true), _) => m.clone();
    "where-false": Where(c, _), &**c => Term::Constant(Constant::Bool(false), _) => cx.empty(term);
    "where-empty": Where(_, m), &**m => Empty(..) => cx.empty(term);
    "where-union": Where(m, body), &**body => Union(n, r)
        => Union(Where(m.clone(), n.clone()).into(), Where(cx.copier.copy(m), r.clone()).into());
    "where-for": Where(m, body), &**body => For(k @ (Bag | Set), x, r, n)
        => For(*k, x.clone(), r.clone(), Where(m.clone(), n.clone()).into());
    "where-where": Where(m, body), &**body => Where(n, r)
        => Where(Term::Prim(Prim::And, vec![m.clone(), n.clone()], Base::Bool).into(), r.clone());
    "empty-of-relation": IsEmpty(m), cx.types.get(m) => Type::Collection(k @ (Bag | Set), element), is_row(element) => false
        => IsEmpty(For(*k, cx.copier.fresh(), m.clone(), Singleton(*k, Record(Vec::new()).into()).into()).into());

    "distinct-empty": Distinct(m), &**m => Empty(..) => cx.empty(term);
    "distinct-singleton": Distinct(m), &**m => Singleton(_, item) => Singleton(Set, item.clone());
    "distinct-union": Distinct(bag), &**bag => Union(m, n) => Union(Distinct(m.clone()).into(), Distinct(n.clone()).into());
    "distinct-promote": Distinct(bag), &**bag => Promote(m) => m.clone();
    "distinct-for": Distinct(bag), &**bag => For(_, x, n, m)
        => For(Set, x.clone(), Distinct(n.clone()).into(), Distinct(m.clone()).into());
    "distinct-where": Distinct(bag), &**bag => Where(m, n) => Where(m.clone(), Distinct(n.clone()).into());
    "promote-empty": Promote(m), &**m => Empty(..) => cx.empty(term);
    "promote-singleton": Promote(m), &**m => Singleton(_, item) => Singleton(Bag, item.clone());
    "promote-where": Promote(set), &**set => Where(m, n) => Where(m.clone(), Promote(n.clone()).into());

    "let": Let(bindings, body), &bindings[..] => [(x, n), rest @ ..]
        => cx.copier.substitute(&if rest.is_empty() { (**body).clone() } else { Let(rest.to_vec(), body.clone()) }, x, n);
    "if-constant": If(c, m, n), &**c => Term::Constant(Constant::Bool(holds), _) => if *holds { m } else { n }.clone();
    "if-collection": If(c, m, n), cx.types.get(term).kind() => Some(Bag | Set)
        => Union(Where(c.clone(), m.clone()).into(), Where(not(cx.copier.copy(c)), n.clone()).into());
    "if-projection": Project(r, label), &**r => If(c, m, n)
        => If(c.clone(), Project(m.clone(), label.clone()).into(), Project(n.clone(), label.clone()).into());
    "if-application": Apply(f, r), &**f => If(c, m, n)
        => If(c.clone(), Apply(m.clone(), r.clone()).into(), Apply(n.clone(), cx.copier.copy(r)).into());
    "is-some": IsSome(m), &**m => (Term::Some(_) | Term::None(_))
        => Term::Constant(Constant::Bool(matches!(**m, Term::Some(_))), Base::Bool);
    "payload": Payload(m), &**m => Term::Some(content) => content.clone();
    "unwrap": Term::Unwrap(m, _), &**m => Term::Some(content) => content.clone();
    "list-as-bag": Term::Unordered(m), &**m => Term::List(items)
        => items.iter().map(|item| Singleton(Bag, item.clone())).reduce(|a, b| Union(a.into(), b.into()))?;
    "empty-list-as-bag": Term::Unordered(m), &**m => Empty(..) => cx.empty(term);
}

impl Context<'_> {
    fn empty(&self, like: &Term) -> Term {
        let ty = self.types.get(like);
        Empty(ty.kind().expect("the term is a collection"), ty.inner().clone())
    }
}

fn is_row(ty: &Type) -> bool {
    matches!(ty, Type::Record(_, fields) if fields.iter().all(|(_, field)| field.base().is_some()))
}

fn not(condition: Ref) -> Ref {
    Term::Prim(Prim::Not, vec![condition], Base::Bool).into()
}

fn fold(prim: &Prim, operands: &[Ref], base: &Base, engine: Engine) -> Option<Term> {
    let value = |operand: &Ref| if let Term::Constant(it, _) = &**operand { Some(constant(it)) } else { None };
    let folded = match primitive(prim, &operands.iter().map(value).collect::<Option<Vec<_>>>()?, base, engine).ok()? {
        Value::Bool(it) => Constant::Bool(it),
        Value::Int(it) => Constant::Int(it),
        Value::Float(it) => Constant::Float(it.0.to_bits()),
        Value::Text(it) => Constant::Text(it),
        _ => return None,
    };
    Some(Term::Constant(folded, base.clone()))
}
