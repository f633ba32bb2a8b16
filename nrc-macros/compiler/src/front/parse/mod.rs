//! Tokens to syntax.

mod chars;
mod comprehension;
mod function;
mod host;
mod mistakes;
mod operators;
mod pattern;
mod primary;
mod range;

mod template;
mod write;

pub use function::functions;
pub(super) use mistakes::method;

use crate::error::{Result, fail};
use crate::ir::syntax::{Expr, ExprKind, Host, Path, Program, Statement};
use crate::limits;
use crate::notation::{
    self, check_brackets, name, name_of, next_word, path, peek_path, refuse_turbofish, too_deep, type_expr,
};
use proc_macro2::{Ident, Span, TokenStream};
use std::rc::Rc;

use syn::Token;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser as _};

/// Which macro the tokens were given to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Query,
    Insert,
    Update,
    Delete,
}

pub fn program(form: Form, tokens: TokenStream) -> Result<Program> {
    check_brackets(&tokens)?;
    let parse = |input: ParseStream| {
        let span = input.span();
        let owns = input.parse::<Option<Token![move]>>()?.is_some();
        let mut parser = Parser { hosts: Some(Vec::new()), keys: Vec::new(), nesting: 0 };
        let statement = match form {
            Form::Query => Statement::Query(parser.block_body(input)?),
            _ => Statement::Write(Box::new(parser.write(form, input)?)),
        };
        mistakes::expect_end(input)?;
        Ok(Program { owns, statement, hosts: parser.hosts.unwrap_or_default(), keys: parser.keys, span })
    };
    parse.parse2(tokens)
}

pub(crate) fn path_of(tokens: TokenStream) -> Result<Path> {
    path.parse2(tokens)
}

struct Parser {
    /// `None` inside `query_fn!`, which has no Rust values in scope.
    hosts: Option<Vec<Host>>,
    keys: Vec<Rc<str>>,
    nesting: usize,
}

/// As in Rust, `Name { … }` is no struct literal in the head of an `if` or `match`.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Head,
    /// After `for x in`, where braces are more likely a loop body.
    Source,
    Elsewhere,
}

impl Parser {
    fn nested<T>(&mut self, span: Span, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting >= limits::NESTING {
            return too_deep(span);
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }
}

fn node(kind: ExprKind, span: Span) -> Result<Expr> {
    let depth = kind.operand_depth() + 1;
    if depth > limits::SYNTAX_DEPTH {
        return fail(span, limits::too_large("chained operators, methods, clauses or arms", limits::SYNTAX_DEPTH));
    }
    Ok(Expr { kind, span, depth })
}

/// Items with commas between them, up to the end of the brackets.
fn separated<T>(input: ParseStream, item: impl FnMut(ParseStream) -> Result<T>) -> Result<Vec<T>> {
    notation::separated(input, item, |input| mistakes::expect(input, false, "`,`"))
}

fn peek_word(input: ParseStream, word: &str) -> bool {
    input.cursor().ident().is_some_and(|(ident, _)| ident == word)
}

fn eat_word(input: ParseStream, word: &str) -> Result<bool> {
    let found = peek_word(input, word);
    if found {
        Ident::parse_any(input)?;
    }
    Ok(found)
}

fn expect_word(input: ParseStream, word: &str) -> Result<()> {
    mistakes::expect(input, eat_word(input, word)?, &format!("`{word}`"))
}
