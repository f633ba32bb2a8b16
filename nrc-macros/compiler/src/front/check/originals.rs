//! Finds the Rust values that name one variable, or one field of it.

extern crate proc_macro;

use crate::ir::syntax::Host;
use proc_macro2::{Span, TokenTree};

/// For each, an earlier one that is sure to have the same value.
pub(super) fn originals(hosts: &[Host]) -> Vec<Option<usize>> {
    let mut known: Vec<(Vec<String>, usize)> = Vec::new();
    let original = |(at, host): (usize, &Host)| {
        let Some(place) = place(host) else {
            // An expression may change a variable that it names, a macro any, and a function a static.
            let text = host.tokens.to_string();
            let may_change =
                |name: &str| text.contains('!') || text.contains(name) || name.starts_with(char::is_uppercase);
            known.retain(|(place, _)| !may_change(place[1].trim_start_matches("r#")));
            return None;
        };
        let earlier = known.iter().find(|(other, _)| *other == place).map(|(_, earlier)| *earlier);
        known.extend(earlier.is_none().then_some((place, at)));
        earlier
    };
    hosts.iter().enumerate().map(original).collect()
}

/// The hygiene of the variable, its name, and the fields that follow.
fn place(host: &Host) -> Option<Vec<String>> {
    let tokens: Vec<TokenTree> = host.tokens.clone().into_iter().collect();
    let mut place = vec![hygiene(tokens.first()?.span())?];
    for pair in tokens.chunks(2) {
        match pair {
            [TokenTree::Ident(name), rest @ ..] if name != "await" && rest.iter().all(|dot| dot.to_string() == ".") => {
                place.push(name.to_string());
            }
            _ => return None,
        }
    }
    Some(place)
}

/// Two macros may each have a variable of one name. Only the `Debug` text of a span, `#7 bytes(…)`, tells them apart;
/// should that change, no two are taken for the same.
fn hygiene(span: Span) -> Option<String> {
    if !proc_macro::is_available() {
        return Some(String::new());
    }
    let text = format!("{span:?}");
    Some(text.strip_prefix('#')?.split_once(" bytes(")?.0.to_owned())
}
