//! Characters that look like a space, or like nothing, and that both engines take for letters of a name.

const MOST_LETTERS_SHOWN: usize = 40;

/// The offset of the first in a token that has no quotes, and the error for it.
pub fn odd_space(word: &str, starts_statement: bool) -> Option<(usize, String)> {
    let (offset, letter, name) = word.char_indices().find_map(|(at, letter)| Some((at, letter, name(letter)?)))?;
    let expected = if starts_statement { "a statement" } else { "a keyword or a name" };
    let (shown, code) = (word.chars().take(MOST_LETTERS_SHOWN).collect::<String>(), u32::from(letter));
    let advice = "SQL takes that for a letter, so replace each with a plain space, or quote a name that has one";
    Some((offset, format!("expected {expected}, found `{shown}`, which holds {name} (U+{code:04X}); {advice}")))
}

fn name(letter: char) -> Option<&'static str> {
    Some(match letter {
        '\u{a0}' => "a no-break space",
        '\u{202f}' => "a narrow no-break space",
        '\u{2002}' => "an en space",
        '\u{2003}' => "an em space",
        '\u{2007}' => "a figure space",
        '\u{2009}' => "a thin space",
        '\u{200a}' => "a hair space",
        '\u{3000}' => "an ideographic space",
        '\u{200b}' | '\u{180e}' => "a zero-width space",
        '\u{2060}' => "a word joiner",
        '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' => "an invisible mark of direction",
        '\u{85}' | '\u{2028}' | '\u{2029}' => "a Unicode line break",
        _ if letter.is_whitespace() && !letter.is_ascii() => "a Unicode space",
        _ => return None,
    })
}
