//! Reads a query's value back as flat queries: one for the result, and one for each collection nested in its type.
//!
//! A nested collection is computed once for each distinct value of the outer columns that it uses, which are its key.

use super::collections::join;
use super::forms::Forms;
use super::order::ordering;
use super::value::{Branch, Env, Value};
use super::{Normaliser, Result};
use crate::error::bug;
use crate::ir::calculus::Term;
use crate::ir::compiled::{Fault, Part, Rows};
use crate::ir::normal::{
    Block, Finish, Op, Output, Relation, Scalar, Shape, Source, Statement, Substitution, free_columns,
};
use crate::ir::stored::{StoredForm, TimeForm};
use crate::ir::types::{Base, Kind, Label, Type};

impl Normaliser<'_> {
    pub(super) fn query(&self, mut term: &Term, result: Option<&Type>) -> Result<Statement> {
        let result = result.unwrap_or(&Type::Void);
        let (mut env, mut named) = (Env::Empty, Vec::new());
        while let Term::Let(bindings, body) = term {
            (env, term) = (self.bind(bindings, &env, &mut named)?, body);
        }
        let (rows, element) = Rows::of(result);
        let collection = match (rows, term) {
            (Rows::Many, _) => self.eval(term, &env)?,
            (Rows::AtMostOne, Term::First(of)) => {
                let all = self.eval(of, &env)?;
                self.slice(&all, Some(Scalar::int(1)), None).present_if(all.presence())
            }
            (Rows::AtMostOne, _) => {
                let option = self.eval(term, &env)?;
                let (one, none) =
                    (Value::collection(vec![Branch::single(option.content())]), Value::collection(Vec::new()));
                Value::choose(&option.is_some(), &one, &none)
            }
            (Rows::One, _) => Value::collection(vec![Branch::single(self.eval(term, &env)?)]),
        };
        let collection =
            self.defined(collection, named)?.failing_if_missing(|| Value::Absent.unwrapped(element, &self.forms));
        let branch = self.as_bag(&collection, result.kind().unwrap_or(Kind::Bag), element);
        let mut outputs = Vec::new();
        self.part(branch, element, &[], &mut outputs)?;
        Ok(Statement::Read(outputs))
    }

    /// Adds the output for a collection, and then those for the collections in it.
    fn part(&self, branch: Option<Branch>, ty: &Type, key: &[Scalar], outputs: &mut Vec<Output>) -> Result<()> {
        let Branch { rows, order, element } = branch.unwrap_or_else(|| {
            let rows = Block { filters: vec![Scalar::bool(false)], ..Block::default() };
            Branch { rows, ..Branch::single(Value::Absent) }
        });
        let layout = Layout::of(&element, ty, &self.forms);
        let mut block = Block { outputs: layout.columns, ..rows.clone() };
        let mut part = Part { key: key.iter().map(|column| block.expose(column)).collect(), ..Part::default() };
        let mut children = Vec::new();
        for nested in &layout.nested {
            let mut parents = rows.clone();
            parents.filters.extend_from_slice(nested.guard.conjuncts());
            let (parent_key, child) = self.child(parents, nested);
            part.children.push(parent_key.iter().map(|column| block.expose(column)).collect());
            children.push((child, parent_key.len()));
        }
        part.width = block.outputs.len();
        part.rounded = computed_decimals(&block.outputs);
        // A window has sorted the rows by their key first, and the engine sees that if it is asked for the same.
        let is_windowed = !order.is_empty() && rows.sources.iter().any(Source::is_numbered);
        let by_key = key.iter().filter(|_| is_windowed);
        let order: Vec<_> = by_key.map(|column| (column.clone(), Default::default())).chain(order).collect();
        outputs.push(Output { rows: sorted(block, &order), part });
        outputs[outputs.len() - 1].rows.extent.check()?;
        for ((child, key_width), nested) in children.into_iter().zip(layout.nested) {
            let pair = child.as_ref().map_or(Value::Absent, |child| child.element.clone());
            let key: Vec<Scalar> = (0..key_width).map(|at| pair.item(0).item(at).scalar()).collect();
            self.part(child.map(|child| Branch { element: pair.item(1), ..child }), nested.ty.inner(), &key, outputs)?;
        }
        Ok(())
    }

    /// The key of a nested collection in its parent, and `(key, element)` for all the parents.
    fn child(&self, mut parents: Block, nested: &Nested) -> (Vec<Scalar>, Option<Branch>) {
        // The key is flat, so its type is never asked for.
        let (kind, pair) =
            (nested.ty.kind().unwrap_or(Kind::Bag), &Type::tuple([Type::Void, nested.ty.inner().clone()]));
        let mut used = outer_columns(&nested.value, nested.ty, &self.forms);
        used.retain(|column| parents.varies(&column.extent));
        let key: Vec<Scalar> = used.iter().map(as_key).collect();
        let mut outer = Branch::single(Value::Absent);
        let mut pairs = Value::tuple([Value::tuple(key.iter().cloned().map(Value::Scalar)), nested.value.clone()]);
        // An element that no parent holds must not fail the statement.
        let may_raise = may_raise(&nested.value, nested.ty, &self.forms);
        if let ([parent], [child], false) = (&used[..], nested.value.branches(), may_raise)
            && let Some(child) = without_parent(&parents, parent, &child.refreshed(None, self.aliases), pairs.item(0))
        {
            return (key, self.as_bag(&Value::collection(vec![child]), kind, pair));
        }
        if let Some((alias, _)) = used.first().and_then(Scalar::as_column) {
            parents.outputs = used.clone();
            key.iter().for_each(|column| _ = parents.expose(column));
            let domain = Source::new(self.aliases.like(alias), parents.finish(Finish::Distinct));
            pairs = pairs.substitute(&mut Substitution::of_columns(used.iter().zip(domain.columns())));
            outer = Branch::over(domain, Value::Absent);
        } else if may_raise {
            outer.rows.filters.push(parents.refreshed(self.aliases).has_rows());
        }
        let mut branches = join(&outer, &pairs.item(1));
        branches.iter_mut().for_each(|branch| branch.element = Value::tuple([pairs.item(0), branch.element.clone()]));
        (key, self.as_bag(&Value::collection(branches), kind, pair))
    }
}

