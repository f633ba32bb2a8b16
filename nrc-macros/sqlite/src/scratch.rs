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
    authorize(&mut scratch, |context| match context.action {
        AuthAction::Attach { .. } => Authorization::Deny,
        _ => Authorization::Allow,
    });
    Ok(scratch)
}

/// The runtime holds the program to the same.
pub(crate) fn check_version() -> Result<(), String> {
    if rusqlite::version_number() >= 3_045_003 {
        return Ok(());
    }
    let found = rusqlite::version();
    Err(format!(
        "nrc needs SQLite 3.45.3 or newer, and this build links {found}; update it, or use nrc-runtime's feature `bundled`"
    ))
}

pub(crate) fn authorize(scratch: &mut Connection, hook: impl FnMut(AuthContext<'_>) -> Authorization + Send + 'static) {
    // Only newer versions of rusqlite give a result, and they fail only on a borrowed handle.
    let _ = scratch.authorizer(Some(hook));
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
    located(error).map_or_else(|| error.to_string(), |(words, _)| words)
}

/// The byte of the statement at which SQLite stopped, or 0.
pub(crate) fn offset(error: &rusqlite::Error) -> usize {
    located(error).map_or(0, |(_, offset)| offset)
}

/// The fields of `SqlInputError`, from its text. Older versions of rusqlite have that variant only under a feature with
/// which newer ones cannot link an older SQLite.
fn located(error: &rusqlite::Error) -> Option<(String, usize)> {
    let (text, fields) = (error.to_string(), format!("{error:?}"));
    let (start, offset) = text.rsplit_once(" at offset ").filter(|_| fields.starts_with("SqlInputError"))?;
    let mut messages = start.match_indices(" in ").map(|(at, _)| &start[..at]);
    let words = messages.find(|words| fields.contains(&format!("msg: {words:?}")))?;
    Some((words.to_owned(), offset.parse().unwrap_or(0)))
}
