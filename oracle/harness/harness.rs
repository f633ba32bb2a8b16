//! The fixed part of an emitted crate. It prints a line of JSON for each statement that it runs.

use crate::rust_types::Spelled;
use nrc_runtime::Error;

/// A value from left to right: each leaf's text, and before the content of an `Option` or a `Vec` its length.
pub type Words = Vec<String>;

pub fn leaf<T: Spelled>(words: &mut Words, value: &T) {
    words.push(value.spell());
}

pub fn option<T>(words: &mut Words, value: &Option<T>, content: impl Fn(&mut Words, &T)) {
    list(words, value.as_slice(), content);
}

pub fn list<T>(words: &mut Words, items: &[T], item: impl Fn(&mut Words, &T)) {
    words.push(items.len().to_string());
    items.iter().for_each(|it| item(words, it));
}

/// Prints `["Ok", words…]`, or the error's kind and message.
pub fn report<T>(outcome: Result<T, Error>, value: impl Fn(&mut Words, &T)) {
    let mut words = vec!["Ok".to_owned()];
    match outcome {
        Ok(it) => value(&mut words, &it),
        Err(error) => words = vec![format!("{:?}", error.kind()), error.to_string()],
    }
    println!("{}", serde_json::Value::from(words));
}
