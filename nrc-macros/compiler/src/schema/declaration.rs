//! Parses the input of `schema!`.

use super::dialect;
use crate::error::{Result, fail};
use crate::ir::declaration::{Declaration, Override, Selector};
use crate::ir::syntax::Name;
use crate::notation::{check_brackets, name_of, type_expr};
use proc_macro2::{Ident, TokenStream};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{LitStr, Token};

pub fn parse(tokens: TokenStream) -> Result<Declaration> {
    check_brackets(&tokens)?;
    declaration.parse2(tokens)
}

fn declaration(input: ParseStream) -> Result<Declaration> {
    let (mut attributes, mut derives) = (Vec::new(), Vec::new());
    for attribute in input.call(syn::Attribute::parse_outer)? {
        if attribute.path().is_ident("derive") {
            derives.extend(attribute.parse_args_with(Punctuated::<syn::Path, Token![,]>::parse_terminated)?);
        } else {
            attributes.push(attribute);
        }
    }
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

fn override_line(input: ParseStream) -> Result<Override> {
    let table = selector(input)?;
    let column = input.parse::<Option<Token![.]>>()?.map(|_| selector(input)).transpose()?;
    let rename = input.parse::<Option<Token![as]>>()?.map(|_| input.parse().map(|it| name_of(&it))).transpose()?;
    let ty = input.parse::<Option<Token![:]>>()?.map(|_| type_expr(input)).transpose()?;
    if rename.is_none() && ty.is_none() || ty.is_some() && column.is_none() {
        return fail(table.name.span, "expected `Table as Name;`, `Table.column as name;` or `Table.column: Type;`");
    }
    Ok(Override { table, column, rename, ty })
}

fn selector(input: ParseStream) -> Result<Selector> {
    Ok(match input.parse::<Option<LitStr>>()? {
        Some(sql) => Selector { name: Name { text: sql.value().into(), span: sql.span() }, is_sql: true },
        None => Selector { name: name_of(&Ident::parse_any(input)?), is_sql: false },
    })
}
