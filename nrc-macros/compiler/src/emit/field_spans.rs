//! Finds the fields of struct literals in the source, so that rustc can point at one that does not fit its struct.

use crate::ir::syntax::{Binding, Clause, Expr, ExprKind, Name, Path, Program, Statement};
use proc_macro2::Span;

pub(super) struct FieldSpans<'a> {
    fields: Vec<(&'a Path, &'a Name)>,
    /// For a literal in a function that was defined elsewhere.
    fallback: Span,
}

impl<'a> FieldSpans<'a> {
    pub(super) fn of(program: &'a Program) -> FieldSpans<'a> {
        let mut pending: Vec<&Expr> = match &program.statement {
            Statement::Query(query) => vec![query],
            Statement::Write(write) => write.bindings.iter().map(|it| &it.value).chain(&write.returning).collect(),
        };
        let mut fields = Vec::new();
        while let Some(expr) = pending.pop() {
            if let ExprKind::Record(Some(path), given, _) = &expr.kind {
                fields.extend(given.iter().map(|(name, _)| (path, name)));
            }
            push_sources(&expr.kind, &mut pending);
        }
        FieldSpans { fields, fallback: program.span }
    }

    pub(super) fn get(&self, name: &str, field: &str) -> Span {
        let is_it = |(path, given): &&(&Path, &Name)| &*given.text == field && name.ends_with(&*path.last.text);
        self.fields.iter().find(is_it).map_or(self.fallback, |(_, given)| given.span)
    }
}

/// The operands that a part of the value can come from.
fn push_sources<'a>(kind: &'a ExprKind, pending: &mut Vec<&'a Expr>) {
    match kind {
        ExprKind::Some(e) | ExprKind::Field(e, _) | ExprKind::Closure(.., e) => pending.push(e),
        ExprKind::Tuple(items) | ExprKind::List(items) | ExprKind::Method(_, items) => pending.extend(items),
        ExprKind::Record(_, fields, base) => {
            pending.extend(fields.iter().map(|(_, value)| value).chain(base.as_deref()))
        }
        ExprKind::Call(callee, arguments) => pending.extend(arguments.iter().chain([&**callee])),
        ExprKind::Let(bindings, body) => pending.extend(bindings.iter().map(|it| &it.value).chain([&**body])),
        ExprKind::If(parts) => pending.extend(&parts[1..]),
        ExprKind::Match(e, arms) => pending.extend(arms.iter().map(|arm| &arm.body).chain([&**e])),
        ExprKind::Comprehension(comprehension) => {
            pending.extend(comprehension.clauses.iter().filter_map(|clause| match clause {
                Clause::For(_, e) | Clause::Let(Binding { value: e, .. }) => Some(e),
                Clause::Where(_) => None,
            }));
            pending.push(&comprehension.element);
        }
        _ => {}
    }
}
