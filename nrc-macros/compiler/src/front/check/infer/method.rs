//! The type of each method.

use super::Env;
use crate::error::Result;
use crate::front::check::solve::{Need, Ranging, Rule};
use crate::front::check::tree::{Node, NodeKind};
use crate::front::check::ty::{Shape, Span, Ty};
use crate::front::check::{Checker, Site};
use crate::ir::native::Unit;
use crate::ir::syntax::{Expr, ExprKind, Method};
use crate::ir::types::Kind;

impl<'a> Checker<'a> {
    pub(super) fn method(&mut self, method: Method, operands: &'a [Expr], env: Env<'a>, site: Site) -> Result<Node> {
        let mut nodes = vec![self.infer(&operands[0], env)?];
        let sites: Vec<_> = operands[1..].iter().map(|argument| env.site(argument.span)).collect();
        nodes.extend(self.infer_all(&operands[1..], env)?);
        if !method.takes_function() {
            return self.plain_method(method, nodes, &sites, site);
        }
        let element = match method {
            Method::Any | Method::All => self.derive(Rule::Element(nodes[0].ty, Ranging::Set), site)?,
            Method::Map => self.derive(Rule::Element(nodes[0].ty, Ranging::BagOrOption), site)?,
            Method::IsSomeAnd | Method::IsNoneOr | Method::AndThen => self.derive(Rule::Content(nodes[0].ty), site)?,
            _ => self.derive(Rule::Element(nodes[0].ty, Ranging::Bag), site)?,
        };
        let (call, given) = self.call_with(nodes[1].ty, &[element], sites[0])?;
        let body = if let ExprKind::Closure(.., body) = &operands[1].kind { env.site(body.span) } else { sites[0] };
        let ty = self.result_with_function(method, nodes[0].ty, element, given, body)?;
        Ok(Node { kind: NodeKind::Method(method, nodes, Some(call)), ty })
    }

    /// The result of a method whose function gave `given` for an `element` of the receiver.
    fn result_with_function(&mut self, method: Method, receiver: Ty, element: Ty, given: Ty, site: Site) -> Result<Ty> {
        let mapped = match method {
            Method::Map => given,
            Method::Filter => self.coerce(given, Ty::BOOL, site).map(|()| element)?,
            Method::FilterMap | Method::AndThen => self.derive(Rule::Content(given), site)?,
            Method::FlatMap if self.types.freedom(given).is_some() => {
                self.derive(Rule::Element(given, Ranging::Bag), site)?
            }
            Method::FlatMap => self.derive(Rule::Element(given, Ranging::BagOrOption), site)?,
            Method::GroupBy => {
                self.require(Need::Equatable("group_by"), given, site)?;
                let members = self.types.collection(Kind::Bag, element);
                let group = self.types.tuple([given, members]);
                return Ok(self.types.collection(Kind::Bag, group));
            }
            _ => return self.coerce(given, Ty::BOOL, site).map(|()| Ty::BOOL),
        };
        self.derive(Rule::Mapped(receiver, mapped), site)
    }

