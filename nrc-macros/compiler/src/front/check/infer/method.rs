//! The type of each method.

use super::Env;
use crate::error::Result;
use crate::front::check::solve::{Need, Ranging, Rule};
use crate::front::check::tree::{Node, NodeKind};
use crate::front::check::ty::{Shape, Span, Ty};
use crate::front::check::{Checker, Site};
use crate::ir::native::Unit;
use crate::ir::syntax::{Expr, ExprKind, Method, Name};
use crate::ir::tables::Table;
use crate::ir::types::Kind;
use std::rc::Rc;

impl<'a> Checker<'a> {
    pub(super) fn method(&mut self, method: Method, operands: &'a [Expr], env: Env<'a>, site: Site) -> Result<Node> {
        let receiver = self.infer(&operands[0], env)?;
        // A row has no method of the language's, so a key may have the name of one.
        let has_key = |table: Rc<Table>| table.links.iter().any(|link| &*link.name == method.name());
        if method.arity() == 0 && self.table_of(receiver.ty).is_some_and(has_key) {
            return self.parent(receiver, Name { text: method.name().into(), span: site.span }, site);
        }
        let is_by_key = matches!(
            method,
            Method::SortedByKey | Method::MinByKey | Method::MaxByKey | Method::RankBy | Method::DenseRankBy
        );
        operands[1..].iter().filter(|_| is_by_key).for_each(|key| self.note_sort_key(key));
        let sites: Vec<_> = operands[1..].iter().map(|argument| env.site(argument.span)).collect();
        let mut nodes = self.infer_all(&operands[1..], env)?;
        nodes.insert(0, receiver);
        match method {
            Method::Get => return self.get(nodes, sites[0], site),
            Method::Walk => self.coerce(nodes[1].ty, Ty::I64, sites[0])?,
            _ if !method.takes_function() => return self.plain_method(method, nodes, &sites, site),
            _ => {}
        }
        let element = match method {
            Method::Any | Method::All => self.derive(Rule::Element(nodes[0].ty, Ranging::Set), site)?,
            Method::Reachable | Method::Walk => self.start_of_steps(&mut nodes, site)?,
            Method::Map => self.derive(Rule::Element(nodes[0].ty, Ranging::BagOrOption), site)?,
            Method::IsSomeAnd | Method::IsNoneOr | Method::AndThen => self.derive(Rule::Content(nodes[0].ty), site)?,
            _ => self.derive(Rule::Element(nodes[0].ty, Ranging::Bag), site)?,
        };
        let (function, at) = (method.arity(), sites[method.arity() - 1]);
        let (call, given) = self.call_with(nodes[function].ty, &[element], at)?;
        let body = if let ExprKind::Closure(.., body) = &operands[function].kind { env.site(body.span) } else { at };
        let ty = match method {
            _ if is_by_key => self.result_by_key(method, nodes[0].ty, element, given, body)?,
            Method::Reachable | Method::Walk => self.result_of_steps(method, element, given, body)?,
            _ => self.result_with_function(method, nodes[0].ty, element, given, body)?,
        };
        Ok(Node { kind: NodeKind::Method(method, nodes, Some(call)), ty })
    }

