//! The shapes whose result is a `Vec` of rows.

use crate::marker::{Many, Returning, Shape};

/// It is not exported, which seals it. Its name is all that rustc says when a query has another shape.
pub trait CollectionOrReturning: Shape {}

impl CollectionOrReturning for Many {}
impl CollectionOrReturning for Returning {}
