//! The name by which a line of `schema!` may mean a declared type.

use std::rc::Rc;

/// What is no part of the name, from its start to its end. SQLite keeps the comments between a type's words.
const ASIDES: [(&str, &str); 3] = [("(", ")"), ("/*", "*/"), ("--", "\n")];

pub(crate) fn of(declared: &str) -> Option<Rc<str>> {
    let (mut name, mut rest) = (String::new(), declared);
    while let Some((at, (start, end))) = ASIDES.iter().filter_map(|it| Some((rest.find(it.0)?, it))).min() {
        name.extend([&rest[..at], " "]);
        rest = rest[at + start.len()..].split_once(end).map_or("", |(_, after)| after);
    }
    let name = (name + rest).replace(['"', '\'', '`'], " ").to_lowercase();
    let name = name.split_whitespace().collect::<Vec<_>>().join(" ");
    (!name.is_empty()).then(|| name.into())
}
