//! Reads a statement's tokens from left to right. Whatever stands in brackets counts as one token.

use super::tokens::{Kind, Token};
use super::{Problem, Result};

/// PostgreSQL cuts longer names.
pub(super) const NAME_BYTES: usize = 63;

/// A name as it is written.
#[derive(Clone)]
pub(super) struct Path {
    pub namespace: Option<String>,
    pub name: String,
    pub offset: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub tokens: &'a [Token<'a>],
    /// The offset for an error about a missing token.
    end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: &'a [Token<'a>]) -> Cursor<'a> {
        Cursor { tokens, end: tokens.last().map_or(0, |last| last.offset) }
    }

    pub fn is_empty(&self) -> bool {
        self.tokens.is_empty()
    }

    pub fn offset(&self) -> usize {
        self.tokens.first().map_or(self.end, |token| token.offset)
    }

    pub fn next(&mut self) -> Option<&'a Token<'a>> {
        let token = self.tokens.first()?;
        self.tokens = self.tokens.get(token.width..).unwrap_or_default();
        Some(token)
    }

    pub fn next_if(&mut self, kind: Kind) -> Option<&'a Token<'a>> {
        self.tokens.first().filter(|token| token.kind == kind).and_then(|_| self.next())
    }

    /// Whether one of the words is next.
    pub fn at(&self, words: &str) -> bool {
        self.tokens.first().is_some_and(|token| token.is_any(words))
    }

    /// Takes one of the words.
    pub fn eat_any(&mut self, words: &str) -> bool {
        self.at(words) && self.next().is_some()
    }

    /// Takes all the words of the phrase, or none.
    pub fn eat(&mut self, phrase: &str) -> bool {
        let mut ahead = *self;
        let found = phrase.split(' ').all(|word| ahead.next().is_some_and(|token| token.is(word)));
        if found {
            *self = ahead;
        }
        found
    }

    /// Takes everything before the first of the words.
    pub fn until(&mut self, words: &str) -> Cursor<'a> {
        let start = self.tokens;
        while !self.at(words) && self.next().is_some() {}
        Cursor { tokens: &start[..start.len() - self.tokens.len()], end: self.offset() }
    }

    /// Whether the phrase stands anywhere ahead.
    pub fn has(mut self, phrase: &str) -> bool {
        while !self.eat(phrase) {
            if self.next().is_none() {
                return false;
            }
        }
        true
    }

    /// The names in an expression that may be columns', and those of its functions with `(` after them.
    pub fn mentions(self) -> impl Iterator<Item = String> {
        let is_type = move |at: usize| at > 0 && self.tokens[at - 1].is_any(":: as collate");
        (0..self.tokens.len()).filter(move |at| !is_type(*at)).filter_map(move |at| {
            let is_call = self.tokens.get(at + 1).is_some_and(|next| next.is("("));
            Some(name_of(&self.tokens[at])? + if is_call { "(" } else { "" })
        })
    }

    /// The parts between commas.
    pub fn list(mut self) -> Vec<Cursor<'a>> {
        let mut parts = Vec::new();
        while !self.is_empty() {
            parts.push(self.until(","));
            self.next();
        }
        parts
    }

    /// Takes a group that starts with `opening`, and gives its inside.
    pub fn inside(&mut self, opening: &str) -> Option<Cursor<'a>> {
        let first = self.tokens.first().filter(|token| token.is(opening))?;
        let (last, tokens) = self.tokens.get(1..first.width)?.split_last()?;
        self.next();
        Some(Cursor { tokens, end: last.offset })
    }

    pub fn parenthesized(&mut self) -> Result<Cursor<'a>> {
        self.inside("(").ok_or_else(|| self.expected("`(`"))
    }

    pub fn name(&mut self) -> Result<String> {
        let name = self.tokens.first().and_then(name_of).ok_or_else(|| self.expected("a name"))?;
        self.next();
        Ok(name)
    }

    /// `(a, b)`
    pub fn names(&mut self) -> Result<Vec<String>> {
        self.parenthesized()?.list().iter_mut().map(Cursor::name).collect()
    }

    pub fn path(&mut self) -> Result<Path> {
        let mut path = Path { offset: self.offset(), namespace: None, name: self.name()? };
        while self.eat(".") {
            path.namespace = Some(std::mem::replace(&mut path.name, self.name()?));
        }
        Ok(path)
    }

    pub fn expect(&mut self, phrase: &str) -> Result<()> {
        if self.eat(phrase) { Ok(()) } else { Err(self.expected(&format!("`{}`", phrase.to_uppercase()))) }
    }

    pub fn expected(&self, what: &str) -> Problem {
        let start = |token: &Token<'_>| token.text.chars().take(40).collect::<String>();
        let found = self.tokens.first().map_or(String::new(), |token| format!(", found `{}`", start(token)));
        let hint = if found.contains('\u{a0}') { ", which holds a no-break space" } else { "" };
        Problem::at(self.offset(), format!("expected {what}{found}{hint}"))
    }
}

pub(super) fn name_of(token: &Token<'_>) -> Option<String> {
    let mut name = match token.kind {
        Kind::Word => token.text.to_ascii_lowercase(),
        Kind::QuotedName if token.text.starts_with('"') => token.content().1.replace("\"\"", "\""),
        Kind::QuotedName => unescape(&token.content().1.replace("\"\"", "\""))?,
        _ => return None,
    };
    name.truncate(name.floor_char_boundary(NAME_BYTES));
    Some(name).filter(|name| !name.is_empty())
}

/// Reads the escapes of `U&"d\0061t\+000061"`.
pub(super) fn unescape(mut text: &str) -> Option<String> {
    let mut name = String::new();
    while let Some((before, after)) = text.split_once('\\') {
        let (digits, rest) = match after.as_bytes().first()? {
            b'\\' => ("5c", &after[1..]),
            b'+' => after[1..].split_at_checked(6)?,
            _ => after.split_at_checked(4)?,
        };
        name.push_str(before);
        name.push(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?);
        text = rest;
    }
    Some(name + text)
}
