//! Equality on values that hold collections.
//!
//! Sets are equal if each holds the other's members. For all else, a collection stands in as a text that lists its elements
//! in one fixed order. Equal texts then find duplicates and groups at the cost of a sort, and not of comparing every pair.

use super::Normaliser;
use super::export::Export;
use super::order::{ordering, sort_keys};
use super::value::{Branch, Value, map_fields};
use crate::error::bug;
use crate::ir::calculus::{Aggregate, Constant, Prim, Term};
use crate::ir::normal::{Domain, Finish, Op, Order, Scalar, Substitution};
use crate::ir::syntax::{Comparison, Direction};
use crate::ir::types::{Base, Kind, Type};

impl Normaliser<'_> {
    /// `ty` is that of the values that the operation compares.
    pub(super) fn deep(&self, operation: &Term, values: &[Value], ty: &Type) -> Value {
        match operation {
            Term::Equal(..) => Value::Scalar(self.equal(&values[0], &values[1], ty)),
            Term::Contains(..) => {
                Value::Scalar(self.holds(&values[0], &values[1], ty)).missing_unless(&values[1].is_defined())
            }
            Term::Promote(_) => Value::collection(self.distinct(&values[0], ty).into_iter().collect()),
            Term::GroupBy(_) => self.group_by_text(&values[0], ty),
            Term::ExceptAll(..) => self.except_copies(&values[0], &values[1], ty),
            _ => bug("an operation that compares nothing was given a type to compare at"),
        }
    }

    fn equal(&self, a: &Value, b: &Value, ty: &Type) -> Scalar {
        match ty {
            _ if a.is_flat() && b.is_flat() => a.equals(b),
            Type::Record(_, fields) => {
                Scalar::all(fields.iter().map(|(label, ty)| self.equal(&a.field(label), &b.field(label), ty)))
            }
            Type::Option(content) => {
                let both = Scalar::all([a.is_some(), b.is_some(), self.equal(&a.content(), &b.content(), content)]);
                Scalar::any([both, Scalar::all([a.is_some().not(), b.is_some().not()])])
            }
            Type::Collection(Kind::Set, element) => {
                let is_within = |own: &Value, other: &Value| {
                    let members = own.branches().iter().map(|branch| branch.refreshed(None, self.aliases));
                    Scalar::all(
                        members.map(|branch| self.for_all(&branch, &self.holds(other, &branch.element, element))),
                    )
                };
                Scalar::all([is_within(a, b), is_within(b, a)])
                    .missing_unless(&Scalar::all([a.presence(), b.presence()]))
            }
            _ => {
                // As the arms of one choice, the two sides come to be spelt in the same stored forms.
                let side = self.aliases.fresh(None);
                let text = self.listed(&Value::choose(&Scalar::column(side, 0, Domain::total(Base::Bool)), a, b), ty);
                let [a, b] =
                    [true, false].map(|is_left| Substitution::of(side, vec![Scalar::bool(is_left)]).apply(&text));
                a.equals(&b)
            }
        }
    }

    fn holds(&self, collection: &Value, wanted: &Value, ty: &Type) -> Scalar {
        Scalar::any(self.equal_elements(collection, wanted, ty).branches().iter().map(|branch| branch.rows.has_rows()))
    }

    fn equal_elements(&self, collection: &Value, wanted: &Value, ty: &Type) -> Value {
        let equal = |branch: &Branch| {
            let mut branch = branch.refreshed(None, self.aliases);
            branch.rows.filters.push(self.equal(&branch.element, wanted, ty));
            branch
        };
        Value::collection(collection.branches().iter().map(equal).collect())
    }

    /// A set as one branch without duplicates; `None` if it is empty.
    pub(super) fn distinct(&self, set: &Value, ty: &Type) -> Option<Branch> {
        if set.branches().iter().all(|branch| branch.element.is_flat()) {
            return self.enclosed(set, Kind::Set);
        }
        let branch = self.one_branch(set)?;
        Some(self.firsts(&branch, &self.flattened(&branch.element, ty)).0)
    }

    /// The rows numbered among those with an equal flat key. Gives the number and the key too.
    fn numbered_by(&self, branch: &Branch, key: &Value) -> (Branch, Scalar, Value) {
        let mut export = Export::new(std::slice::from_ref(branch), self.aliases);
        let key = export.computed(std::slice::from_ref(key));
        let partition = (0..export.width()).map(Order::ascending).collect();
        let element = export.element(&branch.element);
        let order = ordering(&mut export.blocks[0], &[]).ties;
        let at = export.blocks[0].append(Scalar::int(0));
        let source = export.source(Finish::numbered(at, partition, order));
        let number = source.column(at);
        (Branch::over(source, element), number, key)
    }

    /// One row for each key, and that key.
    fn firsts(&self, branch: &Branch, key: &Value) -> (Branch, Value) {
        let (mut firsts, number, key) = self.numbered_by(branch, key);
        firsts.rows.filters.push(number.equals(&Scalar::int(1)));
        (firsts, key)
    }

    /// Groups by the flat stand-in, and takes each group's key from one of its members.
    fn group_by_text(&self, pairs: &Value, ty: &Type) -> Value {
        let Some(pairs) = self.one_branch(pairs) else { return Value::collection(Vec::new()) };
        let mut export = Export::new(std::slice::from_ref(&pairs), self.aliases);
        let (flat, element) =
            (export.computed(&[self.flattened(&pairs.element.item(0), ty)]), export.element(&pairs.element));
        let pairs = Branch::over(export.source(Finish::Once), element);
        let (keys, own) = self.firsts(&Branch { element: pairs.element.item(0), ..pairs.clone() }, &flat);
        let by_text = Branch { element: Value::tuple([flat, pairs.element.item(1)]), ..pairs };
        let with_key = |group: &Branch| {
            let mut rows = keys.rows.clone();
            rows.sources.extend_from_slice(&group.rows.sources);
            let [mut ours, mut theirs] = [Vec::new(), Vec::new()];
            own.leaves(&mut |leaf| ours.push(leaf.clone()));
            group.element.item(0).leaves(&mut |leaf| theirs.push(leaf.clone()));
            rows.filters.extend(ours.iter().zip(&theirs).map(|(a, b)| a.same(b)));
            Branch { rows, order: Vec::new(), element: Value::tuple([keys.element.clone(), group.element.item(1)]) }
        };
        Value::collection(self.group_by(&Value::collection(vec![by_text])).branches().iter().map(with_key).collect())
    }

    /// Keeps the copies of each value beyond the number of those that are removed.
    fn except_copies(&self, kept: &Value, removed: &Value, ty: &Type) -> Value {
        let beyond = self.one_branch(kept).map(|branch| {
            let (mut copies, number, _) = self.numbered_by(&branch, &self.flattened(&branch.element, ty));
            let count =
                self.aggregate(Aggregate::Count, &self.equal_elements(removed, &copies.element, ty), Some(&Base::I64));
            copies.rows.filters.push(number.compare(Comparison::Gt, &count.scalar()));
            copies
        });
        Value::collection(beyond.into_iter().collect())
    }

    /// A flat value that is equal exactly where this one is.
    fn flattened(&self, value: &Value, ty: &Type) -> Value {
        match value {
            _ if value.is_flat() => value.comparable(),
            Value::Record(fields) => Value::Record(map_fields(fields, |label, it| self.flattened(it, ty.field(label)))),
            Value::Option(is_some, content) => Value::option(is_some.clone(), self.flattened(content, ty.inner())),
            _ => Value::Scalar(self.listed(value, ty)),
        }
    }

    fn listed(&self, collection: &Value, ty: &Type) -> Scalar {
        let flat = |branch: Branch| Branch { element: self.flattened(&branch.element, ty.inner()), ..branch };
        let mut elements = self.one_branch(collection).map(flat);
        if ty.kind() == Some(Kind::Set) {
            elements = self.enclosed(&Value::collection(elements.into_iter().collect()), Kind::Set);
        }
        let texts = elements.map(|Branch { rows, mut order, element }| {
            if ty.kind() != Some(Kind::List) {
                order.clear();
                sort_keys(&element, &Scalar::bool(true), &Direction::default(), &mut order);
            }
            Branch { rows, order, element: Value::Scalar(spelt(&element)) }
        });
        self.joined(&Value::collection(texts.into_iter().collect()), &word(",")).missing_unless(&collection.presence())
    }
}

fn word(text: &str) -> Scalar {
    Scalar::constant(Constant::Text(text.into()), Base::Text)
}

/// A flat value as a text that is never empty.
fn spelt(value: &Value) -> Scalar {
    let followed = |a: Scalar, b: Scalar| Scalar::prim(Prim::Concat, vec![a, b], Base::Text);
    match value {
        Value::Scalar(scalar) => Scalar::apply(Op::Spelt, vec![scalar.clone()], Base::Text),
        Value::Record(fields) => fields.iter().map(|(_, field)| spelt(field)).fold(word("r"), followed),
        Value::Option(is_some, content) => Scalar::choose(is_some, followed(word("s"), spelt(content)), word("n")),
        _ => value.if_absent(word("a"), "flat value"),
    }
}
