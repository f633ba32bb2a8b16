//! `schema!`

use super::Sqlite;
use super::call::Call;
use super::carrier::{Named, erroneous_type, refers, stubs};
use crate::error::Result;
use crate::front::resolve::{Bundle, directory};
use crate::ir::declaration::{Declaration, Mapped, Subject};
use crate::ir::names;
use crate::ir::tables::{Table, TableKind};
use crate::ir::types::{Engine, Route};
use crate::schema::declaration;
use crate::schema::source::Source;
use crate::schema::{self, map_database};
use crate::{back, emit};
use proc_macro2::{Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::path::PathBuf;

pub(super) fn expand(call: &Call, sqlite: &dyn Sqlite) -> TokenStream {
    let (declaration, mistake) = match declaration::parse(call.input()) {
        Ok(declaration) => (declaration, None),
        Err(error) => match sound_lines(call.input()) {
            Some(declaration) => (declaration, Some(error)),
            None => return error.into_compile_error(),
        },
    };
    let identity = call.identity();
    let mut known = Vec::new();
    let defined = define(call, &declaration, identity, sqlite, &mut known);
    let (inside, beside) = mistake.map_or(defined, Err).unwrap_or_else(|error| {
        (broken(&declaration, known, &erroneous_type(&call.runtime, error), identity), TokenStream::new())
    });
    let Declaration { attributes, visibility, module, .. } = &declaration;
    quote!(#(#attributes)* #visibility mod #module { #inside } #beside)
}

/// The declaration without the lines that do not parse. It still says which names the rest of the crate expects.
fn sound_lines(input: TokenStream) -> Option<Declaration> {
    let tokens: Vec<TokenTree> = input.into_iter().collect();
    let mut lines = tokens.split(|token| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ';'));
    let first = lines.next()?;
    let with = |line: &[TokenTree]| declaration::parse(quote!(#(#first)*; #(#line)*)).ok();
    let mut declaration = with(&[])?;
    declaration.overrides.extend(lines.filter_map(with).flat_map(|it| it.overrides));
    Some(declaration)
}

/// The inside of the module when the schema is wrong.
fn broken(declaration: &Declaration, mut tables: Vec<String>, error: &TokenStream, identity: u64) -> TokenStream {
    let renames =
        declaration.overrides.iter().filter(|line| matches!(line.subject, Subject::Table(_) | Subject::Enum(_)));
    tables.extend(renames.filter_map(|line| Some(line.rename.as_ref()?.text.to_string())));
    tables.sort();
    tables.dedup();
    let names: Vec<_> = tables.iter().map(|name| Named::public(names::ident(name, Span::call_site()))).collect();
    let aliases = stubs(&names, &quote!(__Cause), identity);
    quote!(type __Cause = #error; #aliases #[allow(warnings)] pub fn verify<C>(_: C) -> __Cause { loop {} } #[allow(warnings)] pub use verify as verify_data;)
}

/// The items inside the module, and those beside it. `known` gets the tables' names as far as they could be learnt.
fn define(
    call: &Call,
    declaration: &Declaration,
    identity: u64,
    sqlite: &dyn Sqlite,
    known: &mut Vec<String>,
) -> Result<(TokenStream, TokenStream)> {
    let span = declaration.path.span();
    let at_path = |message| syn::Error::new(span, message);
    let root = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).unwrap_or_default();
    let root = std::path::absolute(&root).or_else(|_| std::env::current_dir()).unwrap_or(root);
    let source = Source::open(&root, &declaration.path.value()).map_err(at_path)?;
    let database =
        schema::read_database(declaration.engine, &source, sqlite).inspect_err(|_| *known = apparent_tables(&source));
    let database = database.map_err(at_path)?;
    known.extend(database.tables.iter().map(|table| table.name.to_string()));
    // Tables carry the note, so here it would be lost.
    let note = if database.tables.is_empty() { source.unread().note() } else { String::new() };
    let mapped = map_database(database, &declaration.overrides, identity, span);
    let (mut mapped, enums) = mapped.map_err(|error| with_note(error, &note))?;

    let (mut inside, beside) = route_user_types(&call.runtime, declaration, &mut mapped);
    mapped.iter_mut().for_each(|it| it.add_library_types(&call.runtime));
    inside.extend(emit::rows(&call.runtime, declaration, &mapped, &enums));
    let scans: Vec<_> = mapped.iter().map(|it| back::whole_table(&it.table.clone().into())).collect();
    inside.extend(emit::verifiers(&call.runtime, declaration.engine, &mapped, &enums, &scans));
    let directory = [Literal::string(&directory(&Vec::from_iter(mapped.iter().map(|it| &it.table)))).into()];
    for Mapped { table, .. } in &mapped {
        let named = Named::public(names::ident(&table.name, Span::call_site()));
        inside.extend(named.carrier(
            table.id,
            &Bundle::of_table(table).text,
            if table.links.is_empty() { &[] } else { &directory },
        ));
    }
    known.extend(mapped.iter().map(|it| it.table.name.to_string()));
    inside.extend(unread_tables(&source, declaration.engine, known, identity));
    // Cargo rebuilds a crate when a file that it includes changes. In a function that nothing calls, the bytes of a
    // large database reach neither the library nor the incremental cache, as those of a constant would.
    let files = source.files().into_iter().map(|file| file.to_string_lossy());
    inside.extend(quote!(#[allow(dead_code)] fn __track_files() { #(let _ = ::core::include_bytes!(#files);)* }));
    Ok((inside, beside))
}

fn with_note(error: syn::Error, note: &str) -> syn::Error {
    if note.is_empty() { error } else { syn::Error::new(error.span(), format!("{error}{note}")) }
}

/// A carrier for each table that only a passed-over file makes. Without one, rustc would say "cannot find macro".
fn unread_tables(source: &Source, engine: Engine, known: &[String], identity: u64) -> TokenStream {
    let carrier = |((name, problem), offset): ((String, String), u64)| {
        let (id, problem) = (identity.wrapping_add(offset), Some(problem.into()));
        let table = Table { id, name: name.as_str().into(), problem, ..Table::new(engine, &name, TableKind::Table) };
        Named::public(names::ident(&name, Span::call_site())).carrier(id, &Bundle::of_table(&table).text, &[])
    };
    source.unread().tables().into_iter().filter(|(name, _)| !known.contains(name)).zip(0..).map(carrier).collect()
}

/// An override's type is written for the scope around the module, which may be a function's body, or have a type of
/// a table's name. So it is resolved there, and the rows reach it through a marker.
fn route_user_types(
    runtime: &TokenStream,
    declaration: &Declaration,
    mapped: &mut [Mapped],
) -> (TokenStream, TokenStream) {
    let (module, marker) = (&declaration.module, format_ident!("__UserTypes"));
    let conditions: Vec<_> = declaration.attributes.iter().filter(|it| it.path().is_ident("cfg")).collect();
    let mut types: Vec<_> = mapped.iter_mut().flat_map(|it| &mut it.user_types).map(|(_, ty)| ty).collect();
    types.retain(|ty| !["::", "$crate"].iter().any(|root| ty.to_string().starts_with(root)));
    types.sort_by_cached_key(|ty| ty.to_string());
    let inside = (!types.is_empty()).then(|| quote!(#[doc(hidden)] #[derive(::core::fmt::Debug, ::core::clone::Clone, ::core::marker::Copy)] pub enum #marker {}));
    let mut beside = TokenStream::new();
    for (number, ty) in types.into_iter().enumerate() {
        let reference = refers(runtime, &quote!(#module::#marker), number, &Route::Written(ty.clone()));
        beside.extend(quote!(#(#conditions)* #reference));
        let number = Literal::usize_unsuffixed(number);
        *ty = quote!(<#marker as #runtime::__private::Refers<#number>>::Type);
    }
    (quote!(#inside), beside)
}

/// The names after `TABLE` and `VIEW` in scripts that do not run.
fn apparent_tables(source: &Source) -> Vec<String> {
    let Source::Scripts(scripts) = source else { return Vec::new() };
    let is_any = |word: &str, keywords: &[&str]| keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword));
    let words = scripts.iter().flat_map(|script| script.text.split(|c: char| c.is_whitespace() || "(;".contains(c)));
    let words: Vec<&str> = words.filter(|word| !word.is_empty() && !is_any(word, &["if", "not", "exists"])).collect();
    let mut found = Vec::new();
    for three in words.windows(3) {
        if !is_any(three[0], &["alter", "drop"]) && is_any(three[1], &["table", "view"]) {
            found.push(names::type_name(three[2].rsplit('.').next().unwrap_or_default()));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_that_does_not_run_still_shows_its_tables() {
        let script = r#"CREATE TABLE IF NOT EXISTS "order_line"(id INTEGER,); create view shop.totals as select 1;
            ALTER TABLE order_line ADD note; DROP TABLE IF EXISTS gone;"#;
        assert_eq!(apparent_tables(&Source::text("schema.sql", script)), ["OrderLine", "Totals"]);
    }
}
