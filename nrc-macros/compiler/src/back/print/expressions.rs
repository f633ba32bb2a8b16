//! Expressions, with as few brackets as their precedence allows.

use super::{Printer, operators};
use crate::error::bug;
use crate::ir::calculus::Prim;
use crate::ir::native::{Foreign, Piece, Spelling, is_aggregate};
use crate::ir::normal::Op;
use crate::ir::sql::{Expr, Kind};
use crate::ir::tables::{Column, Reading};
use crate::ir::types::{Base, Collation};

/// How tightly an operator binds, where the engines agree.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Prefix,
    Atom,
}

impl Level {
    fn tighter(self) -> Level {
        use Level::{And, Atom, Comparison, Not, Prefix, Product, Sum};
        [And, Not, Comparison, Sum, Product, Prefix, Atom, Atom][self as usize]
    }
}

impl Printer<'_> {
    /// An expression between commas or keywords.
    pub(super) fn free(&mut self, expr: &Expr) {
        self.expr(expr, Level::Or);
    }

    /// A value that nothing compares, so that its collation does not matter.
    pub(super) fn result(&mut self, expr: &Expr) {
        match (&*expr.kind, expr.stored()) {
            (Kind::Stored(alias, ..), Some(column)) if self.dialect.results_are_bare => {
                self.qualified(alias, &column.sql_name)
            }
            _ => self.free(expr),
        }
    }

    /// A value for the client. The parser checks the type of the CASE, and the planner drops it. A cast would round a
    /// number whose type has changed.
    pub(super) fn sent(&mut self, expr: &Expr) {
        let is_fixed = matches!(*expr.kind, Kind::Constant(_) | Kind::Null | Kind::Parameter(_) | Kind::Listed(..))
            || expr.stored().is_some_and(|column| column.reading == Reading::Cast);
        match (self.dialect.type_name)(&expr.base).filter(|_| self.pins_types && !is_fixed) {
            Some(ty) => self.template(
                &format!("CASE WHEN false THEN NULL::{ty} ELSE $0 END"),
                Level::Atom,
                std::slice::from_ref(expr),
            ),
            None => self.result(expr),
        }
    }

    /// A value in a PostgreSQL array, whose type must be exact.
    pub(super) fn element(&mut self, expr: &Expr) {
        // An array of arrays would have to be rectangular.
        let is_array = expr.base.element().is_some();
        self.push(if is_array { "array_send(" } else { "" });
        self.typed(expr, if let Base::Int(_) = expr.base { &Base::I64 } else { &expr.base });
        self.push(if is_array { ")" } else { "" });
    }

    /// A value that may be compared. A `+` keeps a column's affinity from converting the other side.
    pub(super) fn comparand(&mut self, expr: &Expr, least: Level) {
        if expr.stored().is_some_and(|column| column.reading == Reading::NumericAffinity) {
            self.push("+");
        }
        self.expr(expr, least);
    }

    /// A value to sort by: by its bytes, unless the user named a collation.
    pub(super) fn collated(&mut self, expr: &Expr, collation: Option<&Collation>) {
        match (collation, self.dialect.byte_order.filter(|_| expr.base == Base::Text)) {
            (Some(collation), _) => self.under(expr, collation),
            (None, Some(name)) => {
                self.expr(expr, Level::Atom);
                self.list(" COLLATE ", [name], "", Self::name);
            }
            (None, None) => self.free(expr),
        }
    }

    /// Text under a collation. A column of a table stands bare, as its index has it.
    fn under(&mut self, text: &Expr, collation: &Collation) {
        let is_bare = |column: &Column| match collation {
            Collation::Named(_) => column.reading == Reading::Plain,
            Collation::OfType(ty) => column.declared == *ty,
        };
        match (&*text.kind, collation) {
            (Kind::Stored(alias, table, at), _) if is_bare(&table.columns[*at]) => {
                self.qualified(alias, &table.columns[*at].sql_name);
            }
            (_, Collation::Named(_)) => self.comparand(text, Level::Atom),
            (_, Collation::OfType(ty)) => self.cast(text, ty),
        }
        self.list(" COLLATE ", [if let Collation::Named(name) = collation { name } else { "default" }], "", Self::name);
    }

    pub(super) fn expr(&mut self, expr: &Expr, least: Level) {
        let start = self.text.len();
        self.in_place(expr, least);
        self.hoist_expression(start, expr);
    }

    /// However deep it is, it stays where an index can serve it.
    pub(super) fn in_place(&mut self, expr: &Expr, least: Level) {
        if self.refusal.is_some() {
            return;
        }
        let start = self.text.len();
        if self.bare(expr) < least {
            self.text.insert(start, '(');
            self.push(")");
        }
    }

    /// Prints without brackets, and returns the level of what it printed.
    fn bare(&mut self, expr: &Expr) -> Level {
        match &*expr.kind {
            Kind::Column(alias, column) => self.qualified(alias, column),
            Kind::Stored(alias, table, at) => {
                return (self.dialect.column)(self, alias, &table.columns[*at], &expr.base);
            }
            Kind::Listed(alias, 0) => self.qualified(alias, self.dialect.row_number),
            Kind::Listed(alias, at) => {
                self.push(if self.hides_lists { "+" } else { "" });
                self.qualified(alias, &format!("c{}", at - 1));
            }
            Kind::Position(alias) => self.qualified(alias, self.dialect.element_columns[0]),
            Kind::Element(alias) => self.qualified(alias, self.dialect.element_columns[1]),
            Kind::Under(text, collation) => {
                self.under(text, collation);
                return Level::Prefix;
            }
            Kind::Collect(value, order) => {
                self.push("coalesce(array_agg(");
                self.typed(value, &value.base);
                self.sort_keys(" ORDER BY ", order);
                self.push("), '{}')");
            }
            Kind::Constant(constant) => match (self.dialect.quoting.literal)(constant, &expr.base) {
                Some(text) => {
                    self.push(&text);
                    return if text.starts_with('-') { Level::Prefix } else { Level::Atom };
                }
                None => self.refuse("this engine cannot hold a literal of this query: a NUL in text, or a `Decimal`"),
            },
            Kind::Null => {
                let ty = (self.dialect.type_name)(&expr.base);
                self.push(&ty.map_or("NULL".to_owned(), |ty| format!("NULL::{ty}")));
            }
            Kind::Parameter(position) => self.parameter(*position, 0),
            Kind::Array(position, column) => self.parameter(*position, *column),
            Kind::Choice(..) | Kind::Reversed(_) => bug("an item stands outside its list"),
            Kind::Digits(digits) => self.digits(*digits),
            Kind::Apply(op, operands) => return self.apply(op, operands, &expr.base),
            Kind::Coalesce(a, b) => self.template("coalesce($0, $1)", Level::Atom, &[a.clone(), b.clone()]),
            Kind::Key(key) => return self.bare(key),
            Kind::Verbatim(sql) => self.push(&format!("({sql})")),
            Kind::Row(items) => {
                self.list("(", items, ", ", |this, item| this.comparand(item, Level::Or));
                self.push(")");
            }
            Kind::WithoutAffinity(value) => {
                self.push("+");
                self.expr(value, Level::Atom);
                return Level::Prefix;
            }
            // A cast from a float would keep only 15 digits.
            Kind::Declared(value, ty) if value.base.is_float() && &**ty == "numeric" => {
                self.template("CAST(CAST($0 AS text) AS numeric)", Level::Atom, std::slice::from_ref(value));
            }
            Kind::Declared(value, ty) => self.cast(value, ty),
            Kind::HashEqual(..) | Kind::InList(..) | Kind::InArray(..) | Kind::Within(..) | Kind::In(..) => {
                self.membership(&expr.kind);
                return Level::Comparison;
            }
            Kind::Exists(query) | Kind::Subquery(query) => {
                self.push(if matches!(*expr.kind, Kind::Exists(_)) { "EXISTS " } else { "" });
                self.subquery(query);
            }
            Kind::Fold { function, operand, distinct, in_order, filters } => {
                let after = self.fold(*function, operand.as_ref(), *distinct, *in_order, filters);
                self.push(after);
            }
            Kind::Joined(operands, order) => self.joined(operands, order),
            Kind::Window(call, frame) => self.window(call, frame),
            Kind::Typed(value) => self.typed(value, &expr.base),
        }
        Level::Atom
    }

    pub(super) fn qualified(&mut self, alias: &str, column: &str) {
        self.name(alias);
        self.push(".");
        self.name(column);
    }

    pub(super) fn cast(&mut self, value: &Expr, ty: &str) {
        self.push("CAST(");
        self.free(value);
        self.push(&format!(" AS {ty})"));
    }

    /// With exactly the type of its base, where PostgreSQL might take a literal or a column for another.
    pub(super) fn typed(&mut self, value: &Expr, base: &Base) {
        match (self.dialect.type_name)(base) {
            Some(ty) => self.cast(value, &ty),
            None => self.free(value),
        }
    }

    fn membership(&mut self, test: &Kind) {
        match test {
            // Arrays compare NULL as equal to NULL.
            Kind::HashEqual(a, b) => self.list("", [a, b], " = ", |this, side| {
                this.push("ARRAY[");
                this.element(side);
                this.push("]");
            }),
            Kind::InList(value, items) => {
                self.comparand(value, Level::Sum);
                self.list(" IN (", items, ", ", Self::free);
                self.push(")");
            }
            Kind::InArray(value, array) => {
                self.template("~0 = ANY($1)", Level::Comparison, &[value.clone(), array.clone()]);
            }
            Kind::Within(array, items) => {
                self.free(array);
                self.list(" <@ ARRAY[", items, ", ", Self::free);
                self.push("]");
            }
            Kind::In(values, query) => {
                let is_row = values.len() > 1;
                self.list(if is_row { "(" } else { "" }, values, ", ", |this, value| this.comparand(value, Level::Sum));
                self.push(if is_row { ") IN " } else { " IN " });
                self.subquery(query);
            }
            _ => bug("this is no test of membership"),
        }
    }

    fn apply(&mut self, op: &Op, operands: &[Expr], base: &Base) -> Level {
        match op {
            Op::Prim(connective @ (Prim::And | Prim::Or)) => {
                let (word, level) = if *connective == Prim::And { (" AND ", Level::And) } else { (" OR ", Level::Or) };
                self.hiding_lists(level == Level::Or, |this| {
                    this.list("", operands, word, |this, it| this.expr(it, level))
                });
                return level;
            }
            Op::Case => {
                let (arms, otherwise) = operands.as_chunks::<2>();
                self.push("CASE");
                arms.iter().for_each(|arm| self.template(" WHEN $0 THEN $1", Level::Atom, arm));
                self.list(" ELSE ", otherwise.iter().filter(|it| !matches!(*it.kind, Kind::Null)), "", Self::free);
                self.push(" END");
            }
            Op::Extern(foreign) => {
                if let Some(name) =
                    foreign.name().filter(|name| foreign.bag.is_none() && is_aggregate(name, operands.len()))
                {
                    self.refuse(format!(
                        "`{name}` is an aggregate in SQL; an `extern fn` must work on one row at a time, or take a `Bag`"
                    ));
                }
                return (self.dialect.call)(self, foreign, operands, base);
            }
            Op::Under(comparison, collation) => {
                let under =
                    |text: &Expr| Expr { kind: Kind::Under(text.clone(), collation.clone()).into(), ..text.clone() };
                let (level, template) = operators::compare("~0", *comparison);
                self.template(&template, level, &[under(&operands[0]), under(&operands[1])]);
                return level;
            }
            Op::OwnType(declared) => match &*operands[0].kind {
                Kind::Stored(alias, table, at) => self.qualified(alias, &table.columns[*at].sql_name),
                _ => self.cast(&operands[0], declared),
            },
            Op::Prim(Prim::Not) if let Kind::Apply(test @ (Op::IsNull | Op::Same), sides) = &*operands[0].kind => {
                let template = if *test == Op::Same { self.dialect.words.not_same } else { "@0 IS NOT NULL" };
                self.template(template, Level::Comparison, sides);
                return Level::Comparison;
            }
            _ => match (self.dialect.operator)(op, operands, base) {
                Ok(spelling) => {
                    let (level, template) = spelling.unwrap_or_else(|| operators::standard(op));
                    self.template(&template, level, operands);
                    return level;
                }
                Err(reason) => self.refuse(reason),
            },
        }
        Level::Atom
    }

    /// An `extern fn`, with each argument as the engine must see it.
    pub(super) fn foreign(&mut self, foreign: &Foreign, arguments: &[Expr], argument: fn(&mut Self, &Expr)) {
        match &foreign.spelling {
            Spelling::Name(name) => {
                self.push(&format!("{}(", self.dialect.quoting.function(name)));
                self.list("", arguments, ", ", argument);
            }
            Spelling::Template(pieces) => {
                // A sort or a group would take a bare number for the position of a column.
                let is_wordless = |text: &String| text.chars().all(|it| it.is_ascii_digit() || " ()+-".contains(it));
                let may_be_number = pieces.iter().all(|piece| match piece {
                    Piece::Text(text) => is_wordless(text),
                    Piece::Parameter(at) => matches!(*arguments[*at].kind, Kind::Constant(_)),
                });
                self.push(if may_be_number { "(SELECT " } else { "(" });
                pieces.iter().for_each(|piece| match piece {
                    Piece::Text(text) => self.push(text),
                    Piece::Parameter(at) => {
                        self.list("(", [&arguments[*at]], "", argument);
                        self.push(")");
                    }
                });
            }
        }
        self.push(")");
    }

    /// In a template, `$0` is an operand as it is, `^0` one that binds at least as tightly as `level`, `@0` one that
    /// binds more tightly, `~0` likewise but compared, and `!0` one that is an atom.
    pub(super) fn template(&mut self, template: &str, level: Level, operands: &[Expr]) {
        let mut rest = template;
        while let Some(at) =
            rest.as_bytes().windows(2).position(|it| b"$^@~!".contains(&it[0]) && it[1].is_ascii_digit())
        {
            self.push(&rest[..at]);
            let operand = &operands[usize::from(rest.as_bytes()[at + 1] - b'0')];
            match rest.as_bytes()[at] {
                b'$' => self.free(operand),
                b'^' => self.expr(operand, level),
                b'@' => self.expr(operand, level.tighter()),
                b'~' => self.comparand(operand, Level::Sum),
                _ => self.expr(operand, Level::Atom),
            }
            rest = &rest[at + 2..];
        }
        self.push(rest);
    }
}
