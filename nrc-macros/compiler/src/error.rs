//! The kinds of compile error, and the suggestions that go with them.

use proc_macro2::Span;

/// The result of a stage that still knows which token is at fault.
pub type Result<T> = syn::Result<T>;

pub(crate) fn fail<T>(span: Span, message: impl std::fmt::Display) -> Result<T> {
    Err(syn::Error::new(span, message))
}

/// Why a well-typed query as a whole cannot be compiled.
#[derive(Clone, Debug)]
pub struct Refusal(pub String);

impl Refusal {
    pub(crate) fn at(self, span: Span) -> syn::Error {
        syn::Error::new(span, self.0)
    }
}

/// A fault of the compiler's own.
struct Bug(String);

/// Stops at a case that the stages before should have ruled out. Going on could give a wrong row.
#[cold]
pub(crate) fn bug(what: impl std::fmt::Display) -> ! {
    // Unlike `panic!`, this prints nothing.
    std::panic::resume_unwind(Box::new(Bug(what.to_string())))
}

/// Turns a [`bug`] in the work into an error.
pub(crate) fn catching_bugs<T>(work: impl FnOnce() -> T) -> std::result::Result<T, Refusal> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<Bug>() {
        Ok(bug) => Refusal(format!("internal error in nrc: {}; please report it with this query", bug.0)),
        Err(other) => std::panic::resume_unwind(other),
    })
}

/// The candidate that `name` most likely misspells, ignoring case and underscores.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let letters = |text: &str| text.chars().filter(|c| *c != '_').flat_map(char::to_lowercase).collect::<Vec<_>>();
    let wanted = letters(name);
    let distances = candidates.into_iter().map(|candidate| (edit_distance(&wanted, &letters(candidate)), candidate));
    let near = distances.filter(|(distance, _)| *distance <= (wanted.len() + 1) / 3);
    near.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}

/// Either "did you mean" or, when nothing is near, a short list of what there is.
pub(crate) fn suggestion(name: &str, candidates: &[&str], noun: &str) -> String {
    const LISTED: usize = 12;
    match nearest(name, candidates.iter().copied()) {
        Some(near) => format!("; did you mean `{near}`?"),
        None if candidates.is_empty() => String::new(),
        None => {
            let listed: Vec<_> = candidates.iter().take(LISTED).map(|name| format!("`{name}`")).collect();
            format!("; the {noun} are {}{}", listed.join(", "), if candidates.len() > LISTED { ", …" } else { "" })
        }
    }
}

/// Insertions, deletions, substitutions and swaps of neighbours count one each.
fn edit_distance(a: &[char], b: &[char]) -> usize {
    let mut table = vec![(0..=b.len()).collect::<Vec<_>>()];
    for i in 1..=a.len() {
        let mut row = vec![i];
        for j in 1..=b.len() {
            let substituted = table[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            let mut best = substituted.min(table[i - 1][j] + 1).min(row[j - 1] + 1);
            if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                best = best.min(table[i - 2][j - 2] + 1);
            }
            row.push(best);
        }
        table.push(row);
    }
    table[a.len()][b.len()]
}
