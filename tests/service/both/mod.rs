//! What is the same on both engines. The parent module gives `Database`, `db` and `on!`.

mod assignments;
mod conflicts;
mod generators;
mod locks;
mod structs;

use super::{Database, db, on};

#[derive(Clone, Copy, Debug, PartialEq, nrc_runtime::ColumnType)]
pub enum State {
    Open,
    Done,
}

fn tasks(database: &mut Database) -> Vec<db::Task> {
    nrc_runtime::query! { db::Task.sorted_by_key(|t| t.id) }.run(database.conn()).unwrap()
}

fn points(database: &mut Database) -> Vec<i64> {
    tasks(database).iter().map(|task| task.points).collect()
}
