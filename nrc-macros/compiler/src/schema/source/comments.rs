//! Finds the comments that stand between statements, in the SQL of either engine.

/// A `--` comment on a line of its own.
pub(super) struct Comment<'a> {
    pub offset: usize,
    pub text: &'a str,
    /// The first token after it, or nothing.
    pub next: &'a str,
}

/// With which a down script may start, though the statement before it lacks its semicolon.
const STARTS: [&str; 7] = ["drop", "alter", "create", "delete", "update", "insert", "begin"];

pub(super) fn between_statements(text: &str) -> Vec<Comment<'_>> {
    let (mut found, mut waiting) = (Vec::new(), Vec::new());
    let mut statement = Statement::default();
    let mut at = 0;
    while at < text.len() {
        let token = &text[at..at + token_length(&text[at..])];
        if token.starts_with("--") {
            if text[..at].chars().rev().take_while(|letter| *letter != '\n').all(char::is_whitespace) {
                waiting.push((at, token));
            }
        } else if !token.starts_with("/*") && !token.starts_with(char::is_whitespace) {
            let comments = waiting.drain(..).map(|(offset, text)| Comment { offset, text, next: token });
            found.extend(comments.filter(|_| statement.may_end_before(token)));
            statement.take(token);
        }
        at += token.len();
    }
    found.extend(waiting.into_iter().map(|(offset, text)| Comment { offset, text, next: "" }));
    found
}

/// The one that has been read so far.
#[derive(Default)]
struct Statement<'a> {
    first: &'a str,
    last: &'a str,
    length: usize,
    brackets: usize,
    /// It creates a trigger or a routine, and so may hold statements between BEGIN and END.
    may_have_body: bool,
    is_in_body: bool,
}

impl<'a> Statement<'a> {
    fn take(&mut self, token: &'a str) {
        match token {
            ";" if !self.is_in_body => return *self = Statement::default(),
            "(" => self.brackets += 1,
            ")" => self.brackets = self.brackets.saturating_sub(1),
            _ if self.length == 0 => self.first = token,
            _ if self.length < 4 && is_any(token, &["trigger", "function", "procedure"]) => {
                self.may_have_body = is_any(self.first, &["create"]);
            }
            _ if is_any(token, &["begin"]) && self.brackets == 0 => self.is_in_body = self.may_have_body,
            _ if is_any(token, &["end"]) && is_any(self.last, &[";", "atomic"]) => self.is_in_body = false,
            _ => {}
        }
        self.last = token;
        self.length += 1;
    }

    fn may_end_before(&self, token: &str) -> bool {
        // The actions of ALTER TABLE start as statements do.
        let awaits_action = is_any(self.first, &["alter"]) && self.length <= 3 || self.last == ",";
        self.length == 0 || self.brackets == 0 && !self.is_in_body && !awaits_action && is_any(token, &STARTS)
    }
}

pub(super) fn is_any(token: &str, words: &[&str]) -> bool {
    words.iter().any(|word| token.eq_ignore_ascii_case(word))
}

/// What is never closed is taken for a single character, since the other engine may read it otherwise.
fn token_length(rest: &str) -> usize {
    let through = |from: usize, end: &str| rest[from..].find(end).map(|at| from + at + end.len());
    let word = |from: usize| {
        let letters = rest[from..].chars().take_while(|letter| letter.is_alphanumeric() || *letter == '_');
        from + letters.map(char::len_utf8).sum::<usize>()
    };
    let length = match rest.as_bytes() {
        [b'-', b'-', ..] => rest.find('\n').or(Some(rest.len())),
        [b'/', b'*', ..] => through(2, "*/"),
        [b'\'' | b'"' | b'`', ..] => through(1, &rest[..1]),
        [b'e' | b'E', b'\'', ..] => escaped_string_length(rest),
        [b'$', ..] if rest[word(1)..].starts_with('$') => through(word(1) + 1, &rest[..=word(1)]),
        _ => Some(word(0)).filter(|length| *length > 0),
    };
    length.unwrap_or_else(|| rest.chars().next().map_or(0, char::len_utf8))
}

fn escaped_string_length(rest: &str) -> Option<usize> {
    let mut at = 2;
    loop {
        at += match rest.as_bytes().get(at..)? {
            [b'\\', ..] | [b'\'', b'\'', ..] => 2,
            [b'\'', ..] => return Some(at + 1),
            _ => 1,
        };
    }
}
