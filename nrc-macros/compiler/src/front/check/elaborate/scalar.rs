//! Literals, operators, and the methods of numbers, text and `Option`s.

use super::Elaborator;
use super::build::{boolean, branch, compare, equal, integer, is_some, not, payload, prim, some, test};
use crate::error::{Result, bug};
use crate::front::check::tree::Node;
use crate::front::check::ty::{Shape, Ty};
use crate::ir::calculus::{Constant, Math, Prim, Ref, Term};
use crate::ir::syntax::{Arithmetic, Comparison, Literal, Method, Operator};
use crate::ir::types::{Base, Label};
use crate::limits;

impl Elaborator<'_, '_> {
    pub(super) fn literal(&self, literal: &Literal, ty: Ty) -> Result<Ref> {
        let base = self.base(ty);
        let constant = match literal {
            Literal::Bool(value) => Constant::Bool(*value),
            Literal::Int(value, _) => return Ok(integer(*value as i64, base)),
            Literal::Float(digits, _) if base == Base::Decimal => Constant::Decimal(digits.clone()),
            Literal::Float(digits, _) => {
                let value = if base == Base::F32 { digits.parse::<f32>().map(f64::from) } else { digits.parse() };
                match value.ok().filter(|value| value.is_finite()) {
                    Some(value) => Constant::Float(value.to_bits()),
                    None => {
                        return self.checker.fail(self.site, format!("the literal `{digits}` does not fit in `f32`"));
                    }
                }
            }
            Literal::Text(text) => Constant::Text(text.clone()),
            Literal::Bytes(bytes) => Constant::Bytes(bytes.clone()),
        };
        Ok(Term::Constant(constant, base).into())
    }

    pub(super) fn negate(&mut self, operand: &Node) -> Result<Ref> {
        Ok(prim(Prim::Negate, [self.term(operand)?], self.base(operand.ty)))
    }

    pub(super) fn cast(&mut self, operand: &Node, ty: Ty) -> Result<Ref> {
        let term = self.term(operand)?;
        Ok(if self.base(operand.ty) == self.base(ty) { term } else { prim(Prim::Cast, [term], self.base(ty)) })
    }

    pub(super) fn binary(&mut self, operator: Operator, [left, right]: &[Node; 2], ty: Ty) -> Result<Ref> {
        let (a, b) = (self.term(left)?, self.term(right)?);
        if let Operator::Arithmetic(sign @ (Arithmetic::Add | Arithmetic::Sub)) = operator {
            if let Some(kind) = self.checker.temporal(left.ty) {
                return self.shift_or_difference(sign, kind, [a, b], right.ty, ty);
            }
            let (a, b) = (self.convert(a, left.ty, ty)?, self.convert(b, right.ty, ty)?);
            return self.operation(operator, a, b, ty, ty);
        }
        self.operation(operator, a, b, left.ty, right.ty)
    }

    fn operation(&mut self, operator: Operator, a: Ref, b: Ref, left: Ty, right: Ty) -> Result<Ref> {
        Ok(match operator {
            Operator::And => test(Prim::And, [a, b]),
            Operator::Or => test(Prim::Or, [a, b]),
            Operator::In => {
                let among = self.convert_collection(b, right, self.kind(right), left)?;
                self.comparing(Term::Contains(among, a), left)?
            }
            Operator::Range { is_closed } => Term::Range { ends: [a, b], is_closed }.into(),
            Operator::Compare(Comparison::Eq) => self.comparing(Term::Equal(a, b), left)?,
            Operator::Compare(Comparison::Ne) => not(self.comparing(Term::Equal(a, b), left)?),
            Operator::Compare(comparison) => self.compare(comparison, a, b, left)?,
            Operator::Bits(bits) => prim(Prim::Bits(bits), [a, b], self.base(left)),
            Operator::Arithmetic(_) if self.base(left) == Base::Text => prim(Prim::Concat, [a, b], Base::Text),
            Operator::Arithmetic(arithmetic) => prim(Prim::Arithmetic(arithmetic), [a, b], self.base(left)),
        })
    }

