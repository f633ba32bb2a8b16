//! Walking over terms, and substitution.

use nrc_compiler::ir::calculus::{Recursion, Ref, Term, Var};
use std::collections::HashMap;

/// The direct parts of a term, from left to right.
fn parts_mut(term: &mut Term) -> Vec<&mut Ref> {
    use Term as T;
    match term {
        T::Var(_) | T::Constant(..) | T::Host(_) | T::Table(_) | T::None(_) | T::Empty(..) => Vec::new(),
        T::Prim(_, items, _) | T::Extern(_, items, _) | T::Native(_, items, _) | T::List(items) => {
            items.iter_mut().collect()
        }
        T::Record(fields) => fields.iter_mut().map(|(_, value)| value).collect(),
        T::Let(bindings, body) => bindings.iter_mut().map(|(_, value)| value).chain([body]).collect(),
        T::Project(a, _) | T::Lambda(_, _, a) | T::Some(a) | T::IsSome(a) | T::Payload(a) => vec![a],
        T::Singleton(_, a) | T::IsEmpty(a) | T::Distinct(a) | T::Promote(a) | T::Unordered(a) => vec![a],
        T::Ordered(a) | T::Aggregate(_, a, _) | T::GroupBy(a) | T::Sort(a, _) | T::First(a) | T::OrNone(a) => vec![a],
        T::Apply(a, b) | T::Equal(a, b) | T::Union(a, b) | T::For(_, _, a, b) | T::Where(a, b) => vec![a, b],
        T::Contains(a, b) | T::ExceptAll(a, b) => vec![a, b],
        T::Unwrap(a, _) | T::Count(a) | T::Number(_, a) | T::Reversed(a) => vec![a],
        T::Given(a, b) | T::Join(a, b) | T::Range { ends: [a, b], .. } => vec![a, b],
        // The mark belongs to its operation, so no rule may rewrite that alone.
        T::Deep(operation, _) => parts_mut(Ref::make_mut(operation)),
        T::Recursion(Recursion { start, levels, step, .. }) => {
            [start].into_iter().chain(levels).chain([step]).collect()
        }
        T::If(a, b, c) => vec![a, b, c],
        T::Slice { of, limit, offset } | T::Locked { of, limit, offset, .. } => {
            [of].into_iter().chain(limit).chain(offset).collect()
        }
    }
}

pub fn parts(term: &Term) -> Vec<Ref> {
    parts_mut(&mut term.clone()).into_iter().map(|part| part.clone()).collect()
}

/// The term and all that it contains, outermost first.
pub fn subterms(term: &Ref) -> Vec<Ref> {
    let (mut all, mut next) = (vec![term.clone()], 0);
    while next < all.len() {
        all.extend(parts(&all[next]));
        next += 1;
    }
    all
}

/// The term with another in the place of the part at the address of `old`.
pub fn replace(term: &Ref, old: &Ref, new: &Ref) -> Ref {
    if Ref::ptr_eq(term, old) {
        return new.clone();
    }
    let mut term = (**term).clone();
    parts_mut(&mut term).into_iter().for_each(|part| *part = replace(part, old, new));
    term.into()
}

/// Copies terms so that no two binders share a variable and no two parts an address. No rule can then capture one.
#[derive(Default)]
pub struct Copier {
    variables: usize,
}

impl Copier {
    pub fn fresh(&mut self) -> Var {
        self.variables += 1;
        Var { id: usize::MAX - self.variables, name: None }
    }

    pub fn copy(&mut self, term: &Term) -> Ref {
        self.copy_with(term, &mut HashMap::new())
    }

    /// `body[value / var]`
    pub fn substitute(&mut self, body: &Term, var: &Var, value: &Ref) -> Ref {
        self.copy_with(body, &mut HashMap::from([(var.id, value.clone())]))
    }

    fn copy_with(&mut self, term: &Term, values: &mut HashMap<usize, Ref>) -> Ref {
        let mut term = term.clone();
        let binders = match &mut term {
            Term::Var(var) if values.contains_key(&var.id) => return self.copy(&values[&var.id]),
            Term::Lambda(var, ..) | Term::For(_, var, ..) | Term::Recursion(Recursion { var, .. }) => vec![var],
            Term::Let(bindings, _) => bindings.iter_mut().map(|(var, _)| var).collect(),
            _ => Vec::new(),
        };
        let renamed: Vec<_> =
            binders.into_iter().map(|var| (std::mem::replace(var, self.fresh()).id, var.clone())).collect();
        let (parts, mut shadowed) = (parts_mut(&mut term), Vec::new());
        // The last binder covers only the last part, the one before it the last two, and so on.
        let uncovered = parts.len() - renamed.len();
        for (at, part) in parts.into_iter().enumerate() {
            if let Some((old, new)) = at.checked_sub(uncovered).map(|at| &renamed[at]) {
                shadowed.push((*old, values.insert(*old, Term::Var(new.clone()).into())));
            }
            *part = self.copy_with(part, values);
        }
        for (old, value) in shadowed.into_iter().rev() {
            values.remove(&old);
            values.extend(value.map(|value| (old, value)));
        }
        term.into()
    }
}
