//! Turns the examples of the manual into doctests.
//!
//! A macro reads the pages, since a build script would rebuild every test after an edit to one.

mod page;
mod program;
mod setting;
#[cfg(test)]
mod tests;

use page::Page;
use proc_macro::TokenStream;
use std::path::Path;

/// A module for each page, with a doctest for each example: `language::line_11` is at that line of `language.md`.
#[proc_macro]
pub fn examples(_: TokenStream) -> TokenStream {
    let code = manual(repository()).unwrap_or_else(|error| format!("compile_error!({error:?});"));
    code.parse().expect("the name of each page is fit for a module")
}

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("this crate is in tests/manual")
}

fn manual(root: &Path) -> Result<String, String> {
    page::all(root).map_err(|error| format!("cannot read the manual: {error}"))?.iter().map(module).collect()
}

fn module(page: &Page) -> Result<String, String> {
    let name = page.name();
    let mut doctests = String::new();
    for example in page.examples()? {
        let doc = format!("```\n{}```", program::of(&example, page.folder()));
        doctests += &format!("#[doc = {doc:?}] mod line_{} {{}}\n", example.line);
    }
    // `.ci/with-postgres` picks these examples by the same word.
    let condition = if name.contains("postgres") { r#"#[cfg(feature = "postgres")]"# } else { "" };
    Ok(format!("{condition} mod r#{name} {{\n{doctests}}}\n"))
}
