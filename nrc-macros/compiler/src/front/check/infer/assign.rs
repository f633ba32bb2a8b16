//! What follows `set`.

use super::record::within;
use super::values::{is_from_base, spans_of_field};
use super::write::Target;
use super::{Env, outcome_of};
use crate::error::{Result, fail};
use crate::front::check::solve::Rule;
use crate::front::check::tree::{Changes, Node, NodeKind};
use crate::front::check::ty::{Shape, Ty, is_tuple};
use crate::front::check::{Checker, Outcome, Site};
use crate::ir::syntax::{Assignment, Name};
use crate::ir::types::Label;

impl<'a> Checker<'a> {
    pub(super) fn assignments(
        &mut self,
        target: Target,
        assignments: &'a [Assignment],
        env: Env<'a>,
    ) -> Outcome<Changes> {
        let (mut bindings, mut fields, mut patched) = (Vec::new(), Vec::new(), Vec::new());
        for Assignment { column, is_patch, value } in assignments {
            let mut values = Vec::new();
            if let Some(name) = column {
                values.push((name.clone(), self.column(target, name, env)?, self.infer(value, env)?, value.span));
            } else {
                let (node, record) = (self.infer(value, env)?, outcome_of(value));
                let (is_row, given) = match self.solve_for(node.ty)? {
                    Shape::Record(name, given) if !is_tuple(&given) => {
                        (name.is_some_and(|it| it.table.is_some()), given)
                    }
                    _ => {
                        let advice = "a whole row is set from a record or a struct, as in `#(value: Type)`";
                        return Ok(
                            self.fail(env.site(value.span), format!("{advice}, but found {}", self.show(node.ty)))?
                        );
                    }
                };
                let held = self.hold(node, &mut bindings);
                for (label, ty) in
                    given.iter().filter(|(it, _)| !(target.is_computed(it) && (is_row || is_from_base(record, it))))
                {
                    let (span, value_span) = spans_of_field(record, label);
                    let name = Name { text: label.to_string().into(), span };
                    values.push((name.clone(), self.column(target, &name, env)?, held.field(label, *ty), value_span));
                }
            }
            for (name, column, node, span) in values {
                let label = Label::Name(name.text.clone());
                if fields.iter().any(|(earlier, _)| *earlier == label) {
                    return Ok(fail(name.span, format!("`{label}` is set twice"))?);
                }
                let node = if *is_patch {
                    patched.push(label.clone());
                    self.patch(&label, node, column, env.site(span))?
                } else {
                    self.derive(Rule::Store(node.ty, column), env.site(span)).map(|_| node.converted(column))?
                };
                fields.push((label, node));
            }
        }
        if let ([], [first, ..]) = (&fields[..], assignments) {
            return Ok(fail(first.value.span, "this has no column that can be set")?);
        }
        Ok(Changes { record: within(bindings, self.record_of(None, fields)), patched })
    }

    /// An `Option` of what the column takes.
    fn patch(&mut self, label: &Label, node: Node, column: Ty, site: Site) -> Result<Node> {
        let whole = self.types.option(column);
        match self.types.shape(node.ty) {
            _ if self.types.freedom(node.ty).is_some() => self.coerce(node.ty, whole, site)?,
            Shape::Option(_) | Shape::Void => {}
            _ if self.types.is_awaited(node.ty) => {}
            _ => {
                let problem = format!("`?=` needs an `Option` for `{label}`, but found {}", self.show(node.ty));
                return self.fail(site, format!("{problem}; set it with `=`"));
            }
        }
        let content = self.derive(Rule::Content(node.ty), site)?;
        self.derive(Rule::Store(content, column), site)?;
        Ok(Node { kind: NodeKind::Patch(Box::new(node)), ty: whole })
    }
}
