//! `for … where … order by … yield …`

use super::{Parser, Place, eat_word, expect_word, mistakes, name, node, peek_word};
use crate::error::{Result, fail};
use crate::ir::syntax::{
    Clause, Comprehension, Direction, Expr, ExprKind, IfHeld, Literal, Lock, Method, Name, SortKey,
};
use crate::ir::types::Collation;
use syn::Token;
use syn::parse::ParseStream;

impl Parser {
    pub(super) fn comprehension(&mut self, input: ParseStream, place: Place, is_set: bool) -> Result<Expr> {
        let span = input.span();
        let clauses = self.clauses(input)?;
        let mut order = Vec::new();
        if eat_word(input, "order")? {
            expect_word(input, "by")?;
            order.push(self.sort_key(input)?);
            while let Some(comma) = input.parse::<Option<Token![,]>>()? {
                mistakes::refuse_last_comma(input, comma.span)?;
                order.push(self.sort_key(input)?);
            }
        }
        let limit = eat_word(input, "limit")?.then(|| self.expr(input)).transpose()?;
        let offset = eat_word(input, "offset")?.then(|| self.expr(input)).transpose()?;
        let mut locks = Vec::new();
        while eat_word(input, "lock")? {
            locks.push(lock(input)?);
        }
        if input.is_empty() {
            return fail(span, "this comprehension has no result; end it with `yield value`");
        }
        if input.peek(syn::token::Brace) {
            return fail(input.span(), "a comprehension has no loop body; write `yield value`");
        }
        mistakes::expect(input, eat_word(input, "yield")?, "`yield`, or another clause before it")?;
        let element = self.expr_in(input, place)?;
        node(
            ExprKind::Comprehension(Box::new(Comprehension { is_set, clauses, order, limit, offset, locks, element })),
            span,
        )
    }

    pub(super) fn clauses(&mut self, input: ParseStream) -> Result<Vec<Clause>> {
        let mut clauses = Vec::new();
        loop {
            clauses.push(if input.parse::<Option<Token![for]>>()?.is_some() {
                let pattern = self.irrefutable_pattern(input)?;
                expect_word(input, "in")?;
                Clause::For(pattern, self.expr_in(input, Place::Source)?)
            } else if input.parse::<Option<Token![where]>>()?.is_some() {
                Clause::Where(self.expr(input)?)
            } else if input.peek(Token![let]) {
                Clause::Let(self.binding(input)?)
            } else {
                return Ok(clauses);
            });
        }
    }

    fn sort_key(&mut self, input: ParseStream) -> Result<SortKey> {
        let mut key = self.expr(input)?;
        let mut collation = None;
        if let ExprKind::Method(Method::Collate, operands) = &mut key.kind {
            let Some(Expr { kind: ExprKind::Literal(Literal::Text(name)), .. }) = operands.pop() else {
                return fail(
                    key.span,
                    "`collate` takes the collation's name as a literal, as in `.collate(\"NOCASE\")`",
                );
            };
            collation = Some(Collation::Named(name));
            key = operands.remove(0);
        }
        let descending = !eat_word(input, "asc")? && eat_word(input, "desc")?;
        Ok(SortKey { key, direction: Direction { descending, collation } })
    }
}

/// What follows `lock`.
fn lock(input: ParseStream) -> Result<(Name, Lock)> {
    if !input.peek(syn::Ident) {
        return fail(input.span(), "name the variable whose rows are locked, as in `for j in Job lock j yield j`");
    }
    let (row, is_shared) = (name(input)?, eat_word(input, "shared")?);
    let if_held = match () {
        () if eat_word(input, "skip")? => expect_word(input, "locked").map(|()| IfHeld::Skip)?,
        () if eat_word(input, "nowait")? => IfHeld::Fail,
        () => IfHeld::Wait,
    };
    if input.peek(Token![,]) {
        return fail(input.span(), "each variable has a `lock` of its own, as in `lock a lock b`");
    }
    if input.peek(Token![where])
        || input.peek(Token![for])
        || ["order", "limit", "offset"].iter().any(|it| peek_word(input, it))
    {
        return fail(input.span(), "`lock` is the last clause; move it to just before `yield`");
    }
    Ok((row, Lock { is_shared, if_held }))
}
