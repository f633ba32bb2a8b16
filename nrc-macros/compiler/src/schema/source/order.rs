//! Orders migrations by the numbers that start their names.

use super::folder::File;
use std::collections::HashSet;

pub(super) type Version = Vec<u128>;

/// A number with as many digits as `20240313` is taken for a date or a time.
const DATE_DIGITS: usize = 8;
/// More than any timestamp has.
const PADDED_DIGITS: usize = 30;
/// Of milliseconds since 1970, and of `20240313170000000`.
const UNIX_MILLIS_DIGITS: usize = 13;
const CALENDAR_MILLIS_DIGITS: usize = 17;

/// The files at the top, and one for each subfolder that has an `up.sql` or a `migration.sql`.
pub(super) fn candidates<'a>(files: &[&'a File]) -> Vec<&'a File> {
    let mut found: Vec<&File> = files.iter().copied().filter(|file| file.is_at_top()).collect();
    let mut served = HashSet::new();
    for stem in ["up", "migration"] {
        // From the last, so that `up.sql` wins over `UP.SQL`.
        found.extend(files.iter().rev().filter(|file| file.is_subfolder_script(stem) && served.insert(file.entry())));
    }
    found
}

pub(super) fn has_version(file: &File) -> bool {
    numeric_start(file.entry()).starts_with(|letter: char| letter.is_ascii_digit())
}

/// The digits that start a name.
pub(super) fn first_digits(name: &str) -> &str {
    &name[..name.bytes().take_while(u8::is_ascii_digit).count()]
}

/// So that `2_b` runs before `10_a`. Names without a version run last.
pub(super) fn sort_by_version(files: &mut [&File]) {
    // Diesel and Prisma compare timestamps as text, so one that lacks its time still falls on its day.
    let has_dates_as_text =
        files.iter().any(|file| !file.is_at_top() && has_version(file) || starts_with_dashed_date(file.entry()));
    // node-pg-migrate writes the time in either way.
    let has_unix_millis = files.iter().any(|file| first_digits(file.entry()).len() == UNIX_MILLIS_DIGITS);
    files.sort_by_cached_key(|file| {
        let start = numeric_start(file.entry());
        let (first, rest) = start.split_once(['_', '.']).unwrap_or((start, ""));
        let joined = first.replace('-', "");
        let version = match joined.len() {
            DATE_DIGITS.. if has_dates_as_text && ["19", "20"].iter().any(|century| joined.starts_with(century)) => {
                numbers(&format!("{joined:0<PADDED_DIGITS$}.{rest}"))
            }
            CALENDAR_MILLIS_DIGITS if has_unix_millis => Vec::from_iter(unix_millis(&joined)),
            _ => numbers(start),
        };
        (version.is_empty(), version, file.entry().to_lowercase())
    });
}

fn numeric_start(name: &str) -> &str {
    let name = name.strip_prefix(['v', 'V']).unwrap_or(name);
    let head = name.split("__").next().unwrap_or_default();
    head.split(|letter: char| !letter.is_ascii_digit() && !"._-".contains(letter)).next().unwrap_or_default()
}

fn numbers(text: &str) -> Version {
    text.split(['.', '_', '-']).map_while(|part| part.parse().ok()).collect()
}

fn starts_with_dashed_date(name: &str) -> bool {
    numeric_start(name).split(['-', '_', '.']).map(str::len).take(3).eq([4, 2, 2]) && name.get(4..5) == Some("-")
}

fn unix_millis(calendar: &str) -> Option<u128> {
    const DAYS_FROM_YEAR_0_TO_1970: u128 = 719_468;
    let part = |from: usize, to: usize| calendar.get(from..to)?.parse::<u128>().ok();
    // Counted from March, a year ends in its leap day.
    let months = (part(0, 4)? * 12 + part(4, 6)?).checked_sub(3)?;
    let (year, month) = (months / 12, months % 12);
    let days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + part(6, 8)?;
    let hours = days.saturating_sub(DAYS_FROM_YEAR_0_TO_1970 + 1) * 24 + part(8, 10)?;
    Some((hours * 60 + part(10, 12)?) * 60_000 + part(12, 17)?)
}