    fn plain_method(&mut self, method: Method, nodes: Vec<Node>, sites: &[Site], site: Site) -> Result<Node> {
        use Method::*;
        let (name, receiver) = (method.name(), nodes[0].ty);
        let argument = || (nodes[1].ty, sites[0]);
        // What the operands are converted to.
        let mut tys: Vec<Ty> = nodes.iter().map(|node| node.ty).collect();
        let ty = match method {
            IsEmpty => self.require(Need::Emptiable, receiver, site).map(|()| Ty::BOOL)?,
            IsSome | IsNone => self.derive(Rule::Content(receiver), site).map(|_| Ty::BOOL)?,
            Or | UnwrapOr => {
                let (content, (other, at)) = (self.derive(Rule::Content(receiver), site)?, argument());
                let other = if method == Or { self.derive(Rule::Content(other), at)? } else { other };
                let joined = self.join(content, other, at)?;
                tys[0] = self.types.option(joined);
                tys[1] = if method == Or { tys[0] } else { joined };
                tys[1]
            }
            Contains | StartsWith | EndsWith | EqIgnoreAsciiCase | Like | Len | TrimAscii | Replace
            | ToAsciiLowercase | ToAsciiUppercase => {
                let may_be_list = method == Contains && self.types.as_unknown(receiver).is_some();
                self.require(Need::Text(name), receiver, site)?;
                if may_be_list {
                    self.require(Need::Sought, argument().0, site)?;
                }
                for (argument, site) in tys[1..].iter().zip(sites) {
                    self.coerce(*argument, Ty::TEXT, *site)?;
                }
                tys.fill(Ty::TEXT);
                match method {
                    Len => Ty::I64,
                    _ if method.arity() == 1 => Ty::BOOL,
                    _ => Ty::TEXT,
                }
            }
            Collate => {
                return self.fail(site, "`collate` can only end a sort key: `order by x.name.collate(\"NOCASE\")`");
            }
            Collated => self.derive(Rule::Collated(receiver), site)?,
            Year | Month | Day | Hour | Minute | Second | Ordinal | IsoWeekday => {
                self.derive(Rule::Calendar(method, receiver), site).map(|_| Ty::I64)?
            }
            Date | StartOfWeek | StartOfMonth | StartOfYear => self.derive(Rule::Calendar(method, receiver), site)?,
            Months | Days | Hours | Minutes | Seconds => {
                self.coerce(std::mem::replace(&mut tys[0], Ty::I64), Ty::I64, site)?;
                let unit = [(Months, Unit::Month), (Days, Unit::Day)].into_iter().find(|(known, _)| *known == method);
                self.types.add(Shape::Span(Span::Of(unit.map_or(Unit::Second, |(_, unit)| unit))))
            }
            NumDays | NumHours | NumMinutes | NumSeconds => {
                self.require(Need::Elapsed(name), receiver, site).map(|()| Ty::I64)?
            }
            Get | AsStr | AsI64 | AsF64 | AsBool | AsArray => self.json_method(method, &tys, sites, site)?,
            Abs => self.require(Need::Number(name), receiver, site).map(|()| receiver)?,
            Round | Floor | Ceil => self.require(Need::Fractional(name), receiver, site).map(|()| receiver)?,
            ToString => self.require(Need::Printable, receiver, site).map(|()| Ty::TEXT)?,
            Least | Greatest | CheckedDiv => {
                let (other, at) = argument();
                self.require(Need::Number(name), receiver, site)?;
                self.require(Need::Number(name), other, at)?;
                tys.fill(self.join(receiver, other, at)?);
                if method == CheckedDiv { self.types.option(tys[0]) } else { tys[0] }
            }
            _ => self.collection_method(method, &mut tys, sites, site)?,
        };
        let nodes = nodes.into_iter().zip(tys).map(|(node, ty)| node.converted(ty)).collect();
        Ok(Node { kind: NodeKind::Method(method, nodes, None), ty })
    }

    fn json_method(&mut self, method: Method, tys: &[Ty], sites: &[Site], site: Site) -> Result<Ty> {
        self.require(Need::Json(method.name()), tys[0], site)?;
        let content = match method {
            Method::Get => self.require(Need::JsonKey, tys[1], sites[0]).map(|()| tys[0])?,
            Method::AsStr => Ty::TEXT,
            Method::AsI64 => Ty::I64,
            Method::AsF64 => Ty::F64,
            Method::AsBool => Ty::BOOL,
            _ => self.types.collection(Kind::List, tys[0]),
        };
        Ok(self.types.option(content))
    }

    fn collection_method(&mut self, method: Method, tys: &mut [Ty], sites: &[Site], site: Site) -> Result<Ty> {
        use Method::*;
        let (ranging, kind) = match method {
            Distinct | Union | Intersect | Except => (Ranging::Set, Kind::Set),
            _ => (Ranging::Bag, Kind::Bag),
        };
        let element = self.derive(Rule::Element(tys[0], ranging), site)?;
        match method {
            Count => Ok(Ty::I64),
            Sum | Avg => {
                self.require(Need::Numbers(method.name()), element, site)?;
                if method == Avg { Ok(self.types.option(Ty::F64)) } else { self.derive(Rule::Sum(element), site) }
            }
            Min | Max => {
                self.require(Need::Sortable(method.name()), element, site).map(|()| self.types.option(element))
            }
            First => Ok(self.types.option(element)),
            OrNone => {
                let option = self.types.option(element);
                Ok(self.types.collection(kind, option))
            }
            Take | Skip => {
                self.coerce(std::mem::replace(&mut tys[1], Ty::I64), Ty::I64, sites[0])?;
                self.derive(Rule::Mapped(tys[0], element), site)
            }
            Flatten => {
                let inner = self.derive(Rule::Element(element, Ranging::BagOrOption), site)?;
                self.derive(Rule::Mapped(tys[0], inner), site)
            }
            Distinct | ToBag => Ok(self.types.collection(kind, element)),
            _ => {
                let other = self.derive(Rule::Element(tys[1], ranging), sites[0])?;
                if !matches!(method, Union | UnionAll) {
                    self.require(Need::Equatable(method.name()), element, site)?;
                    self.require(Need::Equatable(method.name()), other, sites[0])?;
                }
                let joined = self.join(element, other, sites[0])?;
                Ok(self.types.collection(kind, joined))
            }
        }
    }
}
