//! Cuts a SQLite script into statements, and tells definitions from data.

use nrc_compiler::schema::source::odd_space;

/// The tokens of SQL text with their offsets, without space and comments.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let rest = &text[at..];
            let through =
                |from: usize, end: &str| rest[from..].find(end).map_or(rest.len(), |found| from + found + end.len());
            let is_word = |letter: char| letter.is_ascii_alphanumeric() || letter == '_' || !letter.is_ascii();
            let (length, is_token) = match rest.chars().next()? {
                '-' if rest.starts_with("--") => (through(2, "\n"), false),
                '/' if rest.starts_with("/*") => (through(2, "*/"), false),
                '[' => (through(1, "]"), true),
                '\'' | '"' | '`' => {
                    let mut length = through(1, &rest[..1]);
                    while rest[length..].starts_with(&rest[..1]) {
                        length = through(length + 1, &rest[..1]);
                    }
                    (length, true)
                }
                letter if is_word(letter) => (rest.find(|letter| !is_word(letter)).unwrap_or(rest.len()), true),
                letter => (1, !letter.is_whitespace()),
            };
            at += length;
            if is_token {
                return Some((at - length, &rest[..length]));
            }
        }
    })
}

/// The tokens outside all brackets. Of a pair of brackets, only the closing one is left.
pub(crate) fn outermost(sql: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0_usize;
    tokens(sql).map(|(_, token)| token).filter(move |token| {
        depth = (depth + usize::from(*token == "(")).saturating_sub(usize::from(*token == ")"));
        depth == 0
    })
}

/// Outside quotes and comments: its offset, and the error for it.
pub(crate) fn first_odd_space(sql: &str) -> Option<(usize, String)> {
    let mut bare = tokens(sql).filter(|(_, token)| !token.starts_with(['\'', '"', '`', '[']));
    bare.find_map(|(start, token)| odd_space(token, start == 0).map(|(at, message)| (start + at, message)))
}

fn opening_words(sql: &str) -> Vec<String> {
    tokens(sql).take(4).map(|(_, token)| token.to_uppercase()).collect()
}

/// Each statement with its offset. The sqlite3 shell's dot commands are passed over.
pub(crate) fn split(text: &str) -> Vec<(usize, &str)> {
    let mut statements = Vec::new();
    let mut start = None;
    let mut skip_to = 0;
    let mut last_two = ["", ""];
    for (at, token) in tokens(text) {
        if at < skip_to {
            continue;
        }
        if start.is_none() && token == "." {
            skip_to = text[at..].find('\n').map_or(text.len(), |end| at + end);
            continue;
        }
        let from = *start.get_or_insert(at);
        if token == ";" {
            let opening = opening_words(&text[from..at]);
            let in_trigger =
                opening.first().is_some_and(|it| it == "CREATE") && opening.iter().take(3).any(|it| it == "TRIGGER");
            if !in_trigger || last_two[0] == ";" && last_two[1].eq_ignore_ascii_case("END") {
                statements.push((from, &text[from..at]));
                start = None;
            }
        }
        last_two = [last_two[1], token];
    }
    statements.extend(start.map(|from| (from, &text[from..])));
    statements
}

pub(crate) enum Purpose {
    Definition,
    /// Anything that leaves the tables' shapes alone.
    Data,
    /// `.dump` writes a virtual table's definition straight into the catalogue.
    DumpedVirtualTable(String),
    /// Any other write to the catalogue.
    Edit,
    OtherFile,
    /// The start or the end of a transaction. A migration tool may supply either.
    Begin,
    End,
}

pub(crate) fn classify(sql: &str) -> Purpose {
    let words = opening_words(sql);
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    match words[..] {
        ["ATTACH", ..] | ["VACUUM", "INTO", ..] | ["VACUUM", _, "INTO", ..] => Purpose::OtherFile,
        [verb @ ("INSERT" | "REPLACE" | "UPDATE" | "DELETE" | "WITH"), ..] if writes_catalog(sql) => {
            let mut texts = tokens(sql).map(|(_, token)| unquote(token));
            texts
                .find(|text| verb == "INSERT" && text.to_uppercase().starts_with("CREATE VIRTUAL"))
                .map_or(Purpose::Edit, Purpose::DumpedVirtualTable)
        }
        // This pragma changes what a rename does to views.
        ["PRAGMA", "LEGACY_ALTER_TABLE", ..] => Purpose::Definition,
        [] | ["INSERT" | "REPLACE" | "UPDATE" | "DELETE" | "SELECT" | "WITH" | "VALUES" | "EXPLAIN", ..] => {
            Purpose::Data
        }
        ["PRAGMA" | "ANALYZE" | "REINDEX" | "VACUUM" | "DETACH", ..] => Purpose::Data,
        ["BEGIN", ..] => Purpose::Begin,
        ["COMMIT" | "END" | "ROLLBACK", ..] if !words.contains(&"TO") => Purpose::End,
        _ => Purpose::Definition,
    }
}

fn writes_catalog(sql: &str) -> bool {
    const BEFORE_TARGET: [&str; 10] =
        ["OR", "ABORT", "FAIL", "IGNORE", "REPLACE", "ROLLBACK", "INTO", "FROM", "MAIN", "."];
    // A WITH clause may come first.
    let mut from_verb = outermost(sql).skip_while(|token| !is_any(token, &["INSERT", "REPLACE", "UPDATE", "DELETE"]));
    from_verb.next();
    from_verb.map(unquote).find(|name| !is_any(name, &BEFORE_TARGET)).is_some_and(|name| is_catalog(&name))
}

pub(crate) fn is_catalog(name: &str) -> bool {
    is_any(name, &["sqlite_master", "sqlite_schema"])
}

pub(crate) fn is_any(token: &str, words: &[&str]) -> bool {
    words.iter().any(|word| token.eq_ignore_ascii_case(word))
}

/// If it is `CREATE TABLE … AS SELECT`, a form that computes no rows, which might never end.
pub(crate) fn without_rows(sql: &str) -> Option<String> {
    let header: Vec<_> = tokens(sql).take_while(|(_, token)| *token != "(").collect();
    let position = |word: &str| header.iter().position(|(_, token)| token.eq_ignore_ascii_case(word));
    match (position("CREATE"), position("TABLE"), position("AS")) {
        (Some(0), Some(1 | 2), Some(keyword)) => {
            let (head, select) = sql.split_at(header[keyword].0 + 2);
            Some(format!("{head} SELECT * FROM ({select}\n) LIMIT 0"))
        }
        _ => None,
    }
}

/// The table that a statement creates or drops.
pub(crate) fn subject(sql: &str) -> String {
    let is_keyword = |token: &str| {
        ["CREATE", "DROP", "VIRTUAL", "TABLE", "IF", "NOT", "EXISTS", "MAIN", "."].contains(&&*token.to_uppercase())
    };
    tokens(sql).map(|(_, token)| token).find(|token| !is_keyword(token)).map(unquote).unwrap_or_default()
}

pub(crate) fn unquote(token: &str) -> String {
    let inside = || token.get(1..token.len() - 1).unwrap_or_default();
    match token.get(..1) {
        Some("[") => inside().to_owned(),
        Some(quote @ ("'" | "\"" | "`")) => inside().replace(&quote.repeat(2), quote),
        _ => token.to_owned(),
    }
}