    pub(super) fn between(&mut self, [value, low, high]: &[Node; 3], is_closed: bool) -> Result<Ref> {
        let (term, ends) = (self.term(value)?, [self.term(low)?, self.term(high)?]);
        let is_optional = matches!(self.shape(value.ty), Shape::Option(_));
        self.share(term, |this, term| {
            let (content, ty) =
                if is_optional { (payload(term), this.inner(value.ty)) } else { (term.clone(), value.ty) };
            let content = this.convert(content, ty, low.ty)?;
            let tests = [Comparison::Ge, if is_closed { Comparison::Le } else { Comparison::Lt }].into_iter().zip(ends);
            let tests = tests.map(|(comparison, end)| this.compare(comparison, content.clone(), end, low.ty));
            let is_inside = test(Prim::And, tests.collect::<Result<Vec<_>>>()?);
            Ok(if is_optional { branch(is_some(term), is_inside, boolean(false)) } else { is_inside })
        })
    }

    /// `(a, rest) <= (b, rest')` is `a < b || a == b && rest <= rest'`.
    fn compare(&mut self, comparison: Comparison, a: Ref, b: Ref, ty: Ty) -> Result<Ref> {
        if !matches!(self.shape(ty), Shape::Record(..)) {
            return Ok(test(Prim::Compare(comparison), [a, b]));
        }
        if self.exporter.measure(ty, self.site)?.1 > limits::NESTING {
            return self
                .checker
                .fail(self.site, limits::too_large("items in tuples compared by order", limits::NESTING));
        }
        let strict =
            if matches!(comparison, Comparison::Lt | Comparison::Le) { Comparison::Lt } else { Comparison::Gt };
        self.share(a, |this, a| {
            this.share(b, |this, b| {
                let mut pairs = Vec::new();
                this.pair_items(a, b, ty, &mut pairs);
                let Some(last) = pairs.pop() else { return Ok(boolean(comparison != strict)) };
                Ok(pairs.into_iter().rfold(test(Prim::Compare(comparison), last), |rest, [a, b]| {
                    let tie = test(Prim::And, [equal(a.clone(), b.clone()), rest]);
                    test(Prim::Or, [test(Prim::Compare(strict), [a, b]), tie])
                }))
            })
        })
    }

    fn pair_items(&self, a: &Ref, b: &Ref, ty: Ty, pairs: &mut Vec<[Ref; 2]>) {
        match self.shape(ty) {
            Shape::Record(_, fields) => {
                for (label, ty) in &**fields {
                    let [a, b] = (if *label == Label::Reversed { [b, a] } else { [a, b] })
                        .map(|it| Ref::from(Term::Project(it.clone(), label.clone())));
                    self.pair_items(&a, &b, *ty, pairs);
                }
            }
            Shape::Void => {}
            _ => pairs.push([a.clone(), b.clone()]),
        }
    }

    pub(super) fn method(&mut self, method: Method, operands: &[Node], call: Option<usize>, ty: Ty) -> Result<Ref> {
        let mut terms = self.terms(operands)?;
        terms[0] = self.as_list(terms[0].clone(), operands[0].ty)?;
        match self.shape(operands[0].ty) {
            _ if let Some(term) = self.native_method(method, &terms, operands, ty)? => Ok(term),
            Shape::Collection(..) | Shape::Array(..) => self.collection_method(method, &terms, operands, call, ty),
            Shape::Option(_) if method == Method::Unwrap => Ok(Term::Unwrap(terms[0].clone(), self.export(ty)?).into()),
            Shape::Option(_) => {
                self.share(terms[0].clone(), |this, option| this.option_method(method, option, &terms, call, ty))
            }
            _ => self.base_method(method, terms, self.base(operands[0].ty), ty),
        }
    }

    fn option_method(
        &mut self,
        method: Method,
        option: &Ref,
        terms: &[Ref],
        call: Option<usize>,
        ty: Ty,
    ) -> Result<Ref> {
        let (given, given_ty) = match call {
            Some(call) => {
                (self.apply(call, terms[1].clone(), vec![payload(option)])?, self.checker.functions.calls[call].result)
            }
            None => (payload(option), ty),
        };
        let (present, absent) = match method {
            Method::IsSome => return Ok(is_some(option)),
            Method::IsNone => return Ok(not(is_some(option))),
            Method::IsSomeAnd | Method::IsNoneOr => {
                (self.convert(given, given_ty, ty)?, boolean(method == Method::IsNoneOr))
            }
            Method::Map => (some(given), self.none(given_ty)?),
            Method::AndThen => (self.convert(given, given_ty, ty)?, self.none(self.inner(ty))?),
            Method::Or => (option.clone(), terms[1].clone()),
            Method::UnwrapOr => (given, terms[1].clone()),
            _ => bug("a method of another type was applied to an option"),
        };
        Ok(branch(is_some(option), present, absent))
    }

