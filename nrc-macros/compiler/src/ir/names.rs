//! From SQL names to Rust names.

use proc_macro2::{Ident, Span};

/// Splits at punctuation and at changes of case: `OrderID` is `Order`, `ID`.
fn words(name: &str) -> Vec<String> {
    let chars: Vec<char> = name.chars().collect();
    let mut words = vec![String::new()];
    for (at, &letter) in chars.iter().enumerate() {
        let is_part = letter != '_' && continues_name(letter);
        let before = at.checked_sub(1).map(|before| chars[before]);
        let starts_word = letter.is_uppercase()
            && before.is_some_and(|before| {
                !before.is_uppercase() || chars.get(at + 1).is_some_and(|after| after.is_lowercase())
            });
        if !is_part || starts_word {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| is_part) {
            word.extend(letter.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

fn continues_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || !letter.is_ascii() && unicode_ident::is_xid_continue(letter)
}

fn valid(mut name: String) -> String {
    if !name.starts_with(unicode_ident::is_xid_start) {
        name.insert(0, '_');
    }
    // These cannot be raw identifiers.
    if ["_", "self", "Self", "super", "crate", "Some", "None"].contains(&&*name) {
        name.push('_');
    }
    name
}

pub fn field_name(sql_name: &str) -> String {
    valid(words(sql_name).join("_"))
}

pub fn type_name(sql_name: &str) -> String {
    let capitalised = |word: &String| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    valid(words(sql_name).iter().map(capitalised).collect())
}

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern false final fn \
    for gen if impl in let loop macro match mod move mut override priv pub ref return static struct trait true try type \
    typeof unsafe unsized use virtual where while yield";

/// The identifier for a name, raw if the name is a keyword.
pub fn ident(name: &str, span: Span) -> Ident {
    if KEYWORDS.split(' ').any(|keyword| keyword == name) { Ident::new_raw(name, span) } else { Ident::new(name, span) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_follow_rust_conventions() {
        for (sql, field, ty) in [
            ("OrderID", "order_id", "OrderId"),
            ("invoice_line", "invoice_line", "InvoiceLine"),
            ("Unit Count", "unit_count", "UnitCount"),
            ("HTTPStatus2Code", "http_status2_code", "HttpStatus2Code"),
            ("2024 total", "_2024_total", "_2024Total"),
            ("Größe²", "größe", "Größe"),
            ("self", "self_", "Self_"),
            ("%", "__", "__"),
        ] {
            assert_eq!((field_name(sql), type_name(sql)), (field.to_owned(), ty.to_owned()));
        }
    }
}
