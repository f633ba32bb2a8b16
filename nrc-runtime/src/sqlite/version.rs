//! Refuses a SQLite that is too old. A system library may be another one than the build saw.

use crate::error::{Error, ErrorKind};

/// `schema!` holds the build to the same.
const OLDEST: i32 = 3_045_003;

pub(super) fn check() -> Result<(), Error> {
    check_number(rusqlite::version_number())
}

fn check_number(found: i32) -> Result<(), Error> {
    if found >= OLDEST {
        return Ok(());
    }
    let [oldest, found] = [OLDEST, found].map(|it| format!("{}.{}.{}", it / 1_000_000, it / 1_000 % 1_000, it % 1_000));
    let words = format!(
        "nrc needs SQLite {oldest} or newer, and this is {found}; update it, or use nrc-runtime's feature `bundled`"
    );
    Err(Error::new(ErrorKind::Database, words, None))
}

#[cfg(test)]
mod tests {
    use super::check_number;

    #[test]
    fn an_older_sqlite_is_named() {
        assert!(check_number(3_045_003).is_ok());
        let words = check_number(3_045_001).unwrap_err().to_string();
        assert!(words.starts_with("nrc needs SQLite 3.45.3 or newer, and this is 3.45.1;"), "{words}");
    }
}