    fn base_method(&mut self, method: Method, terms: Vec<Ref>, base: Base, ty: Ty) -> Result<Ref> {
        let lowercase = |text: &Ref| prim(Prim::Lowercase, [text.clone()], Base::Text);
        let operation = match method {
            Method::IsEmpty => {
                let empty = if base == Base::Text { Constant::Text("".into()) } else { Constant::Bytes([].into()) };
                return Ok(equal(terms[0].clone(), Term::Constant(empty, base).into()));
            }
            Method::EqIgnoreAsciiCase => return Ok(equal(lowercase(&terms[0]), lowercase(&terms[1]))),
            Method::CheckedDiv => return self.checked_div(terms[0].clone(), terms[1].clone(), self.inner(ty)),
            Method::ToString if base == Base::Text => return Ok(terms[0].clone()),
            Method::ToString => Prim::ToText,
            Method::Contains => Prim::Contains,
            Method::StartsWith => Prim::StartsWith,
            Method::EndsWith => Prim::EndsWith,
            Method::Len => Prim::Len,
            Method::TrimAscii => Prim::Trim,
            Method::TrimAsciiStart => Prim::TrimStart,
            Method::TrimAsciiEnd => Prim::TrimEnd,
            Method::CountChars => Prim::CountChars,
            Method::SkipChars => Prim::SkipChars,
            Method::TakeChars => Prim::TakeChars,
            Method::StripPrefix | Method::StripSuffix | Method::SplitOnce => {
                return self.text_without(method, terms[0].clone(), terms[1].clone(), ty);
            }
            Method::Sqrt => Prim::Math(Math::Sqrt),
            Method::Exp => Prim::Math(Math::Exp),
            Method::Ln => Prim::Math(Math::Ln),
            Method::Log10 => Prim::Math(Math::Log10),
            Method::Powf => Prim::Math(Math::Power),
            Method::Powi => {
                return Ok(prim(
                    Prim::Math(Math::Power),
                    [terms[0].clone(), prim(Prim::Cast, [terms[1].clone()], Base::F64)],
                    base,
                ));
            }
            Method::Signum if base.is_float() => Prim::Math(Math::Signum),
            Method::Signum => return self.share(terms[0].clone(), |_, number| Ok(signum(number, &base))),
            Method::Clamp => return self.clamp(&terms, ty),
            Method::Replace => Prim::Replace,
            Method::ToAsciiLowercase => Prim::Lowercase,
            Method::ToAsciiUppercase => Prim::Uppercase,
            Method::Like => Prim::Like,
            Method::Abs => Prim::Abs,
            Method::Least => Prim::Least,
            Method::Greatest => Prim::Greatest,
            Method::Round => Prim::Round,
            Method::Floor => Prim::Floor,
            Method::Ceil => Prim::Ceil,
            _ => bug("a method of another type was applied to a number or text"),
        };
        Ok(prim(operation, terms, self.base(ty)))
    }

    fn clamp(&mut self, terms: &[Ref], ty: Ty) -> Result<Ref> {
        self.share(terms[1].clone(), |this, min| {
            this.share(terms[2].clone(), |this, max| {
                let raised = prim(Prim::Greatest, [terms[0].clone(), min.clone()], this.base(ty));
                let clamped = prim(Prim::Least, [raised, max.clone()], this.base(ty));
                this.missing_unless(compare(min.clone(), Comparison::Le, max.clone()), clamped, ty)
            })
        })
    }

    fn checked_div(&mut self, a: Ref, b: Ref, ty: Ty) -> Result<Ref> {
        let base = self.base(ty);
        let is = |term: &Ref, value: i64| equal(term.clone(), integer(value, base.clone()));
        self.share(a, |this, a| {
            this.share(b, |this, b| {
                let fails = match &base {
                    Base::Int(int) if int.range().0 < 0 => {
                        test(Prim::Or, [is(b, 0), test(Prim::And, [is(a, int.range().0), is(b, -1)])])
                    }
                    _ => is(b, 0),
                };
                let quotient = prim(Prim::Arithmetic(Arithmetic::Div), [a.clone(), b.clone()], base.clone());
                Ok(branch(fails, this.none(ty)?, some(quotient)))
            })
        })
    }
}

fn signum(number: &Ref, base: &Base) -> Ref {
    let constant = |value| integer(value, base.clone());
    let is = |comparison| compare(number.clone(), comparison, constant(0));
    branch(is(Comparison::Gt), constant(1), branch(is(Comparison::Lt), constant(-1), constant(0)))
}
