//! Cuts a script into statements and tokens, as psql would.

use super::psql::{self, Buffer, Command};
use super::{Problem, Result};
use crate::schema::source::odd_space;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Word,
    QuotedName,
    Text,
    Number,
    Operator,
    Punctuation,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub offset: usize,
    /// For an opening bracket or `CASE`, the number of tokens up to and including its end; otherwise 1.
    pub width: usize,
    /// It is a string in which a backslash starts an escape.
    pub has_escapes: bool,
}

impl<'a> Token<'a> {
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    /// Whether this is one of the words, which spaces separate.
    pub fn is_any(&self, words: &str) -> bool {
        words.split(' ').any(|word| self.is(word))
    }

    /// What stands between the quotes of a string, and its offset. Escapes stay as they are.
    pub fn content(&self) -> (usize, &'a str) {
        let (start, quote) = match dollar_tag(self.text) {
            Some(tag) => (tag.len(), tag.len()),
            None => (self.text.find(['\'', '"']).map_or(0, |at| at + 1), 1),
        };
        (self.offset + start, self.text.get(start..self.text.len() - quote).unwrap_or_default())
    }
}

pub(super) struct Statements<'a> {
    text: &'a str,
    at: usize,
    /// Where the text starts in its file.
    origin: usize,
    /// Old dumps turn `standard_conforming_strings` off.
    backslash_escapes: bool,
    /// Those met on the way to the end of the last statement.
    pub commands: Vec<Command>,
}

impl<'a> Statements<'a> {
    pub fn new(text: &'a str, origin: usize) -> Statements<'a> {
        Statements { text, at: 0, origin, backslash_escapes: false, commands: Vec::new() }
    }

    /// The tokens of the next statement, without its semicolon.
    pub fn next(&mut self) -> Result<Option<Vec<Token<'a>>>> {
        let mut tokens: Vec<Token<'a>> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        self.commands.clear();
        while let Some(mut token) = self.token()? {
            // psql sends `\;` and `\:` without the backslash.
            if token.text == "\\" && self.text[self.at..].starts_with([';', ':']) {
                token = self.token()?.unwrap_or(token);
            }
            refuse_odd_spaces(&token, tokens.first())?;
            let last = tokens.last();
            let is_keyword = token.kind == Kind::Word && !last.is_some_and(|it| it.text == "." || it.is("as"));
            let follows = |word| last.is_some_and(|it| it.is(word));
            let mut closes = false;
            match token.text {
                "\\" => {
                    match self.meta_command(token.offset, tokens.is_empty())? {
                        Buffer::Sent if !tokens.is_empty() => break,
                        Buffer::Cleared => (tokens, open) = Default::default(),
                        _ => {}
                    }
                    continue;
                }
                ";" if tokens.is_empty() => continue,
                ";" | ")" | "]" => {
                    // The procedural language has a CASE statement, which holds semicolons.
                    while open.pop_if(|at| tokens[*at].is("case")).is_some() {}
                    closes = token.text != ";";
                    if !closes && open.is_empty() {
                        break;
                    }
                }
                "(" | "[" => open.push(tokens.len()),
                _ if !is_keyword => {}
                _ if token.is("case") && !follows("end") || token.is("atomic") && follows("begin") => {
                    open.push(tokens.len());
                }
                _ => closes = token.is("end") && open.last().is_some_and(|at| tokens[*at].kind == Kind::Word),
            }
            if closes {
                let matches = |at: &mut usize| (tokens[*at].text == "(") == (token.text == ")");
                let start =
                    open.pop_if(matches).ok_or_else(|| Problem::at(token.offset, "this bracket closes nothing"))?;
                tokens[start].width = tokens.len() - start + 1;
            }
            tokens.push(token);
        }
        if let Some(token) = open.first().map(|at| tokens[*at]) {
            return Err(Problem::at(token.offset, format!("this `{}` is never closed", token.text)));
        }
        match &tokens[..] {
            [] => return Ok(None),
            [set, name, _, value] if set.is("set") && name.is("standard_conforming_strings") => {
                self.backslash_escapes = value.is_any("off 'off' false");
            }
            [copy, rest @ ..] if copy.is("copy") && rest.windows(2).any(|it| it[0].is("from") && it[1].is("stdin")) => {
                self.skip_copied_rows();
            }
            _ => {}
        }
        Ok(Some(tokens))
    }

