//! Makes a program of an example and its setting.

use crate::page::Example;
use crate::setting::Setting;
use std::path::Path;

/// An example with a `main` of its own, or without a setting, runs as it is.
pub fn of(example: &Example, folder: &Path) -> String {
    let code = includes_from(folder, &example.code);
    match example.setting {
        Some(setting) if !code.contains("fn main(") => wrap(&code, setting),
        _ => code,
    }
}

/// A path in an example starts from its page, but rustc would start from the file that calls the macro.
fn includes_from(folder: &Path, code: &str) -> String {
    code.replace("include_str!(\"", &format!("include_str!(\"{}/", folder.to_string_lossy().escape_default()))
}

fn wrap(code: &str, setting: &Setting) -> String {
    let (items, statements) = split(code);
    let asynchronous =
        if statements.contains(".await") { "#[tokio::main(flavor = \"current_thread\")]\nasync " } else { "" };
    let main = "fn main() -> Result<(), Box<dyn std::error::Error>>";
    format!("{}{items}{asynchronous}{main} {{{}{statements}Ok(())\n}}\n", setting.items, setting.statements)
}

/// The items that open an example stay outside `main`, where a module such as `db` can name them.
fn split(code: &str) -> (&str, &str) {
    const OF_AN_ITEM: &[&str] = &[
        " ",
        "\n",
        "}",
        "//",
        "#[",
        "enum ",
        "fn ",
        "impl",
        "mod ",
        "pub ",
        "query_fn!",
        "schema!",
        "struct ",
        "use ",
    ];
    let items = code.split_inclusive('\n').take_while(|line| OF_AN_ITEM.iter().any(|start| line.starts_with(start)));
    code.split_at(items.map(str::len).sum())
}