    /// The result of a method whose function gave `given` for an `element` of the receiver.
    fn result_with_function(&mut self, method: Method, receiver: Ty, element: Ty, given: Ty, site: Site) -> Result<Ty> {
        let mapped = match method {
            Method::Map => given,
            Method::Filter => self.coerce(given, Ty::BOOL, site).map(|()| element)?,
            Method::Find => return self.coerce(given, Ty::BOOL, site).map(|()| self.types.option(element)),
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
            Unwrap => self.derive(Rule::Content(receiver), site)?,
            Or | UnwrapOr => {
                let (content, (other, at)) = (self.derive(Rule::Content(receiver), site)?, argument());
                let other = if method == Or { self.derive(Rule::Content(other), at)? } else { other };
                let joined = self.join(content, other, at)?;
                tys[0] = self.types.option(joined);
                tys[1] = if method == Or { tys[0] } else { joined };
                tys[1]
            }
            Contains | StartsWith | EndsWith | EqIgnoreAsciiCase | Like | Len | TrimAscii | Replace
            | ToAsciiLowercase | ToAsciiUppercase | TrimAsciiStart | TrimAsciiEnd | StripPrefix | StripSuffix
            | SplitOnce | CountChars => {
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
                    Len | CountChars => Ty::I64,
                    StripPrefix | StripSuffix => self.types.option(Ty::TEXT),
                    SplitOnce => {
                        let parts = self.types.tuple([Ty::TEXT; 2]);
                        self.types.option(parts)
                    }
                    _ if method.arity() == 1 => Ty::BOOL,
                    _ => Ty::TEXT,
                }
            }
            SkipChars | TakeChars => {
                self.require(Need::Text("chars"), receiver, site)?;
                self.coerce(std::mem::replace(&mut tys[1], Ty::I64), Ty::I64, sites[0]).map(|()| Ty::TEXT)?
            }
            Sqrt | Exp | Ln | Log10 | Powi | Powf => {
                for (at, (ty, site)) in tys.iter_mut().zip([&site].into_iter().chain(sites)).enumerate() {
                    let wanted = if method == Powi && at == 1 { Ty::I64 } else { Ty::F64 };
                    self.coerce(std::mem::replace(ty, wanted), wanted, *site)?;
                }
                Ty::F64
            }
            Enumerate | WithPrevious | WithNext | Running | Trailing | Join => {
                self.list_method(method, &mut tys, sites, site)?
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
            AsStr | AsI64 | AsF64 | AsBool | AsArray => self.json_method(method, receiver, site)?,
            Abs | Signum => self.require(Need::Number(name), receiver, site).map(|()| receiver)?,
            Round | Floor | Ceil => self.require(Need::Fractional(name), receiver, site).map(|()| receiver)?,
            ToString => self.require(Need::Printable, receiver, site).map(|()| Ty::TEXT)?,
            Least | Greatest | CheckedDiv | Clamp => {
                self.require(Need::Number(name), receiver, site)?;
                let mut common = receiver;
                for (other, at) in tys[1..].iter().zip(sites) {
                    self.require(Need::Number(name), *other, *at)?;
                    common = self.join(common, *other, *at)?;
                }
                tys.fill(common);
                if method == CheckedDiv { self.types.option(tys[0]) } else { tys[0] }
            }
            _ => self.collection_method(method, &mut tys, sites, site)?,
        };
        let nodes = nodes.into_iter().zip(tys).map(|(node, ty)| node.converted(ty)).collect();
        Ok(Node { kind: NodeKind::Method(method, nodes, None), ty })
    }

    fn json_method(&mut self, method: Method, json: Ty, site: Site) -> Result<Ty> {
        self.require(Need::Json(method.name()), json, site)?;
        let content = match method {
            Method::AsStr => Ty::TEXT,
            Method::AsI64 => Ty::I64,
            Method::AsF64 => Ty::F64,
            Method::AsBool => Ty::BOOL,
            _ => self.types.collection(Kind::List, json),
        };
        Ok(self.types.option(content))
    }

    fn collection_method(&mut self, method: Method, tys: &mut [Ty], sites: &[Site], site: Site) -> Result<Ty> {
        use Method::*;
        let (ranging, kind) = match method {
            Distinct | Union | Intersect | Except | IsSubset => (Ranging::Set, Kind::Set),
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
            IsSubset => {
                let other = self.derive(Rule::Element(tys[1], ranging), sites[0])?;
                let common = self.equate(element, other, "is_subset", sites[0])?;
                tys.fill(self.types.collection(kind, common));
                Ok(Ty::BOOL)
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
