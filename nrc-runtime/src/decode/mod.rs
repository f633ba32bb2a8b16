//! Rows out: cells to Rust values, and children to their parents.

pub(crate) mod nested;
pub(crate) mod row;
