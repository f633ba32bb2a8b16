//! `query!`, `sql!` and the writing macros.

use super::Sqlite;
use super::call::Call;
use crate::error::{Refusal, Result};
use crate::front::check;
use crate::front::parse::{self, Form};
use crate::front::resolve::{Library, Uses, with_visible_groups};
use crate::ir::checked::Failure;
use crate::ir::syntax::Path;
use crate::{back, emit};
use proc_macro2::TokenStream;
use quote::quote;

pub(super) fn expand(call: &Call, form: Form, sqlite: &dyn Sqlite) -> Result<TokenStream> {
    if let Some(name) = call.broken_name() {
        return Ok(quote!(<#name>::BROKEN));
    }
    let mut program = parse::program(form, call.input())?;
    if call.answers.is_empty() {
        let Uses { values, mut structs, .. } = Uses::of_program(&program)?;
        structs.retain(|path| is_importable(path) && values.iter().all(|value| value.text != path.text));
        if !values.is_empty() || !structs.is_empty() {
            return Ok(call.ask_with_structs(&values, &structs));
        }
    }
    let mut library = Library::of(&call.answers)?;
    library.follow_keys(&program.keys, &call.directory_texts);
    let checked = match check::program(&program, &library.scope, &library.definitions) {
        Ok(checked) => checked,
        Err(Failure::Error(error)) => return Err(error),
        Err(Failure::NeedsTable(path)) => {
            call.check_askable(&path, Uses::of_program(&program)?.types.iter())?;
            return Ok(call.ask(&[path]));
        }
    };
    let refused = |refusal: Refusal| refusal.at(program.span);
    if call.name == "sql" {
        return Ok(emit::sql(&back::general_sql(&checked.program, checked.engine, sqlite).map_err(refused)?));
    }
    let compiled = back::compile(&checked.program, checked.engine, sqlite).map_err(refused)?;
    for host in &mut program.hosts {
        host.tokens = with_visible_groups(std::mem::take(&mut host.tokens));
    }
    Ok(emit::query(&call.runtime, &program, &checked, &compiled))
}

/// Only modules lead to it, and not `Self`, an alias or an enum.
fn is_importable(path: &Path) -> bool {
    let mut modules = path.text.rsplit("::").skip(1);
    &*path.text != "Self" && modules.all(|module| !module.starts_with(char::is_uppercase))
}
