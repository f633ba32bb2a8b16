//! The rows of an insert.

use super::write::Target;
use super::{Env, outcome_of};
use crate::error::{Result, fail};
use crate::front::check::solve::{Need, Ranging, Rule};
use crate::front::check::tree::Node;
use crate::front::check::ty::{Shape, Ty, is_tuple};
use crate::front::check::{Checker, Outcome};
use crate::ir::syntax::{Expr, ExprKind, Name};
use crate::ir::tables::{Column, ColumnType, Table, Writing};
use crate::ir::types::{Kind, Label, field};
use proc_macro2::Span;

/// The fields of the rows, with the types that they have been converted to.
pub(super) type Given = Vec<(Label, Ty)>;

impl<'a> Checker<'a> {
    /// The rows to insert, and the fields that they give.
    pub(super) fn values(&mut self, target: Target, values: &'a Expr, env: Env<'a>) -> Outcome<(Node, Given)> {
        let ExprKind::List(items) = &values.kind else {
            let node = self.infer(values, env)?;
            return self.stored(target, node, values, env);
        };
        let (nodes, site) = (self.infer_all(items, env)?, env.site(values.span));
        // A Rust value that is a whole row takes its type from the other rows.
        if nodes.is_empty() || nodes.iter().any(|node| self.types.freedom(node.ty).is_some()) {
            let list = self.list_of(nodes, items, env, site)?;
            return self.stored(target, list, values, env);
        }
        // Each row is converted before they meet, so that one may give a `T` where another gives `None`.
        let (mut rows, mut given) = (Vec::new(), Given::new());
        for (node, item) in nodes.into_iter().zip(items) {
            let (row, fields) = self.stored(target, node, item, env)?;
            self.require(Need::Row, row.ty, env.site(item.span))?;
            // One row may give a value where another asks for the default.
            let wider = |(label, ty): &(Label, Ty)| {
                let earlier = field(&given, label).filter(|it| matches!(self.types.shape(**it), Shape::Option(_)));
                (label.clone(), *earlier.unwrap_or(ty))
            };
            given = fields.iter().map(wider).collect();
            rows.push((row, fields));
        }
        let mut widened = |(row, fields): (Node, Given)| {
            let is_wider = |it: &Ty| matches!(self.types.shape(*it), Shape::Option(_));
            let wider = |(label, ty): (Label, Ty)| {
                (
                    label.clone(),
                    field(&given, &label).copied().filter(|it| is_wider(it) && !is_wider(&ty)).unwrap_or(ty),
                )
            };
            let fields = fields.into_iter().map(wider).collect();
            row.converted(self.types.add(Shape::Record(None, fields)))
        };
        let rows = rows.into_iter().map(&mut widened).collect();
        Ok((self.list_of(rows, items, env, site)?, given))
    }

    /// Converts a record, or a collection of them, to the types of its columns. Also gives its fields.
    fn stored(&mut self, target: Target, node: Node, values: &Expr, env: Env<'a>) -> Outcome<(Node, Given)> {
        let record = outcome_of(values);
        let site = env.site(record.span);
        let (kind, element) = match self.solve_for(node.ty)? {
            Shape::Collection(kind, _) => (Some(kind), self.derive(Rule::Element(node.ty, Ranging::Bag), site)?),
            _ => (None, node.ty),
        };
        let required =
            || target.table.columns.iter().filter(|column| !column.nullable && column.writing == Writing::Plain);
        let given: Vec<(Label, Ty)> = match self.solve_for(element)? {
            Shape::Record(_, fields) if fields.is_empty() || !is_tuple(&fields) => fields.to_vec(),
            Shape::Void => required().map(|column| (column.label(), Ty::VOID)).collect(),
            _ => {
                let advice = "`values` takes a record, `{ column: value }`, or a collection of records";
                return Ok(self.fail(site, format!("{advice}, but found {}", self.show(element)))?);
            }
        };
        let mut fields = Vec::new();
        for (label, ty) in given.iter().filter(|(label, _)| !(is_from_base(record, label) && target.is_computed(label)))
        {
            let (name_span, value_span) = spans_of_field(record, label);
            let column = self.column(target, &Name { text: label.to_string().into(), span: name_span }, env)?;
            let described = target.table.position(&label.to_string()).map(|at| &target.table.columns[at]);
            if described.is_some_and(Column::takes_default) {
                fields.push((label.clone(), self.derive(Rule::StoreOrDefault(*ty, column), env.site(value_span))?));
                continue;
            }
            if described.is_some_and(|it| !it.optional && it.writing != Writing::Plain)
                && matches!(self.types.shape(*ty), Shape::Option(_))
            {
                let problem =
                    format!("`{label}` cannot be `None`, and the schema does not show its default for certain");
                return Ok(
                    self.fail(env.site(value_span), format!("{problem}; leave it out, or write `.unwrap_or(value)`"))?
                );
            }
            self.derive(Rule::Store(*ty, column), env.site(value_span))?;
            fields.push((label.clone(), column));
        }
        // A list is welcome where its column is an array.
        let is_array = |label: &Label| {
            target.table.position(&label.to_string()).is_some_and(|at| target.table.columns[at].element.is_some())
        };
        if !fields.iter().any(|(label, _)| is_array(label)) {
            self.require(Need::Row, element, site)?;
        }

        refuse_missing(
            target.table,
            required().filter(|column| field(&fields, &column.label()).is_none()).collect(),
            record.span,
        )?;
        let mut ty = self.types.add(Shape::Record(None, fields.clone().into()));
        if let Some(kind) = kind {
            ty = self.types.collection(if kind == Kind::Set { Kind::Bag } else { kind }, ty);
        }
        Ok((node.converted(ty), fields))
    }
}

/// Where the field's name and its value are written, as near as can be told.
pub(super) fn spans_of_field(record: &Expr, label: &Label) -> (Span, Span) {
    let fields = if let ExprKind::Record(_, fields, _) = &record.kind { &fields[..] } else { &[] };
    let found = fields.iter().find(|(name, _)| Label::Name(name.text.clone()) == *label);
    found.map_or((record.span, record.span), |(name, value)| (name.span, value.span))
}

fn refuse_missing(table: &Table, missing: Vec<&Column>, span: Span) -> Result<()> {
    let Some(first) = missing.first() else { return Ok(()) };
    if let ColumnType::Unusable(why) = &first.ty {
        return fail(span, why);
    }
    let names = missing.iter().map(|column| format!("`{}`", column.field)).collect::<Vec<_>>().join(", ");
    fail(span, format!("a row of `{}` needs a value for {names}; add `{}: value`", table.name, first.field))
}

/// Whether a record has the field only through its `..`.
pub(super) fn is_from_base(record: &Expr, label: &Label) -> bool {
    matches!(&record.kind, ExprKind::Record(_, fields, Some(_)) if fields.iter().all(|(name, _)| Label::Name(name.text.clone()) != *label))
}