/// `(key, element)` for all the parents without a join to them. That serves where they are a whole table and a foreign
/// key of the child refers to it, since each row that refers to anything is then wanted.
fn without_parent(parents: &Block, parent: &Scalar, child: &Branch, key: Value) -> Option<Branch> {
    let Shape::Table(table) = parents.whole_source()? else { return None };
    let sources = Block { sources: child.rows.sources.clone(), ..Block::default() };
    if !sources.extent().is_closed() || !parents.is_unique_on(std::slice::from_ref(parent)) {
        return None;
    }
    let refers = |column: &Scalar| {
        let target = column.domain.stored().and_then(|stored| stored.refers_to.as_ref());
        sources.varies(&column.extent) && target.is_some_and(|target| target.eq_ignore_ascii_case(&table.sql_name))
    };
    let (at, reference) = child.rows.filters.iter().enumerate().find_map(|(at, filter)| {
        filter
            .equated_both_ways()
            .find(|(own, other)| *other == parent && refers(own))
            .map(|(own, _)| (at, own.clone()))
    })?;
    let mut child = Branch { element: Value::tuple([key, child.element.clone()]), ..child.clone() };
    child.rows.filters[at] = reference.not_null();
    Some(child.rebind(&mut Substitution::of_columns([(parent, reference)])))
}

pub(crate) fn computed_decimals(columns: &[Scalar]) -> Vec<usize> {
    let is_computed = |column: &Scalar| column.domain.computed && column.domain.base == Base::Decimal;
    (0..columns.len()).filter(|at| is_computed(&columns[*at])).collect()
}

/// What the runtime matches in place of a column. Equal decimals must match whatever their scales, also where a
/// `Decimal` could not hold them. JSON goes by its text as it is stored, which a nested set then leaves alone.
fn as_key(column: &Scalar) -> Scalar {
    match column.base() {
        Base::Decimal => Scalar::apply(Op::Convert(Base::Decimal), vec![column.clone()], Base::Text),
        Base::Other(StoredForm::Jsonb | StoredForm::Json | StoredForm::JsonText) => column.in_form(&Base::Text),
        Base::Enum(_) | Base::Array(_) => column.in_form(&Base::Text),
        _ => column.clone(),
    }
}

/// The columns of enclosing generators that a collection uses, at any depth.
fn outer_columns(collection: &Value, ty: &Type, forms: &Forms) -> Vec<Scalar> {
    let relation = |branch: &Branch| {
        let Layout { mut columns, nested } = Layout::of(&branch.element, ty.inner(), forms);
        columns.extend(branch.sort_keys());
        for nested in nested {
            columns.extend(outer_columns(&nested.value, nested.ty, forms));
        }
        // What is not read still must not dangle when the element is exported.
        branch.element.leaves(&mut |leaf| columns.push(leaf.clone()));
        Block { outputs: columns, ..branch.rows.clone() }.finish(Finish::All)
    };
    free_columns(&collection.branches().iter().map(relation).collect::<Vec<_>>(), &[])
}

