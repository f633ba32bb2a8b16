//! The commands of psql that bear on what a script leaves.

/// What a command does to the statement that has been read so far.
pub(super) enum Buffer {
    Kept,
    Sent,
    Cleared,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Command {
    /// `\gexec` at the end of a statement.
    RunResult,
    /// `\gexec` after a semicolon, which sends the last statement again.
    RunLastResult,
    Connect {
        names_database: bool,
    },
    Autocommit(bool),
}

impl Command {
    /// The words are in lower case.
    pub fn of(words: &[&str], is_buffer_empty: bool) -> Option<Command> {
        Some(match words {
            ["gexec", ..] if is_buffer_empty => Command::RunLastResult,
            ["gexec", ..] => Command::RunResult,
            ["c" | "connect", rest @ ..] => {
                Command::Connect { names_database: rest.first().is_some_and(|it| *it != "-") }
            }
            ["set", "autocommit", value, ..] => {
                let value = value.trim_matches('\'');
                Command::Autocommit(value == "on" || value.starts_with(['t', 'y', '1']))
            }
            ["set", "autocommit"] => Command::Autocommit(true),
            ["unset", "autocommit", ..] => Command::Autocommit(false),
            _ => return None,
        })
    }
}

/// The command after a backslash, and how much text it takes.
/// Another backslash starts the next command, and two go back to SQL.
pub(super) fn command_at(text: &str) -> (&str, usize) {
    let line = text.split_inclusive('\n').next().unwrap_or_default();
    let takes_line = line.starts_with(['!', '\\'])
        || line.contains('|')
        || line.get(..4).is_some_and(|it| it.eq_ignore_ascii_case("copy"));
    let (mut quote, mut is_escaped) = (None, false);
    for (at, letter) in line.char_indices().filter(|_| !takes_line) {
        match (letter, quote) {
            _ if std::mem::take(&mut is_escaped) => {}
            ('\\', None) => return (&line[..at], if line[at + 1..].starts_with('\\') { at + 2 } else { at }),
            ('\\', Some('\'')) => is_escaped = true,
            ('\'' | '"' | '`', None) => quote = Some(letter),
            _ if quote == Some(letter) => quote = None,
            _ => {}
        }
    }
    (line, line.len())
}
