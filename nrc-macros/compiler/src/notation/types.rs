//! Type annotations.

use super::{name, path, peek_path, too_deep};
use crate::error::{Result, fail};
use crate::ir::syntax::{Path, TypeExpr};
use crate::ir::types::{Base, Int, Kind, Label, tuple};
use crate::limits;
use proc_macro2::TokenTree;
use syn::parse::ParseStream;
use syn::{Token, token};

pub(crate) fn type_expr(input: ParseStream) -> Result<TypeExpr> {
    at_depth(input, 0)
}

fn at_depth(input: ParseStream, depth: usize) -> Result<TypeExpr> {
    if depth >= limits::NESTING {
        return too_deep(input.span());
    }
    let inner = |input: ParseStream| at_depth(input, depth + 1);
    let inside;
    if input.parse::<Option<Token![&]>>()?.is_some() {
        input.parse::<Option<syn::Lifetime>>()?;
        inner(input)
    } else if input.parse::<Option<Token![_]>>()?.is_some() {
        Ok(TypeExpr::Infer)
    } else if input.peek(token::Bracket) {
        syn::bracketed!(inside in input);
        let element = inner(&inside)?;
        // An array's length is of no interest.
        if inside.peek(Token![;]) {
            inside.parse::<proc_macro2::TokenStream>()?;
        }
        Ok(list(element))
    } else if input.peek(token::Paren) {
        syn::parenthesized!(inside in input);
        Ok(TypeExpr::Record(tuple(separated(&inside, inner)?)))
    } else if input.peek(token::Brace) {
        syn::braced!(inside in input);
        let mut seen = std::collections::HashSet::new();
        Ok(TypeExpr::Record(separated(&inside, |input| {
            let label = name(input)?;
            if !seen.insert(label.text.clone()) {
                return fail(label.span, format!("the field `{}` is given twice", label.text));
            }
            input.parse::<Token![:]>()?;
            Ok((Label::Name(label.text), inner(input)?))
        })?))
    } else if input.parse::<Option<Token![fn]>>()?.is_some() {
        syn::parenthesized!(inside in input);
        let params = separated(&inside, inner)?;
        input.parse::<Token![->]>()?;
        Ok(TypeExpr::Function(params, Box::new(inner(input)?)))
    } else if peek_path(input) {
        named(input, depth)
    } else {
        fail(input.span(), "expected a type; leave the type out to make a parameter generic")
    }
}

fn separated<T>(input: ParseStream, item: impl FnMut(ParseStream) -> Result<T>) -> Result<Vec<T>> {
    super::separated(input, item, |input| fail(input.span(), "expected `,`"))
}

fn list(element: TypeExpr) -> TypeExpr {
    match element {
        TypeExpr::Base(Base::Int(Int::U8)) => TypeExpr::Base(Base::Bytes),
        element => TypeExpr::Collection(Kind::List, Box::new(element)),
    }
}

fn named(input: ParseStream, depth: usize) -> Result<TypeExpr> {
    let path = path(input)?;
    let is_library = |crates: &[&str]| {
        let root = path.text.trim_start_matches("::").split("::").next().unwrap_or_default();
        path.text == path.last.text || crates.contains(&root)
    };
    let name = if is_library(&["std", "core", "alloc", "rust_decimal", "nrc_runtime"]) { &*path.last.text } else { "" };
    if let Some(base) = Base::named(if name == "str" { "String" } else { name }) {
        return Ok(TypeExpr::Base(base));
    }
    let wrap: fn(TypeExpr) -> TypeExpr = match name {
        _ if !input.peek(Token![<]) => return Ok(TypeExpr::Path(path)),
        "Option" => |inner| TypeExpr::Option(Box::new(inner)),
        "Bag" => |inner| TypeExpr::Collection(Kind::Bag, Box::new(inner)),
        "Set" => |inner| TypeExpr::Collection(Kind::Set, Box::new(inner)),
        "List" => |inner| TypeExpr::Collection(Kind::List, Box::new(inner)),
        "Vec" => list,
        _ => return with_arguments(input, path),
    };
    input.parse::<Token![<]>()?;
    let inner = at_depth(input, depth + 1)?;
    input.parse::<Token![>]>()?;
    Ok(wrap(inner))
}

/// Adds `<…>` to the path, unread: the type is opaque.
fn with_arguments(input: ParseStream, mut path: Path) -> Result<TypeExpr> {
    let mut open = 0;
    let mut arguments = String::new();
    loop {
        let token: TokenTree = input.parse()?;
        let text = token.to_string();
        open += i32::from(text == "<") - i32::from(text == ">");
        arguments.push_str(&text);
        path.tokens.extend([token]);
        if open == 0 {
            path.text = format!("{}{arguments}", path.text).into();
            path.last.text = format!("{}{arguments}", path.last.text).into();
            return Ok(TypeExpr::Generic(path));
        }
    }
}
