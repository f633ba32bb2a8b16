//! `insert!`, `update!` and `delete!`.

use super::{Form, Parser, eat_word, expect_word, mistakes, name, path, peek_word, separated};
use crate::error::{Result, fail};
use crate::ir::syntax::{
    Action, Assignment, Clause, Conflict, Filter, Name, Path, Pattern, PatternKind, Upsert, Write,
};
use crate::limits;
use syn::parse::ParseStream;
use syn::{Token, token};

impl Parser {
    pub(super) fn write(&mut self, form: Form, input: ParseStream) -> Result<Write> {
        let bindings = self.bindings(input)?;
        let (table, row, action) = if form == Form::Insert { self.insert(input)? } else { self.change(form, input)? };
        let returning = eat_word(input, "returning")?.then(|| self.expr(input)).transpose()?;
        Ok(Write { bindings, table, row, action, returning })
    }

    fn insert(&mut self, input: ParseStream) -> Result<(Path, Pattern, Action)> {
        if !eat_word(input, "into")? {
            return fail(input.span(), "an insert is written `into Table values { column: value }`");
        }
        let table = path(input)?;
        let row = self.alias(input)?;
        if input.peek(token::Paren) {
            return fail(input.span(), "columns are named in the record: write `values { column: value }`");
        }
        expect_word(input, "values")?;
        let values = self.expr(input)?;
        let conflict = eat_word(input, "on")?.then(|| self.conflict(input, &row)).transpose()?;
        Ok((table, row, Action::Insert { values, conflict }))
    }

    /// An optional `as name`.
    fn alias(&mut self, input: ParseStream) -> Result<Pattern> {
        match input.parse::<Option<Token![as]>>()? {
            Some(_) => self.irrefutable_pattern(input),
            None => Ok(Pattern { kind: PatternKind::Wild, span: input.span() }),
        }
    }

    fn conflict(&mut self, input: ParseStream, row: &Pattern) -> Result<Conflict> {
        let span = input.span();
        expect_word(input, "conflict")?;
        let (mut columns, mut index) = (Vec::new(), None);
        if input.peek(token::Paren) {
            let inside;
            syn::parenthesized!(inside in input);
            columns = separated(&inside, name)?;
        } else if eat_word(input, "index")? {
            let Some(name) = input.parse::<Option<syn::LitStr>>()? else {
                return fail(
                    input.span(),
                    "an index is named in quotes, as in `on conflict index \"user_email\" ignore`",
                );
            };
            index = Some(Name { text: name.value().into(), span: name.span() });
        }
        if eat_word(input, "ignore")? {
            return Ok(Conflict { span, columns, index, update: None });
        }
        if columns.is_empty() && index.is_none() || input.peek(Token![do]) {
            return fail(span, "write `on conflict ignore`, or `on conflict (key) as new set row.column = new.column`");
        }
        let rejected = self.alias(input)?;
        let filter = input.parse::<Option<Token![where]>>()?.map(|_| self.expr(input)).transpose()?;
        let assignments = if eat_word(input, "update")? { Vec::new() } else { self.assignments(input, row)? };
        if assignments.is_empty() && peek_word(input, "set") {
            return fail(input.span(), "write either `update`, for the columns that the insert gave, or `set …`");
        }
        if input.peek(Token![where]) {
            return fail(
                input.span(),
                "a conflict has no `where` at its end; write the condition before `set` or `update`",
            );
        }
        Ok(Conflict { span, columns, index, update: Some(Box::new(Upsert { rejected, filter, assignments })) })
    }

    fn change(&mut self, form: Form, input: ParseStream) -> Result<(Path, Pattern, Action)> {
        let span = input.span();
        if !eat_word(input, "for")? {
            return fail(span, "name the rows to change: `for row in Table where condition`");
        }
        let row = self.irrefutable_pattern(input)?;
        expect_word(input, "in")?;
        let table = path(input)?;
        let clauses = self.clauses(input)?;
        if clauses.len() > limits::SYNTAX_DEPTH {
            return fail(span, limits::too_large("clauses", limits::SYNTAX_DEPTH));
        }
        if !clauses.iter().any(|clause| matches!(clause, Clause::Where(_))) {
            let place = if form == Form::Update { "between this table and `set`" } else { "after this table" };
            return fail(table.last.span, format!("a `where` is needed {place}; `where true` means every row"));
        }
        let filter = Filter(clauses);
        let action = match form {
            Form::Update => Action::Update { filter, assignments: self.assignments(input, &row)? },
            _ => Action::Delete { filter },
        };
        mistakes::expect(input, !input.peek(Token![where]), "`where` before `set`")?;
        Ok((table, row, action))
    }

    fn assignments(&mut self, input: ParseStream, row: &Pattern) -> Result<Vec<Assignment>> {
        expect_word(input, "set")?;
        let PatternKind::Name(row) = &row.kind else {
            return fail(
                input.span(),
                "the row needs a name, as in `into Table as row`, to write `set row.column = …`",
            );
        };
        let mut assignments = Vec::new();
        loop {
            let owner = name(input)?;
            if owner.text != *row || !(input.peek(Token![.]) || input.peek(Token![=]) || input.peek(Token![?])) {
                return fail(owner.span, format!("an assignment is written `{row}.column = value`"));
            }
            let column = input.parse::<Option<Token![.]>>()?.map(|_| name(input)).transpose()?;
            let is_patch = input.parse::<Option<Token![?]>>()?.is_some();
            if input.peek(Token![==]) || input.parse::<Option<Token![=]>>()?.is_none() {
                let column = column.as_ref().map_or("column", |column| &column.text);
                return fail(input.span(), format!("expected `=`, as in `{row}.{column} = {row}.{column} + 1`"));
            }
            assignments.push(Assignment { column, is_patch, value: self.expr(input)? });
            let has_comma = input.parse::<Option<Token![,]>>()?.is_some();
            if !has_comma || input.is_empty() || peek_word(input, "returning") && !input.peek2(Token![.]) {
                return Ok(assignments);
            }
        }
    }
}
