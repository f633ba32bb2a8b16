//! The SQL of `#[sql = "…"]`. It is one expression, in which only `{name}` brings a value in.

use crate::error::{Result, fail, suggestion};
use crate::ir::native::{Piece, is_aggregate};
use syn::LitStr;

/// `names` are the parameters'. An aggregate needs one that is a bag.
pub(super) fn template(source: &LitStr, names: &[&str], has_bag: bool) -> Result<Vec<Piece>> {
    let checked = Scanner::default().scan(&source.value(), names).and_then(|(pieces, code)| {
        check_code(&code, has_bag)?;
        Ok(pieces)
    });
    checked.or_else(|problem| fail(source.span(), problem))
}

#[derive(Default)]
struct Scanner {
    pieces: Vec<Piece>,
    text: String,
    /// The SQL without what is in quotes, and with a `_` for each parameter.
    code: String,
    quote: Option<char>,
}

impl Scanner {
    fn scan(mut self, mut rest: &str, names: &[&str]) -> std::result::Result<(Vec<Piece>, String), String> {
        while let Some(letter) = rest.chars().next() {
            rest = &rest[letter.len_utf8()..];
            match letter {
                '{' | '}' if rest.starts_with(letter) => rest = &rest[1..],
                '{' => {
                    let (name, after) =
                        rest.split_once('}').ok_or("this `{` is never closed; a brace is written `{{`")?;
                    self.parameter(name.trim().trim_start_matches("r#"), names)?;
                    rest = after;
                    continue;
                }
                '}' => return Err("this `}` closes nothing; a brace is written `}}`".into()),
                '\0' => return Err("SQL cannot hold a NUL".into()),
                _ => {}
            }
            // In PostgreSQL's `E'…'`, a backslash takes the next character with it.
            if letter == '\\' && self.quote == Some('\'') && self.code.to_ascii_lowercase().ends_with("e'") {
                let escaped = rest.chars().next().filter(|next| ['\\', '\''].contains(next));
                self.text.extend(escaped.map(|_| '\\'));
                self.text.push(escaped.unwrap_or(letter));
                rest = &rest[usize::from(escaped.is_some())..];
                continue;
            }
            self.push(letter);
        }
        if self.quote.is_some() {
            return Err("a quote in this SQL is never closed".into());
        }
        self.pieces.push(Piece::Text(self.text));
        Ok((self.pieces, self.code))
    }

    fn push(&mut self, letter: char) {
        self.text.push(letter);
        self.code.extend(self.quote.is_none().then_some(letter));
        self.quote = match self.quote {
            None if ['\'', '"'].contains(&letter) => Some(letter),
            open => open.filter(|open| *open != letter),
        };
    }

    fn parameter(&mut self, name: &str, names: &[&str]) -> std::result::Result<(), String> {
        if self.quote.is_some() {
            return Err(format!(
                "`{{{name}}}` stands inside quotes, where no value can; join it to the text with `||`, or write a brace as `{{{{`"
            ));
        }
        let missing = || format!("there is no parameter `{name}`{}", suggestion(name, names, "parameters"));
        let position = names.iter().position(|known| *known == name).ok_or_else(missing)?;
        self.pieces.extend([Piece::Text(std::mem::take(&mut self.text)), Piece::Parameter(position)]);
        self.code.push('_');
        Ok(())
    }
}

fn check_code(code: &str, has_bag: bool) -> std::result::Result<(), String> {
    let depth = code.chars().try_fold(0_usize, |depth, letter| match letter {
        ')' => depth.checked_sub(1),
        ',' if depth == 0 && !code.contains('[') => None,
        _ => Some(depth + usize::from(letter == '(')),
    });
    if code.trim().is_empty() || depth != Some(0) || [";", "--", "/*"].iter().any(|mark| code.contains(mark)) {
        return Err("this SQL must be one expression, whose parentheses match, with no `;` and no comment".into());
    }
    let is_numbered = |pair: &[u8]| pair[0] == b'?' && pair[1].is_ascii_digit();
    if code.contains('$') || code.as_bytes().windows(2).any(is_numbered) {
        return Err("this SQL cannot have a placeholder or a `$` of its own; a parameter is written `{name}`".into());
    }
    let lower = code.to_ascii_lowercase();
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let has_word = |word: &str| lower.split(|letter| !is_in_word(letter)).any(|it| it == word);
    if has_word("select") {
        return Ok(());
    }
    if has_word("over") {
        return Err("a window would see whichever rows the compiler puts beside it; use `group_by`, or a view".into());
    }
    let mut called = lower.match_indices('(').filter_map(|(at, _)| {
        let name = lower[..at].trim_end().rsplit(|letter| !is_in_word(letter)).next()?;
        is_aggregate(name, count_arguments(&lower[at + 1..])).then_some(name)
    });
    match called.next().or(has_word("within").then_some("WITHIN GROUP")).filter(|_| !has_bag) {
        Some(name) => Err(format!("`{name}` is an aggregate in SQL, so the function must take a `Bag`")),
        None => Ok(()),
    }
}

/// From the text after a call's `(`.
fn count_arguments(inside: &str) -> usize {
    let (mut depth, mut count) = (1, 1);
    for letter in inside.chars() {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        count += usize::from(letter == ',' && depth == 1);
        if depth == 0 {
            break;
        }
    }
    count
}
