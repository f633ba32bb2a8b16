//! The functions of one `query_fn!` block, which see each other in any order.

use super::Uses;
use super::forgotten::is_macro;
use crate::error::{Result, fail};
use crate::ir::syntax::{Body, Function, Path};
use crate::notation::name_of;
use std::collections::HashMap;
use std::rc::Rc;

pub struct Item {
    pub name: Rc<str>,
    pub function: Function,
    pub uses: Uses,
    /// The paths among `uses.values` that are not of this block, and the structs whose fields it must know.
    pub foreign: Vec<Path>,
}

/// The name of the function of this block that the path would mean.
pub(super) fn local_name(path: &Path) -> &str {
    path.text.strip_prefix("self::").unwrap_or(&path.text)
}

/// Puts each function after those that it uses.
pub fn in_dependency_order(functions: Vec<Function>) -> Result<Vec<Item>> {
    let names: Vec<Rc<str>> = functions.iter().map(|function| name_of(&function.ident).text).collect();
    let mut positions = HashMap::new();
    for (position, (name, function)) in names.iter().zip(&functions).enumerate() {
        check_name(name, function)?;
        if positions.insert(&**name, position).is_some() {
            return fail(function.ident.span(), format!("the function `{name}` is defined twice"));
        }
    }
    let (mut items, mut calls) = (Vec::new(), Vec::new());
    for (name, function) in names.iter().zip(functions) {
        let uses = Uses::of_function(&function, &names)?;
        let (mut local, mut foreign) = (Vec::new(), Vec::new());
        for path in &uses.values {
            match positions.get(local_name(path)) {
                Some(callee) => local.push((*callee, path.last.span)),
                None => foreign.push(path.clone()),
            }
        }
        foreign.extend(uses.spread.iter().cloned());
        calls.push(local);
        items.push(Some(Item { name: name.clone(), function, uses, foreign }));
    }
    Ok(sort(&calls, &names)?.into_iter().filter_map(|position| items[position].take()).collect())
}

fn check_name(name: &str, function: &Function) -> Result<()> {
    if !is_macro(name) {
        return Ok(());
    }
    let advice = match function.body {
        Body::Extern(_) => format!("choose another name, and write `#[sql_name = \"{name}\"]` before it"),
        Body::Expr(_) => "choose another name".to_owned(),
    };
    fail(
        function.ident.span(),
        format!("a query function cannot be called `{name}`, like the macro `{name}!`; {advice}"),
    )
}

/// A depth-first search with a stack of its own, since a chain of calls may be long.
fn sort(calls: &[Vec<(usize, proc_macro2::Span)>], names: &[Rc<str>]) -> Result<Vec<usize>> {
    let mut order = Vec::new();
    let mut seen = vec![false; calls.len()];
    for root in 0..calls.len() {
        if std::mem::replace(&mut seen[root], true) {
            continue;
        }
        let mut open = vec![(root, calls[root].iter())];
        while let Some((caller, rest)) = open.last_mut() {
            let Some(&(callee, span)) = rest.next() else {
                order.push(*caller);
                open.pop();
                continue;
            };
            if !std::mem::replace(&mut seen[callee], true) {
                open.push((callee, calls[callee].iter()));
            } else if let Some(start) = open.iter().position(|(function, _)| *function == callee) {
                let through = open.get(start + 1).map(|(next, _)| format!(", through `{}`", names[*next]));
                let (name, through) = (&names[callee], through.unwrap_or_default());
                return fail(span, format!("`{name}` calls itself{through}; a query function cannot be recursive"));
            }
        }
    }
    Ok(order)
}
