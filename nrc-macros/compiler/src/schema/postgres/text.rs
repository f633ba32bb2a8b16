//! The value of a string constant.

use super::cursor::{Cursor, unescape};
use super::tokens::Kind;

/// Takes a constant in any kind of quotes. `None` where its value is not sure.
pub(super) fn constant(input: &mut Cursor<'_>) -> Option<String> {
    let is_unicode = input.eat("u &");
    let first = input.next_if(Kind::Text)?;
    if first.text.starts_with('$') {
        return Some(first.content().1.to_owned());
    }
    let mut text = String::new();
    // A constant may go on in the next line.
    for part in std::iter::successors(Some(first), |_| input.next_if(Kind::Text)) {
        let content = part.content().1;
        text += &if first.has_escapes { without_backslashes(content)? } else { content.replace("''", "'") };
    }
    match is_unicode {
        true if input.at("uescape") => None,
        true => unescape(&text),
        false => Some(text),
    }
}

/// The value of an expression that is nothing but a constant.
pub(super) fn whole_constant(mut input: Cursor<'_>) -> Option<String> {
    constant(&mut input).filter(|_| input.is_empty())
}

/// Reads the escapes of `E'…'`.
fn without_backslashes(mut text: &str) -> Option<String> {
    let mut bytes = Vec::new();
    while let Some(at) = text.find(['\\', '\'']) {
        bytes.extend(text[..at].bytes());
        let escape = &text[at + 1..];
        let letter = escape.chars().next()?;
        text = &escape[letter.len_utf8()..];
        let letter = match letter {
            '0'..='7' => {
                text = escape;
                bytes.push(u8::try_from(number(&mut text, 8, 3)?).ok()?);
                continue;
            }
            'x' if let Some(byte) = number(&mut text, 16, 2) => {
                bytes.push(u8::try_from(byte).ok()?);
                continue;
            }
            'u' => char::from_u32(number(&mut text, 16, 4)?)?,
            'U' => char::from_u32(number(&mut text, 16, 8)?)?,
            'b' => '\u{8}',
            'f' => '\u{c}',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            // Versions of the server differ on it.
            'v' => return None,
            other => other,
        };
        bytes.extend(letter.encode_utf8(&mut [0; 4]).bytes());
    }
    bytes.extend(text.bytes());
    String::from_utf8(bytes).ok()
}

/// Takes up to `most` digits.
fn number(text: &mut &str, radix: u32, most: usize) -> Option<u32> {
    let digits;
    (digits, *text) = text.split_at(text.chars().take(most).take_while(|digit| digit.is_digit(radix)).count());
    u32::from_str_radix(digits, radix).ok()
}
