//! Aggregates and window functions.

use super::Printer;
use super::expressions::Level;
use crate::ir::calculus::Aggregate;
use crate::ir::sql::{Call, Expr, Frame};
use crate::ir::syntax::Direction;
use crate::ir::types::Base;

impl Printer<'_> {
    /// Up to the end of its FILTER. Gives what must follow.
    pub(super) fn fold(
        &mut self,
        function: Aggregate,
        operand: Option<&Expr>,
        distinct: bool,
        in_order: bool,
        filters: &[Expr],
    ) -> &'static str {
        let base = operand.map_or(&Base::Unknown, |operand| &operand.base);
        let [before, call, after] = (self.dialect.aggregate)(function, base);
        self.push(before);
        match operand {
            Some(operand) => {
                let call = call.replacen('(', if distinct && !call.contains("ORDER") { "(DISTINCT " } else { "(" }, 1);
                let call = if in_order { call.replace("$0", "$0 ORDER BY $0") } else { call };
                self.template(&call, Level::Atom, std::slice::from_ref(operand));
            }
            None => self.push("count(*)"),
        }
        self.conditions(" FILTER (WHERE ", filters);
        self.push(if filters.is_empty() { "" } else { ")" });
        after
    }

    pub(super) fn joined(&mut self, operands: &[Expr; 2], order: &[(Expr, Direction)]) {
        self.template("coalesce(string_agg($0, $1", Level::Atom, operands);
        self.sort_keys(" ORDER BY ", order);
        self.push("), '')");
    }

    pub(super) fn window(&mut self, call: &Call, Frame { partition, order }: &Frame) {
        let after = match call {
            Call::Named(name, operand) => {
                self.push(&format!("{name}("));
                operand.iter().for_each(|operand| self.typed(operand, &operand.base));
                self.push(")");
                ""
            }
            Call::Fold { function, operand, filters, .. } => {
                self.fold(*function, operand.as_ref(), false, false, filters)
            }
        };
        self.push(" OVER (");
        self.list("PARTITION BY ", partition, ", ", |this, (key, direction)| match &direction.collation {
            Some(collation) => this.collated(key, Some(collation)),
            None => this.free(key),
        });
        self.sort_keys(if partition.is_empty() { "ORDER BY " } else { " ORDER BY " }, order);
        // The default frame would take in the rows that tie.
        match call {
            Call::Fold { preceding: Some(rows), .. } => {
                self.template(" ROWS !0 PRECEDING", Level::Atom, std::slice::from_ref(rows))
            }
            Call::Fold { preceding: None, .. } => self.push(" ROWS UNBOUNDED PRECEDING"),
            Call::Named(..) => {}
        }
        self.push(")");
        self.push(after);
    }
}
