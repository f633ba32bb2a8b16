//! Reads what `schema!` wrote of its tables: words that each end in NUL, with a count before each list.

pub(crate) struct Words<'a>(std::str::Split<'a, char>);

impl<'a> Words<'a> {
    pub(crate) fn of(description: &'a str) -> Words<'a> {
        Words(description.split('\0'))
    }

    pub(crate) fn next(&mut self) -> &'a str {
        self.0.next().unwrap_or_default()
    }

    pub(crate) fn word(&mut self) -> String {
        self.next().to_owned()
    }

    pub(crate) fn flag(&mut self) -> bool {
        self.next() == "true"
    }

    pub(crate) fn number(&mut self) -> usize {
        self.next().parse().unwrap_or(0)
    }

    pub(crate) fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.number()).map(|_| item(self)).collect()
    }
}
