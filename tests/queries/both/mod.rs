//! What is the same on both engines. The parent module gives `Database` and `db`.

mod enums;
mod equality;
mod keys;
mod missing;
mod recursion;
mod scalars;
mod windows;

use super::{Database, db};

#[derive(Clone, Copy, Debug, PartialEq, nrc_runtime::ColumnType)]
pub enum State {
    Here,
    Away,
}

/// The query's value on the rows of `data.sql`.
macro_rules! value {
    ($($query:tt)*) => { nrc_runtime::query! { $($query)* }.run(Database::new().conn()).unwrap() };
}
use value;

/// In the order of their ids.
fn staff() -> Vec<db::Staff> {
    value! { for s in db::Staff order by s.id yield s }
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}
