//! Follows writes to `sqlite_master`, by which a migration changes what ALTER TABLE cannot.

use crate::marks::Marks;
use crate::statements::{is_any, is_catalog, outermost, tokens, unquote};
use rusqlite::{Connection, Result};

const UNLOCK: &str = "PRAGMA writable_schema = ON";
/// Locks the catalogue again, and has SQLite parse it.
const RELOAD: &str = "PRAGMA writable_schema = RESET; SELECT 1 FROM sqlite_schema LIMIT 0";

/// Those of one script.
#[derive(Default)]
pub(crate) struct Edits<'a> {
    /// They are followed together, since the catalogue need not be sound between them.
    waiting: Vec<&'a str>,
    has_followed_any: bool,
}

impl<'a> Edits<'a> {
    pub(crate) fn add(&mut self, sql: &'a str) {
        self.waiting.push(sql);
    }

    /// One that may do something else to a real database leaves its tables in doubt.
    pub(crate) fn follow(&mut self, scratch: &Connection, marks: &mut Marks) -> Result<()> {
        let edits = std::mem::take(&mut self.waiting);
        if edits.is_empty() {
            return Ok(());
        }
        self.has_followed_any = true;
        scratch.execute_batch(&format!("SAVEPOINT nrc_edits; {UNLOCK}"))?;
        let mut unsure = Vec::new();
        for sql in &edits {
            let before = definitions(scratch)?;
            // One that finds nothing to change here may be meant for a database that an older program made.
            if reads_data(sql) || scratch.execute_batch(sql).is_err() || definitions(scratch)? == before {
                unsure.push(*sql);
            }
        }
        if scratch.execute_batch(RELOAD).is_err() {
            scratch.execute_batch(&format!("{UNLOCK}; ROLLBACK TO nrc_edits; {RELOAD}"))?;
            unsure = edits;
        }
        scratch.execute_batch("RELEASE nrc_edits")?;
        for sql in unsure {
            let owners = owners(scratch, sql)?;
            marks
                .doubt(scratch, |table| owners.is_empty() || owners.iter().any(|it| it.eq_ignore_ascii_case(table)))?;
        }
        Ok(())
    }

    /// SQLite does not notice that a rollback has undone an edit.
    pub(crate) fn catch_up(&self, scratch: &Connection, sql: &str) -> Result<()> {
        let rolls_back = || tokens(sql).next().is_some_and(|(_, verb)| is_any(verb, &["ROLLBACK"]));
        if self.has_followed_any && rolls_back() { scratch.execute_batch(RELOAD) } else { Ok(()) }
    }
}

fn definitions(scratch: &Connection) -> Result<Vec<String>> {
    let sql = "SELECT quote(name) || quote(tbl_name) || quote(sql) FROM sqlite_schema";
    scratch.prepare(sql)?.query_map([], |row| row.get(0))?.collect()
}

/// Here every table is empty.
fn reads_data(sql: &str) -> bool {
    let words: Vec<String> = tokens(sql).map(|(_, token)| unquote(token)).collect();
    let mut is_in_from = false;
    words.iter().enumerate().any(|(at, word)| {
        is_in_from = is_any(word, &["FROM"]) || is_in_from && !is_any(word, &["WHERE", "SELECT"]);
        let mut after = words[at + 1..].iter().filter(|next| !is_any(next, &["main", "."]));
        (is_any(word, &["FROM", "JOIN", "IN"]) || is_in_from && word == ",")
            && after.next().is_some_and(|source| source != "(" && !is_catalog(source))
    })
}

/// The tables to which an edit confines itself by `name = '…'`; none if it may reach any.
fn owners(scratch: &Connection, sql: &str) -> Result<Vec<String>> {
    let condition: Vec<&str> = outermost(sql).skip_while(|token| !is_any(token, &["WHERE"])).skip(1).collect();
    let name = condition.split(|token| is_any(token, &["AND"])).find_map(|part| match part {
        [column, "=", name] | [column, "=", "=", name] if is_any(&unquote(column), &["name", "tbl_name"]) => Some(name),
        _ => None,
    });
    let Some(name) = name.filter(|_| !condition.iter().any(|token| is_any(token, &["OR"]))) else { return Ok(vec![]) };
    let sql = "SELECT tbl_name FROM sqlite_schema WHERE name = ?1 COLLATE NOCASE UNION SELECT ?1";
    scratch.prepare(sql)?.query_map([unquote(name)], |row| row.get(0))?.collect()
}