    fn line(&mut self) -> &'a str {
        let line = self.text[self.at..].split_inclusive('\n').next().unwrap_or_default();
        self.at += line.len();
        line
    }

    fn skip_copied_rows(&mut self) {
        while self.at < self.text.len() && self.line().trim_end() != "\\." {}
    }

    /// Takes one of psql's commands.
    fn meta_command(&mut self, offset: usize, is_buffer_empty: bool) -> Result<Buffer> {
        let (line, length) = psql::command_at(&self.text[self.at..]);
        self.at += length;
        let line = line.to_lowercase();
        let words: Vec<_> = line.split_whitespace().collect();
        self.commands.extend(Command::of(&words, is_buffer_empty));
        Ok(match words.first().copied().unwrap_or_default() {
            name @ ("i" | "ir" | "include" | "include_relative" | "if") => {
                return Err(Problem::unknowable(offset, &format!("psql's `\\{name}`")));
            }
            "copy" if line.contains("from stdin") => {
                self.skip_copied_rows();
                Buffer::Kept
            }
            "q" | "quit" => {
                self.at = self.text.len();
                Buffer::Sent
            }
            "r" | "reset" | "gdesc" => Buffer::Cleared,
            "getenv" => Buffer::Kept,
            name if name.starts_with('g') || name == "watch" || name == "crosstabview" => Buffer::Sent,
            _ => Buffer::Kept,
        })
    }

    fn token(&mut self) -> Result<Option<Token<'a>>> {
        loop {
            let rest = &self.text[self.at..];
            let offset = self.origin + self.at;
            let unclosed = |what: &str| Problem::at(offset, format!("this {what} is never closed"));
            let string = |from, escapes| quoted(rest, from, escapes).ok_or_else(|| unclosed("quote"));
            let (kind, length) = match rest.as_bytes() {
                [] => return Ok(None),
                [b' ' | b'\t'..=b'\r', ..] => (None, 1),
                [b'-', b'-', ..] => (None, rest.find('\n').unwrap_or(rest.len())),
                [b'/', b'*', ..] => (None, comment(rest).ok_or_else(|| unclosed("comment"))?),
                [b'\'', ..] => (Some(Kind::Text), string(0, self.backslash_escapes)?),
                [b'e' | b'E', b'\'', ..] => (Some(Kind::Text), string(1, true)?),
                [b'"', ..] => (Some(Kind::QuotedName), string(0, false)?),
                [b'u' | b'U', b'&', b'"', ..] => (Some(Kind::QuotedName), string(2, false)?),
                [b'$', ..] if let Some(tag) = dollar_tag(rest) => {
                    let inside = rest[tag.len()..].find(tag).ok_or_else(|| unclosed("dollar quote"))?;
                    (Some(Kind::Text), inside + 2 * tag.len())
                }
                [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                    (Some(Kind::Number), run(rest, |byte| byte == b'.' || is_word(byte)))
                }
                [first, ..] if is_word(*first) => (Some(Kind::Word), run(rest, |byte| byte == b'$' || is_word(byte))),
                [b':', b':', ..] => (Some(Kind::Punctuation), 2),
                [first, ..] if OPERATORS.contains(first) => (Some(Kind::Operator), operator(rest)),
                _ => (Some(Kind::Punctuation), 1),
            };
            self.at += length;
            if let Some(kind) = kind {
                let has_escapes = kind == Kind::Text
                    && (rest.starts_with(['e', 'E']) || self.backslash_escapes && rest.starts_with('\''));
                return Ok(Some(Token { kind, text: &rest[..length], offset, width: 1, has_escapes }));
            }
        }
    }
}

/// Also in the body of a `DO` block, which is code though it is quoted.
fn refuse_odd_spaces(token: &Token<'_>, first: Option<&Token<'_>>) -> Result<()> {
    match token.kind {
        Kind::Word | Kind::Number => odd_space(token.text, first.is_none())
            .map_or(Ok(()), |(at, message)| Err(Problem::at(token.offset + at, message))),
        Kind::Text if first.is_some_and(|it| it.is("do")) && token.text.starts_with('$') => {
            let (origin, text) = token.content();
            let mut body = Statements::new(text, origin);
            std::iter::from_fn(|| body.token().ok()?).try_for_each(|inner| refuse_odd_spaces(&inner, Some(token)))
        }
        _ => Ok(()),
    }
}

const OPERATORS: &[u8] = b"+-*/<>=~!@#%^&|?";

fn is_word(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | 0x80..)
}

fn run(text: &str, belongs: impl Fn(u8) -> bool) -> usize {
    text.bytes().position(|byte| !belongs(byte)).unwrap_or(text.len())
}

/// An operator stops before a sign, which also starts a comment, and before `/*`.
fn operator(text: &str) -> usize {
    let ends = |at: &usize| match &text.as_bytes()[*at..] {
        [] | [b'+' | b'-', ..] | [b'/', b'*', ..] => true,
        [next, ..] => !OPERATORS.contains(next),
    };
    (1..text.len()).find(ends).unwrap_or(text.len())
}

fn dollar_tag(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('$').filter(|rest| !rest.starts_with(|letter: char| letter.is_ascii_digit()))?;
    let length = run(rest, is_word);
    rest[length..].starts_with('$').then(|| &text[..length + 2])
}

/// The end of the text whose opening quote is at `from`.
fn quoted(text: &str, from: usize, backslash_escapes: bool) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = from + 1;
    loop {
        match *bytes.get(at)? {
            b'\\' if backslash_escapes => at += 2,
            byte if byte != bytes[from] => at += 1,
            byte if bytes.get(at + 1) == Some(&byte) => at += 2,
            _ => return Some(at + 1),
        }
    }
}

/// The end of a block comment. These nest.
fn comment(text: &str) -> Option<usize> {
    let (mut at, mut depth) = (2, 1_usize);
    while depth > 0 {
        (at, depth) = match text.as_bytes().get(at..at + 2)? {
            b"/*" => (at + 2, depth + 1),
            b"*/" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}
