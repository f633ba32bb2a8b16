//! The shapes whose result is a `Vec` of rows.

use crate::marker::{Many, Returning, Shape};

/// It is not exported, which seals it.
#[diagnostic::on_unimplemented(
    message = "this query does not give a collection of rows",
    note = "this takes a query whose value is a collection, or a write with `returning`"
)]
pub trait ManyRows: Shape {}

impl ManyRows for Many {}
impl ManyRows for Returning {}
