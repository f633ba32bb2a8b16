//! A database in memory, for definitions alone.

use rusqlite::Connection;
use rusqlite::functions::FunctionFlags;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};

/// An empty database that cannot touch a file, and takes any collation's name on trust.
pub(crate) fn open() -> rusqlite::Result<Connection> {
    let mut scratch = Connection::open_in_memory()?;
    scratch.execute_batch("PRAGMA temp_store = MEMORY; PRAGMA foreign_keys = OFF")?;
    scratch.collation_needed(|scratch, name| scratch.create_collation(name, str::cmp))?;
    // VACUUM INTO attaches its target, so this stops both.
    scratch.authorizer(Some(|context: AuthContext<'_>| match context.action {
        AuthAction::Attach { .. } => Authorization::Deny,
        _ => Authorization::Allow,
    }))?;
    Ok(scratch)
}

/// Retries with a stand-in for each function that the application would register.
pub(crate) fn with_stand_ins<T>(
    scratch: &Connection,
    attempt: impl Fn() -> rusqlite::Result<T>,
) -> rusqlite::Result<T> {
    let mut tried = Vec::new();
    loop {
        let outcome = attempt();
        let message = outcome.as_ref().err().map(words).unwrap_or_default();
        match message.split_once("no such function: ").map(|(_, name)| name.to_owned()) {
            Some(name) if !tried.contains(&name) => {
                let flags = FunctionFlags::SQLITE_DETERMINISTIC | FunctionFlags::SQLITE_INNOCUOUS;
                scratch.create_scalar_function(&*name, -1, flags, |_| Ok(rusqlite::types::Null))?;
                tried.push(name);
            }
            _ => return outcome,
        }
    }
}

/// SQLite's own message, without the statement that rusqlite adds.
pub(crate) fn words(error: &rusqlite::Error) -> String {
    match error {
        rusqlite::Error::SqlInputError { msg, .. } => msg.clone(),
        other => other.to_string(),
    }
}
