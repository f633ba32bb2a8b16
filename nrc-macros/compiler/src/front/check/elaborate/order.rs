//! Sorts, ranks and windows. A window is a filter on the places of a list, which is right for any use; `back/plan/windows.rs`
//! finds those that SQL has a function for.

use super::Elaborator;
use super::build::{compare, each, equal, integer, item, minus, only_if, rekind, singleton, test, tuple_of, var};
use crate::error::Result;
use crate::front::check::ty::Ty;
use crate::ir::calculus::{Numbering, Prim, Ref, Term};
use crate::ir::syntax::{Comparison, Direction, Method};
use crate::ir::types::{Base, Kind};

impl Elaborator<'_, '_> {
    /// `None` for any other method.
    pub(super) fn ordered_method(
        &mut self,
        method: Method,
        terms: &[Ref],
        receiver: Ty,
        call: Option<usize>,
    ) -> Result<Option<Ref>> {
        use Method::*;
        let numbered = || Ref::from(Term::Number(Numbering::Place, terms[0].clone()));
        Ok(Some(match (method, call) {
            (SortedByKey | MinByKey | MaxByKey | RankBy | DenseRankBy, Some(call)) => {
                self.by_key(method, terms, receiver, call)?
            }
            (Join, _) => Term::Join(terms[0].clone(), terms[1].clone()).into(),
            (Enumerate, _) => {
                let pair = self.fresh(None);
                let element = tuple_of([minus(item(&var(&pair), 0), integer(1, Base::I64)), item(&var(&pair), 1)]);
                each(Kind::List, pair, numbered(), element)
            }
            (WithPrevious | WithNext | Running, _) => {
                self.share(numbered(), |this, list| Ok(this.windows(method, list, None)))?
            }
            (Trailing, _) => self.share(Term::Count(terms[1].clone()).into(), |this, width| {
                this.share(numbered(), |this, list| Ok(this.windows(method, list, Some(width))))
            })?,
            _ => return Ok(None),
        }))
    }

    fn by_key(&mut self, method: Method, terms: &[Ref], receiver: Ty, call: usize) -> Result<Ref> {
        let x = self.fresh(self.param_name(call));
        let (key, (source, kind)) =
            (self.apply(call, terms[1].clone(), vec![var(&x)])?, self.sequence(terms[0].clone(), receiver)?);
        if let Method::RankBy | Method::DenseRankBy = method {
            let (numbering, pair) = (
                if method == Method::RankBy { Numbering::Rank } else { Numbering::DenseRank },
                tuple_of([key, var(&x)]),
            );
            return Ok(Term::Number(numbering, each(kind, x, source, pair)).into());
        }
        let (descending, pair) = (method == Method::MaxByKey, tuple_of([tuple_of([key]), var(&x)]));
        // Of equals, the last is the greatest.
        let source = if descending && kind == Kind::List { Term::Reversed(source).into() } else { source };
        let sorted = Term::Sort(
            rekind(each(kind, x, source, pair), kind, Kind::List),
            vec![Direction { descending, collation: None }],
        )
        .into();
        Ok(if method == Method::SortedByKey { sorted } else { Term::First(sorted).into() })
    }

    /// Each element of a list of `(place, element)`, with its neighbour or its frame.
    fn windows(&mut self, method: Method, list: &Ref, width: Option<&Ref>) -> Ref {
        let (current, other) = (self.fresh(None), self.fresh(None));
        let (here, there) = (item(&var(&current), 0), item(&var(&other), 0));
        let is_so_far = compare(there.clone(), Comparison::Le, here.clone());
        let is_inside = match (method, width) {
            (Method::WithPrevious, _) => equal(there, minus(here, integer(1, Base::I64))),
            (Method::WithNext, _) => equal(there, minus(here, integer(-1, Base::I64))),
            (_, Some(width)) => {
                test(Prim::And, [is_so_far, compare(minus(here, there), Comparison::Lt, width.clone())])
            }
            (_, None) => is_so_far,
        };
        let inside = only_if(is_inside, singleton(Kind::List, item(&var(&other), 1)));
        let (frame, element) = (Ref::from(Term::For(Kind::List, other, list.clone(), inside)), item(&var(&current), 1));
        let pair = match method {
            Method::WithPrevious => [Term::First(frame).into(), element],
            Method::WithNext => [element, Term::First(frame).into()],
            _ => [element, frame],
        };
        each(Kind::List, current, list.clone(), tuple_of(pair))
    }
}
