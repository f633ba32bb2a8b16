//! Calls of `extern fn`s, which must see their arguments as a plain column of the declared type would give them.

use super::expressions::Level;
use super::{Printer, operators, quote};
use crate::ir::calculus::Prim;
use crate::ir::normal::Op;
use crate::ir::sql::{Expr, Kind};
use crate::ir::types::Base;

impl Printer<'_> {
    pub(super) fn call(&mut self, name: &str, arguments: &[Expr], result: &Base) -> Level {
        if is_aggregate(name, arguments.len()) {
            self.refuse(format!("`{name}` is an aggregate in SQL; an `extern fn` must work on one row at a time"));
        }
        self.push(&format!("{}(", quote::function(name, self.engine)));
        self.list("", arguments, ", ", Self::argument);
        let cast = quote::type_name(result).filter(|_| !self.is_sqlite());
        self.push(&cast.map_or(")".to_owned(), |ty| format!(")::{ty}")));
        // The result would inherit the arguments' collation, and PostgreSQL refuses two that are named and differ.
        if !self.is_sqlite() && *result == Base::Text && arguments.iter().any(may_go_by_bytes) {
            self.push(" COLLATE \"C\"");
            return Level::Prefix;
        }
        Level::Atom
    }

    fn argument(&mut self, argument: &Expr) {
        match *argument.kind {
            _ if self.is_sqlite() && may_be_integer(argument) => self.cast(argument, "real"),
            // An index on the call, and a full-text search, need the bare column.
            _ if self.is_sqlite() => self.result(argument),
            // A literal may stand for any type that the function takes, such as an interval.
            Kind::Constant(_) if argument.base == Base::Text => self.free(argument),
            _ => self.typed(argument, &argument.base),
        }
        if !self.is_sqlite() && may_go_by_bytes(argument) {
            self.push(" COLLATE \"default\"");
        }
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

/// Whether this is a float that SQLite may hold as an integer.
fn may_be_integer(float: &Expr) -> bool {
    let has_real_affinity = |declared: String| ["REAL", "FLOA", "DOUB"].iter().any(|it| declared.contains(it));
    let is_stored_as_real = float.stored().is_some_and(|it| has_real_affinity(it.declared.to_ascii_uppercase()));
    float.base == Base::F64 && !operators::is_real(float) && !is_stored_as_real
}

/// Calling one of these would fold the enclosing query's rows, or multiply them.
fn is_aggregate(name: &str, arguments: usize) -> bool {
    let name = name.to_ascii_lowercase();
    let always = "count sum total avg group_concat string_agg array_agg json_group_array json_group_object \
                  jsonb_group_array jsonb_group_object json_agg jsonb_agg bool_and bool_or every bit_and bit_or \
                  stddev stddev_pop stddev_samp variance var_pop var_samp median percentile";
    always.split(' ').any(|it| it == name) || arguments == 1 && ["min", "max"].contains(&&*name)
}
