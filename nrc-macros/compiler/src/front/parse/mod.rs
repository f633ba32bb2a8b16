//! Tokens to syntax.

mod comprehension;
mod function;
mod host;
mod mistakes;
mod operators;
mod pattern;
mod primary;
mod range;
mod types;
mod write;

pub use function::functions;
pub(crate) use types::type_expr;

use crate::error::{Result, fail};
use crate::limits;
use crate::syntax::{Expr, ExprKind, Host, Name, Path, Program, Statement};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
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
        let mut parser = Parser { hosts: Some(Vec::new()), nesting: 0 };
        let statement = match form {
            Form::Query => Statement::Query(parser.block_body(input)?),
            _ => Statement::Write(Box::new(parser.write(form, input)?)),
        };
        mistakes::expect_end(input)?;
        Ok(Program { owns, statement, hosts: parser.hosts.unwrap_or_default(), span })
    };
    parse.parse2(tokens)
}

pub(crate) fn path_of(tokens: TokenStream) -> Result<Path> {
    path.parse2(tokens)
}

/// syn buffers tokens recursively, so deep brackets must be refused before it sees them.
pub(crate) fn check_brackets(tokens: &TokenStream) -> Result<()> {
    let mut open = vec![tokens.clone().into_iter()];
    while let Some(innermost) = open.last_mut() {
        match innermost.next() {
            Some(TokenTree::Group(group)) if open.len() > limits::NESTING => return too_deep(group.span_open()),
            Some(TokenTree::Group(group)) => open.push(group.stream().into_iter()),
            Some(_) => {}
            None => drop(open.pop()),
        }
    }
    Ok(())
}

fn too_deep<T>(span: Span) -> Result<T> {
    let limit = limits::NESTING;
    fail(span, format!("this is nested too deeply: the limit is {limit} levels; name the inner parts with `let`"))
}

struct Parser {
    /// `None` inside `query_fn!`, which has no Rust values in scope.
    hosts: Option<Vec<Host>>,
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
fn separated<T>(input: ParseStream, mut item: impl FnMut(ParseStream) -> Result<T>) -> Result<Vec<T>> {
    let mut items = Vec::new();
    while !input.is_empty() {
        items.push(item(input)?);
        if input.parse::<Option<Token![,]>>()?.is_none() {
            mistakes::expect(input, input.is_empty(), "`,`")?;
        }
    }
    Ok(items)
}

/// The next token, if it is an identifier or keyword.
fn next_word(input: ParseStream) -> Option<String> {
    input.cursor().ident().map(|(ident, _)| ident.to_string())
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

pub(crate) fn name_of(ident: &Ident) -> Name {
    let text = ident.to_string();
    Name { text: text.strip_prefix("r#").unwrap_or(&text).into(), span: ident.span() }
}

fn name(input: ParseStream) -> Result<Name> {
    match input.parse::<Ident>() {
        Ok(ident) => Ok(name_of(&ident)),
        Err(_) => match next_word(input) {
            Some(word) if !["_", "self", "Self", "super", "crate"].contains(&&*word) => {
                fail(input.span(), format!("`{word}` is a Rust keyword; as a name it is written `r#{word}`"))
            }
            _ => fail(input.span(), "expected a name"),
        },
    }
}

fn peek_path(input: ParseStream) -> bool {
    input.peek(syn::Ident)
        || input.peek(Token![::])
        || next_word(input).is_some_and(|word| ["crate", "self", "super", "Self", "$crate"].contains(&&*word))
}

fn path(input: ParseStream) -> Result<Path> {
    let mut tokens = TokenStream::new();
    let mut text = String::new();
    loop {
        mistakes::refuse_turbofish(input)?;
        if input.peek(Token![::]) {
            input.parse::<Token![::]>()?.to_tokens(&mut tokens);
            text.push_str("::");
        }
        let ident = Ident::parse_any(input)?;
        let last = name_of(&ident);
        text.push_str(&last.text);
        ident.to_tokens(&mut tokens);
        if !input.peek(Token![::]) {
            return Ok(Path { tokens, text: text.into(), last });
        }
    }
}
