//! Parses the input of `schema!`.

use super::dialect;
use crate::error::{Result, fail};
use crate::ir::declaration::{Attributes, Declaration, Override, Selector, Subject, Typing};
use crate::ir::syntax::Name;
use crate::notation::{check_brackets, name, name_of, next_word, type_expr};
use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{LitStr, Token};

pub fn parse(tokens: TokenStream) -> Result<Declaration> {
    check_brackets(&tokens)?;
    declaration.parse2(tokens)
}

fn declaration(input: ParseStream) -> Result<Declaration> {
    let (attributes, derives) = attributes(input)?;
    let visibility = input.parse()?;
    if input.parse::<Option<Token![mod]>>()?.is_none() {
        return fail(input.span(), "a schema is written `pub mod db = sqlite(\"schema.sql\");`");
    }
    let module = input.parse()?;
    input.parse::<Token![=]>()?;
    let name: Ident = input.parse()?;
    let Some(engine) = dialect::engine_named(&name.to_string()) else {
        return fail(name.span(), format!("expected {}", dialect::choices()));
    };
    let inside;
    syn::parenthesized!(inside in input);
    let path = inside.parse()?;
    let mut overrides = Vec::new();
    while !input.is_empty() {
        input.parse::<Token![;]>()?;
        if !input.is_empty() {
            overrides.push(override_line(input)?);
        }
    }
    Ok(Declaration { attributes, derives, visibility, module, engine, path, overrides })
}

/// Those that are no `derive`, and the paths in those that are.
fn attributes(input: ParseStream) -> Result<(Vec<syn::Attribute>, Vec<TokenStream>)> {
    let (mut attributes, mut derives) = (Vec::new(), Vec::new());
    for attribute in input.call(syn::Attribute::parse_outer)? {
        if attribute.path().is_ident("derive") {
            let paths = attribute.parse_args_with(Punctuated::<syn::Path, Token![,]>::parse_terminated)?;
            derives.extend(paths.iter().map(ToTokens::to_token_stream));
        } else {
            attributes.push(attribute);
        }
    }
    Ok((attributes, derives))
}

fn override_line(input: ParseStream) -> Result<Override> {
    let (others, derives) = attributes(input)?;
    let (span, subject) = (input.span(), subject(input)?);
    let rename = input.parse::<Option<Token![as]>>()?.map(|_| input.parse().map(|it| name_of(&it))).transpose()?;
    let ty = input.parse::<Option<Token![:]>>()?.map(|_| typing(input)).transpose()?;
    let (renames, types, marks) = (rename.is_some(), ty.is_some(), !others.is_empty() || !derives.is_empty());
    const PLAIN: &str = "`Table as Name;`, `Table.column as name;` or `Table.column: Type;`";
    let (is_whole, expected) = match subject {
        Subject::Table(_) => ((renames || marks) && !types, PLAIN),
        Subject::Column(..) if !derives.is_empty() => {
            (false, "a `derive` before a table, as in `#[derive(Hash)] Table;`")
        }
        Subject::Column(..) => (renames || marks || types, PLAIN),
        Subject::Key(..) => (types && !renames && !marks, "`key Table.column: Type;`"),
        Subject::Enum(_) => (renames && !types, "`enum sql_name as Name;`"),
        Subject::Type(_) | Subject::Untyped(_) | Subject::Arrays(_) => {
            (types && !renames && !marks, "`type SQL_NAME: Type;`")
        }
    };
    let attributes = Attributes { derives, others: others.iter().map(ToTokens::to_token_stream).collect() };
    if is_whole { Ok(Override { attributes, subject, rename, ty }) } else { fail(span, format!("expected {expected}")) }
}

/// These words are not reserved: before a `.` or an `as`, each is a table's name.
fn subject(input: ParseStream) -> Result<Subject> {
    let opens =
        input.peek2(LitStr) || input.peek2(Token![_]) || input.peek2(Ident::peek_any) && !input.peek2(Token![as]);
    match next_word(input).filter(|word| opens && ["key", "type", "enum"].contains(&&**word)) {
        Some(word) => {
            Ident::parse_any(input)?;
            match &*word {
                "key" => Ok(Subject::Key(selector(input)?, input.parse::<Token![.]>().and_then(|_| selector(input))?)),
                "enum" => sql_name(input).map(Subject::Enum),
                _ => sql_type(input),
            }
        }
        None => {
            let table = selector(input)?;
            Ok(if input.parse::<Option<Token![.]>>()?.is_some() {
                Subject::Column(table, selector(input)?)
            } else {
                Subject::Table(table)
            })
        }
    }
}

/// A name in SQL, which may have its schema's before it.
fn sql_name(input: ParseStream) -> Result<Name> {
    let mut name = selector(input)?.name;
    if input.parse::<Option<Token![.]>>()?.is_some() {
        name.text = format!("{}.{}", name.text, selector(input)?.name.text).into();
    }
    Ok(name)
}

fn sql_type(input: ParseStream) -> Result<Subject> {
    let Name { text, span } = sql_name(input)?;
    if input.peek(syn::token::Paren) || text.contains('(') {
        return fail(span, "a `type` line covers every length and precision; remove the parentheses");
    }
    if input.peek(Ident::peek_any) && !input.peek(Token![as]) {
        return fail(span, "a name of several words is quoted, as in `type \"double precision\": f64;`");
    }
    let is_array = input.peek(syn::token::Bracket) && input.parse::<proc_macro2::Group>().is_ok();
    Ok(match &*text {
        "_" if is_array => Subject::Arrays(span),
        "_" => Subject::Untyped(span),
        _ => {
            let words = text.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
            Subject::Type(Name { text: (words + if is_array { "[]" } else { "" }).into(), span })
        }
    })
}

fn typing(input: ParseStream) -> Result<Typing> {
    let ty = type_expr(input)?;
    let is_stored = next_word(input).is_some_and(|word| word == "stored") && Ident::parse_any(input).is_ok();
    Ok(Typing { ty, form: is_stored.then(|| name(input)).transpose()? })
}

fn selector(input: ParseStream) -> Result<Selector> {
    Ok(match input.parse::<Option<LitStr>>()? {
        Some(sql) => Selector { name: Name { text: sql.value().into(), span: sql.span() }, is_sql: true },
        None => Selector { name: name_of(&Ident::parse_any(input)?), is_sql: false },
    })
}
