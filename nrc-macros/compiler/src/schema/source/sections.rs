//! Removes the down sections of a file that holds a migration in both directions.

use super::comments::{self, Comment};

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Up,
    Down,
}

/// A tool whose files say that they are its own.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keeper {
    Dbmate,
    Goose,
    SqlMigrate,
}

/// What comes before `up` or `down`.
const DIRECTIVES: [(&str, Keeper); 3] =
    [("migrate:", Keeper::Dbmate), ("+goose", Keeper::Goose), ("+migrate", Keeper::SqlMigrate)];
const TERN_DIVIDER: &str = "-- create above / drop below";

pub(super) fn keeper(text: &str) -> Option<Keeper> {
    text.lines().filter_map(directive).find(|(_, direction)| *direction == Direction::Up)?.0
}

/// Every line that stays keeps its number.
pub(super) fn keep_up(text: &mut String, may_have_headings: bool) {
    let mut marks = directives(text);
    if may_have_headings && marks.iter().all(|(_, direction)| *direction == Direction::Up) {
        marks = headings(text);
    }
    marks.dedup_by_key(|(_, direction)| *direction);
    for (at, (start, _)) in marks.iter().enumerate().rev().filter(|(_, mark)| mark.1 == Direction::Down) {
        match marks.get(at + 1) {
            // The section before may lack its last semicolon.
            Some((end, _)) => {
                let blank = format!(";{}", "\n".repeat(text[*start..*end].matches('\n').count()));
                text.replace_range(start..end, &blank);
            }
            None => text.truncate(*start),
        }
    }
}

/// Their tools look for them line by line, whatever SQL is around.
fn directives(text: &str) -> Vec<(usize, Direction)> {
    let mut offset = 0;
    let mark = |line: &str| {
        offset += line.len();
        Some((offset - line.len(), directive(line)?.1))
    };
    text.split_inclusive('\n').filter_map(mark).collect()
}

fn directive(line: &str) -> Option<(Option<Keeper>, Direction)> {
    let comment = line.trim().strip_prefix("--")?.trim().to_lowercase();
    if comment.starts_with(TERN_DIVIDER) {
        return Some((None, Direction::Down));
    }
    let (rest, keeper) = DIRECTIVES.iter().find_map(|(start, keeper)| Some((comment.strip_prefix(start)?, *keeper)))?;
    Some((Some(keeper), first_word(rest.trim_start())?.0))
}

/// `-- Down` and `-- Down Migration`, as node-sqlite and node-pg-migrate have them. People write such comments too, so
/// one that goes on to say more counts only where an up heading needs its counterpart.
fn headings(text: &str) -> Vec<(usize, Direction)> {
    if !text.lines().filter_map(heading).any(|(direction, _)| direction == Direction::Down) {
        return Vec::new();
    }
    let comments = comments::between_statements(text);
    let sure = |wanted: Direction| -> Vec<&Comment> {
        comments
            .iter()
            .filter(|it| heading(it.text).is_some_and(|(way, rest)| way == wanted && is_bare(&rest)))
            .collect()
    };
    let likely = |wanted: Direction| {
        comments.iter().find(|it| {
            let undoes = wanted == Direction::Down && it.next.eq_ignore_ascii_case("drop");
            heading(it.text).is_some_and(|(way, rest)| way == wanted && (undoes || is_explained(&rest)))
        })
    };
    let (mut ups, mut downs) = (sure(Direction::Up), sure(Direction::Down));
    if ups.is_empty() {
        ups.extend(likely(Direction::Up));
    }
    if downs.is_empty() && !ups.is_empty() {
        downs.extend(likely(Direction::Down));
    }
    // A header may tell of both directions, and a down script may be commented out.
    downs.retain(|down| {
        let follows_up = ups.iter().any(|up| up.offset < down.offset && std::ptr::eq(up.next, down.next));
        let is_remark = follows_up && heading(down.text).is_some_and(|(_, rest)| !is_bare(&rest));
        let is_disabled = comments
            .iter()
            .any(|it| it.offset > down.offset && std::ptr::eq(it.next, down.next) && is_statement(it.text));
        !is_remark && (!is_disabled || down.next.eq_ignore_ascii_case("drop"))
    });
    let ups = ups.iter().map(|comment| (comment.offset, Direction::Up));
    let mut marks: Vec<_> = ups.chain(downs.iter().map(|comment| (comment.offset, Direction::Down))).collect();
    marks.sort_by_key(|(offset, _)| *offset);
    marks
}

/// The direction that a comment starts with, and the rest of it in lower case, without any ruled line around them.
fn heading(line: &str) -> Option<(Direction, String)> {
    let is_decoration = |letter: char| letter.is_whitespace() || "-=*#:.".contains(letter);
    let comment = line.trim_start().strip_prefix("--")?.trim_matches(is_decoration).to_lowercase();
    first_word(&comment).map(|(direction, rest)| (direction, rest.to_owned()))
}

fn first_word(text: &str) -> Option<(Direction, &str)> {
    let end = text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(text.len());
    match text.split_at(end) {
        ("up", rest) => Some((Direction::Up, rest)),
        ("down", rest) => Some((Direction::Down, rest)),
        _ => None,
    }
}

fn is_statement(comment: &str) -> bool {
    let text = comment.trim_start_matches('-').trim().to_lowercase();
    text.ends_with(';') && ["drop ", "alter "].iter().any(|start| text.starts_with(start))
}

fn is_bare(rest: &str) -> bool {
    ["", "migration", "migrations", "script", "migration script", "sql"].contains(&rest.trim_start())
}

/// `Down: drops it` and `Down migration for users`, but not `Down payments` or `Down-votes`.
fn is_explained(rest: &str) -> bool {
    rest.trim_start().starts_with([':', '(']) || rest.starts_with(" -") || rest.trim_start().starts_with("migration")
}