/// Whether reading an element of the collection, at any depth, may fail the statement.
fn may_raise(collection: &Value, ty: &Type, forms: &Forms) -> bool {
    collection.branches().iter().any(|branch| {
        let Layout { columns, nested } = Layout::of(&branch.element, ty.inner(), forms);
        columns.iter().any(|it| it.extent.may_raise) || nested.iter().any(|it| may_raise(&it.value, it.ty, forms))
    })
}

pub(super) fn sorted(mut block: Block, order: &[super::value::SortKey]) -> Relation {
    if order.is_empty() {
        return block.finish(Finish::All);
    }
    let slice = ordering(&mut block, order);
    block.finish(Finish::Slice(slice))
}

/// A value as columns and nested collections, in the layout that `compiled` describes.
#[derive(Default)]
pub(super) struct Layout<'a> {
    pub columns: Vec<Scalar>,
    nested: Vec<Nested<'a>>,
}

struct Nested<'a> {
    value: Value,
    ty: &'a Type,
    /// Whether the options around it are `Some`.
    guard: Scalar,
}

impl<'a> Layout<'a> {
    pub fn of(value: &Value, ty: &'a Type, forms: &Forms) -> Layout<'a> {
        let mut layout = Layout::default();
        layout.add(value, ty, &Scalar::bool(true), "", forms);
        layout
    }

    /// `name` is that of the innermost field that has one.
    fn add(&mut self, value: &Value, ty: &'a Type, guard: &Scalar, name: &str, forms: &Forms) {
        match ty {
            _ if let Some(base) = forms.of(ty) => self.add_column(value.scalar(), &base, guard),
            Type::Option(content) => match forms.of(content) {
                Some(base) => self.add_column(present_or_null(value, &base, name), &base, guard),
                None => {
                    // The runtime would read a missing test as false.
                    let (is_there, is_some) = value.is_some().presence();
                    self.add_column(is_some.failing_if(is_there.not(), &Fault::Value(name.into())), &Base::Bool, guard);
                    self.add(&value.content(), content, &Scalar::all([guard.clone(), value.is_some()]), name, forms);
                }
            },
            Type::Record(_, fields) => {
                for (label, ty) in fields.iter() {
                    self.add(
                        &value.field(label),
                        ty,
                        guard,
                        if let Label::Name(own) = label { own } else { name },
                        forms,
                    );
                }
            }
            Type::Collection(_, element) => {
                let value = value.failing_if_missing(|| Value::Absent.unwrapped(element, forms));
                self.nested.push(Nested { value, ty, guard: guard.clone() });
            }
            Type::Void => {}
            _ => bug("a result holds a function"),
        }
    }

    fn add_column(&mut self, column: Scalar, base: &Base, guard: &Scalar) {
        let column = readable(column, base);
        self.columns.push(match column {
            _ if column.is_null_constant() => Scalar::null(base.as_read()),
            // Nothing reads the content of a `None`, but computing it must not fail.
            _ if column.operands().is_empty() => column,
            _ => column.masked(guard),
        });
    }
}

/// An `Option` of one column. The runtime would read a missing one as `None`, so the statement fails.
fn present_or_null(option: &Value, base: &Base, name: &str) -> Scalar {
    if !option.may_miss() {
        return option.or_null();
    }
    let ((is_there, is_some), content, fault) =
        (option.is_some().presence(), option.content().scalar(), Fault::Value(name.into()));
    let content = if content.is_null_constant() {
        Scalar::null(base.clone())
    } else {
        content.failing_if(content.presence().0.not(), &fault)
    };
    content.masked(&is_some).failing_if(is_there.not(), &fault)
}

/// The value in a form that the runtime can read, given that of its type.
fn readable(column: Scalar, base: &Base) -> Scalar {
    // It reads JSON, and PostgreSQL's dates and times, in any form, and so loses no digits.
    let is_read_as_it_is = |base: &Base| {
        let form = base.element().unwrap_or(base).form();
        form.is_some_and(|form| form.is_json() || form.clock().is_some() || form == StoredForm::Date)
    };
    match base.time_form() {
        _ if is_read_as_it_is(base) || is_read_as_it_is(&column.domain.base) => column,
        Some(form) if form.is_limited() && column.domain.base != *base => {
            column.in_form(&Base::Other(StoredForm::Time(TimeForm::Computed)))
        }
        _ => column.in_form(&base.as_read()),
    }
}
