//! How deep the stack of SQLite's parser gets on some text. Before 3.46 it has 100 entries and cannot grow.
//!
//! The stack holds the symbols that each unfinished rule of the grammar has so far. In `SELECT a FROM t WHERE b AND (`
//! those are `SELECT distinct selcollist from WHERE`, `expr AND` and `LP`. Where rules differ, the longest counts.

/// Less the first entry, and one for EXPLAIN.
pub(super) const ROOM: usize = 98;
/// The most that a rule without brackets adds before it ends.
const LAST_RULE: usize = 8;

/// The whole text, or the inside of a bracket or a CASE.
#[derive(Default)]
struct Level {
    outside: usize,
    /// For WITH and the head of a write.
    head: usize,
    union: usize,
    clause: usize,
    is_statement: bool,
    /// Those that lack their right side, with how tightly each binds and its entries.
    operators: Vec<(u8, usize)>,
}

/// What came before a token.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    Name,
    Operand,
    Other,
    /// FILTER or OVER, after a whole call.
    Window,
}

pub(super) fn depth(sql: &str) -> usize {
    let (mut level, mut outer, mut last, mut deepest) = (Level::default(), Vec::new(), Last::Other, 0);
    for token in tokens(sql) {
        last = match token {
            "(" | "CASE" => {
                let opening = match last {
                    Last::Name => 3,
                    Last::Window => 8,
                    Last::Operand | Last::Other => 1,
                };
                let inner = Level { outside: level.depth() + opening, ..Level::default() };
                outer.push(std::mem::replace(&mut level, inner));
                Last::Other
            }
            ")" | "END" => {
                level = outer.pop().unwrap_or_default();
                Last::Operand
            }
            "FILTER" | "OVER" => Last::Window,
            _ if level.take_clause(token) || level.take_operator(token, last != Last::Other) => Last::Other,
            "BY" | "DISTINCT" | "ALL" | "AS" | "MATERIALIZED" => Last::Other,
            _ => Last::Name,
        };
        deepest = deepest.max(level.depth());
    }
    deepest + LAST_RULE
}

impl Level {
    fn depth(&self) -> usize {
        let operators: usize = self.operators.iter().map(|(_, entries)| entries).sum();
        self.outside + self.head + self.union + self.clause + operators
    }

    fn take_clause(&mut self, token: &str) -> bool {
        match token {
            "WITH" => self.head = 3,
            "INSERT" | "UPDATE" | "DELETE" => self.head = self.head.max(5),
            "DO" => self.head = 15,
            "UNION" => self.union = 2,
            _ => {}
        }
        self.is_statement |= matches!(token, "WITH" | "SELECT" | "INSERT" | "UPDATE" | "DELETE");
        self.clause = match token {
            "," => self.clause.max(2),
            "WHERE" if !self.is_statement => 0,
            "ORDER" if !self.is_statement => 7,
            "VALUES" | "WHEN" | "ELSE" => 3,
            "WITH" | "SELECT" | "PARTITION" => 4,
            "FROM" | "JOIN" | "WHERE" | "SET" | "THEN" => 5,
            "HAVING" => 7,
            "RETURNING" => 8,
            "GROUP" | "LIMIT" => 9,
            "ORDER" | "OFFSET" => 11,
            "ON" => 12,
            _ => return false,
        };
        self.operators.clear();
        true
    }

    fn take_operator(&mut self, token: &str, is_infix: bool) -> bool {
        let binding = match token {
            "NOT" => 3,
            "-" | "+" | "~" | "EXISTS" if !is_infix => 10,
            "OR" => 1,
            "AND" => 2,
            "=" | "==" | "<>" | "!=" | "IS" | "IN" | "LIKE" | "GLOB" | "MATCH" | "BETWEEN" => 4,
            "<" | "<=" | ">" | ">=" => 5,
            "&" | "|" | "<<" | ">>" => 6,
            "+" | "-" => 7,
            "*" | "/" | "%" => 8,
            "||" => 9,
            _ => return false,
        };
        while is_infix && self.operators.pop_if(|(earlier, _)| *earlier >= binding).is_some() {}
        self.operators.push((binding, if is_infix { 2 } else { 1 }));
        true
    }
}

/// A qualified name is one token.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let bytes = rest.as_bytes();
        let run = |is_part: fn(&u8) -> bool| bytes.iter().take_while(|byte| is_part(byte)).count();
        let length = match *bytes.first()? {
            quote @ (b'\'' | b'"') => rest[1..].find(char::from(quote)).map_or(rest.len(), |end| end + 2),
            b'<' | b'>' | b'=' | b'!' | b'|' => run(|byte| b"<>=!|".contains(byte)),
            _ => run(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"_.?[]".contains(byte)).max(1),
        };
        let token;
        (token, rest) = rest.split_at(length);
        Some(token)
    })
}
