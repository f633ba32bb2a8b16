//! What is the same on both engines. The parent module gives `Database` and `tables!`.

mod dates;
mod json;
mod lines;
mod operators;

use super::{Database, tables};
