//! Dates and spans, JSON, arrays and collations.

use super::Elaborator;
use super::build::{integer, prim};
use crate::error::{Result, bug};
use crate::front::check::Site;
use crate::front::check::tree::Node;
use crate::front::check::ty::{Shape, Span, Ty};
use crate::ir::calculus::{Constant, Prim, Ref, Term};
use crate::ir::native::{Calendar, JsonPart, Native, Temporal};
use crate::ir::syntax::{Arithmetic, Method};
use crate::ir::types::{Base, Kind};
use std::rc::Rc;

impl Elaborator<'_, '_> {
    pub(super) fn native(&mut self, operation: Native, operands: impl Into<Vec<Ref>>, ty: Ty) -> Result<Ref> {
        Ok(Term::Native(operation, operands.into(), self.export(ty)?).into())
    }

    pub(super) fn text_or_time(&mut self, text: &Rc<str>, ty: Ty, site: Site) -> Result<Ref> {
        match self.checker.temporal_literal(text, ty, site)? {
            Some((kind, text)) => self.native(Native::Literal(kind, text.into()), [], ty),
            None => Ok(Term::Constant(Constant::Text(text.clone()), Base::Text).into()),
        }
    }

    /// An array as a list. Anything else, and what is that list already, stays as it is.
    pub(super) fn as_list(&mut self, term: Ref, ty: Ty) -> Result<Ref> {
        match self.shape(ty) {
            Shape::Array(element, line) if !matches!(*term, Term::Native(Native::Elements(_), ..)) => {
                let list = self.export(*element)?.collection(Kind::List);
                Ok(Term::Native(Native::Elements(line.clone()), vec![term], list).into())
            }
            _ => Ok(term),
        }
    }

    pub(super) fn shift_or_difference(
        &mut self,
        sign: Arithmetic,
        kind: Temporal,
        [time, other]: [Ref; 2],
        other_ty: Ty,
        ty: Ty,
    ) -> Result<Ref> {
        let (operation, other) = match (self.shape(other_ty), sign) {
            (Shape::Span(Span::Of(unit)), Arithmetic::Add) => (Calendar::Shift(*unit), other),
            (Shape::Span(Span::Of(unit)), _) => (Calendar::Shift(*unit), prim(Prim::Negate, [other], Base::I64)),
            _ => (Calendar::Elapsed, other),
        };
        self.native(Native::Calendar(operation, kind), [time, other], ty)
    }

    /// `None` for any other method.
    pub(super) fn native_method(
        &mut self,
        method: Method,
        terms: &[Ref],
        operands: &[Node],
        ty: Ty,
    ) -> Result<Option<Ref>> {
        let scaled = |by, factor| prim(Prim::Arithmetic(by), [terms[0].clone(), integer(factor, Base::I64)], Base::I64);
        let operation = match method {
            Method::Months | Method::Days | Method::Seconds | Method::NumSeconds => return Ok(Some(terms[0].clone())),
            Method::Hours => return Ok(Some(scaled(Arithmetic::Mul, 3600))),
            Method::Minutes => return Ok(Some(scaled(Arithmetic::Mul, 60))),
            Method::NumDays => return Ok(Some(scaled(Arithmetic::Div, 86_400))),
            Method::NumHours => return Ok(Some(scaled(Arithmetic::Div, 3600))),
            Method::NumMinutes => return Ok(Some(scaled(Arithmetic::Div, 60))),
            Method::Collated => Native::Collated,
            Method::Get if self.base(operands[1].ty) == Base::Text => Native::Json(JsonPart::Member),
            Method::Get => Native::Json(JsonPart::Item),
            Method::AsStr => Native::Json(JsonPart::Text),
            Method::AsI64 => Native::Json(JsonPart::Integer),
            Method::AsF64 => Native::Json(JsonPart::Float),
            Method::AsBool => Native::Json(JsonPart::Bool),
            Method::AsArray => Native::JsonItems,
            _ => match Calendar::of(method) {
                Some(operation) => {
                    let kind = self.checker.temporal(operands[0].ty).unwrap_or_else(|| bug("a date is of no kind"));
                    Native::Calendar(operation, kind)
                }
                None => return Ok(None),
            },
        };
        self.native(operation, terms, ty).map(Some)
    }
}
