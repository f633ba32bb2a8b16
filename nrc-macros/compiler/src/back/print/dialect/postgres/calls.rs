//! Calls of `extern fn`s.

use super::type_name;
use crate::back::print::Printer;
use crate::back::print::expressions::Level;
use crate::ir::calculus::Prim;
use crate::ir::native::Foreign;
use crate::ir::normal::Op;
use crate::ir::sql::{Expr, Kind};
use crate::ir::types::Base;

pub(super) fn call(printer: &mut Printer, foreign: &Foreign, arguments: &[Expr], result: &Base) -> Level {
    printer.foreign(foreign, arguments, argument);
    printer.push(&type_name(result).map_or(String::new(), |ty| format!("::{ty}")));
    // The result would inherit the arguments' collation, and PostgreSQL refuses two that are named and differ.
    if *result == Base::Text && arguments.iter().any(may_go_by_bytes) {
        printer.push(" COLLATE \"C\"");
        return Level::Prefix;
    }
    Level::Atom
}

fn argument(printer: &mut Printer, argument: &Expr) {
    match *argument.kind {
        Kind::Apply(Op::OwnType(_), _) => return printer.free(argument),
        // A literal may stand for any type that the function takes, such as an interval.
        Kind::Constant(_) if argument.base == Base::Text => printer.free(argument),
        _ => printer.typed(argument, &argument.base),
    }
    if may_go_by_bytes(argument) {
        printer.push(" COLLATE \"default\"");
    }
}

/// Whether this is text that may carry the collation "C", under which a function such as `upper` knows only ASCII.
fn may_go_by_bytes(text: &Expr) -> bool {
    text.base == Base::Text
        && match &*text.kind {
            Kind::Constant(_) | Kind::Parameter(_) | Kind::Null | Kind::Listed(..) => false,
            Kind::Apply(Op::Prim(Prim::Lowercase | Prim::Uppercase), _) => true,
            Kind::Apply(_, operands) => operands.iter().any(may_go_by_bytes),
            Kind::Coalesce(a, b) => may_go_by_bytes(a) || may_go_by_bytes(b),
            _ => text.stored().is_none_or(|column| column.collation.is_some()),
        }
}
