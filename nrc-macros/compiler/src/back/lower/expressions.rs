//! Scalars as SQL expressions, exact in all three truth values.

use super::scope::Lowering;
use super::search::Search;
use crate::ir::calculus::Prim;
use crate::ir::compiled::Digits;
use crate::ir::normal::{Finish, Form, Op, Relation, Scalar, Shape};
use crate::ir::sql::{Expr, Kind};

impl Lowering<'_> {
    pub fn exprs(&mut self, scalars: &[Scalar]) -> Vec<Expr> {
        scalars.iter().map(|scalar| self.expr(scalar)).collect()
    }

    pub fn expr(&mut self, scalar: &Scalar) -> Expr {
        let kind = match &scalar.form {
            Form::Column(alias, at) => return self.column(*alias, *at, &scalar.domain),
            Form::Constant(constant) => Kind::Constant(constant.clone()),
            Form::Null(_) | Form::Undefined(_) => Kind::Null,
            Form::Parameter(position) => Kind::Parameter(*position),
            Form::Digits(parameter, part) => Kind::Digits(Digits { parameter: *parameter, column: 0, part: *part }),
            Form::Apply(..) if let Some(search) = Search::of(scalar) => self.search_by_rowid(&search),
            Form::Apply(Op::Prim(Prim::Or), operands, _) => return self.disjunction(operands, false),

            Form::Apply(Op::Case, operands, _) => self.case(operands),
            Form::Apply(Op::Required, operands, _) => return self.expr(&operands[0]),
            Form::Apply(op, operands, _) => {
                if let Op::Extern(foreign) = op {
                    self.check_names(foreign);
                }
                Kind::Apply(op.clone(), self.exprs(operands))
            }
            Form::Exists(_) if let Some(search) = self.collated_membership(scalar, false) => search,
            Form::Exists(relation) => Kind::Exists(self.subquery(relation, 0..0)),
            Form::Only(relation, at) => Kind::Subquery(self.subquery(relation, *at..at + 1)),
            Form::In(values, relation) => self.membership(values, relation),
        };
        Expr::new(kind, scalar.base(), scalar.domain.nullable)
    }

    fn case(&mut self, operands: &[Scalar]) -> Kind {
        match operands {
            [test, value, rest @ ..] if test.tested_not_null() == Some(value) => {
                let rest = match rest {
                    [only] => self.expr(only),
                    _ => Expr::new(self.case(rest), value.base(), true),
                };
                Kind::Coalesce(self.expr(value), rest)
            }
            _ => Kind::Apply(Op::Case, self.exprs(operands)),
        }
    }

    fn membership(&mut self, values: &[Scalar], relation: &Relation) -> Kind {
        match relation.select().and_then(|(block, _)| block.listed_column()) {
            Some((Shape::Rows { parameter, .. }, at)) if self.dialect.has_arrays => Kind::InArray(
                self.expr(&values[0]),
                Expr::new(Kind::Array(*parameter, at - 1), values[0].base(), false),
            ),
            _ if values.len() > 1
                && self.dialect.hides_sorted_rows
                && matches!(relation.select(), Some((_, Finish::Slice(_)))) =>
            {
                Kind::In(self.exprs(values), self.enclosed(relation, 0..values.len()))
            }
            _ => Kind::In(self.exprs(values), self.subquery(relation, 0..values.len())),
        }
    }
}
