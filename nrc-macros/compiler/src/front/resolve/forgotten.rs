//! Catches free names that can be neither a table nor a function, before rustc says "cannot find macro".

use crate::error::{Result, fail, nearest};
use crate::ir::syntax::Path;
use crate::ir::types::Base;
use std::rc::Rc;

/// What an expression can be, judging by where it stands. Each allows less than the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    Anything,
    /// No function, though its parts may be.
    Container,
    /// No function at any depth.
    Data,
    /// The same, and seldom a whole table.
    Compared,
    /// Neither a function nor a collection.
    Scalar,
}

impl Place {
    pub(super) fn of_parts(self) -> Place {
        if self == Place::Container { Place::Anything } else { self }
    }
}

/// Macros that are in scope without an import, or beside `query!`. rustc prefers them to a glob-imported carrier.
const MACROS: &str = "assert assert_eq assert_ne cfg cfg_attr cfg_select column compile_error concat dbg debug_assert \
    debug_assert_eq debug_assert_ne env eprint eprintln file format format_args include include_bytes include_str \
    is_x86_feature_detected line matches module_path option_env panic print println stringify thread_local todo try \
    unimplemented unreachable vec write writeln delete insert query query_fn schema sql update";

pub(super) fn is_macro(name: &str) -> bool {
    name.starts_with(char::is_lowercase) && MACROS.split(' ').any(|known| known == name)
}

pub(super) fn check(path: &Path, place: Place, bound: &[&Rc<str>], in_function: bool) -> Result<()> {
    let (text, name) = (&*path.text, &*path.last.text);
    let owner = text.rsplit("::").nth(1);
    let is_variable = owner.is_none()
        && (is_macro(name) || place != Place::Anything && name.trim_start_matches('_').starts_with(char::is_lowercase));
    // A table may be called `T` or `AB`.
    let is_constant = !name.contains(char::is_lowercase)
        && (place >= Place::Compared || owner.is_none() && name.matches(char::is_uppercase).count() > 2);
    let is_associated = owner.is_some_and(|it| it.starts_with(char::is_uppercase) || Base::named(it).is_some());
    if !is_variable && !is_constant && !is_associated {
        return Ok(());
    }
    let near = nearest(name, bound.iter().rev().map(|it| &***it)).filter(|_| is_variable && name.len() > 2);
    let mut advice = match text {
        "null" | "NULL" | "nil" => return fail(path.last.span, format!("write `None` for `{text}`")),
        "TRUE" | "FALSE" => return fail(path.last.span, format!("write `{}` for `{text}`", text.to_lowercase())),
        _ if owner.is_some() && name == "table" => "a table's name is all of its rows: remove `::table`".to_owned(),
        _ if in_function => "a function takes Rust values as parameters".to_owned(),
        "self" => "a field of `self` is written `#(self.field)`".to_owned(),
        _ if owner.is_some() => format!("a Rust value is written `#({text})`"),
        _ => format!("a Rust value is written `#{text}`"),
    };
    if let Some(near) = near {
        advice = format!("did you mean `{near}`? Otherwise, {advice}");
    } else if is_variable && text != "self" {
        advice.extend(bound.last().map(|row| format!(", a field is written `{row}.{text}`")));
        if !is_macro(name) {
            advice.push_str(&format!(", and a function is called as `{text}(…)`"));
        }
    }
    let within = if in_function { "function" } else { "query" };
    Err(syn::Error::new_spanned(&path.tokens, format!("there is no variable `{text}` in this {within}; {advice}")))
}
