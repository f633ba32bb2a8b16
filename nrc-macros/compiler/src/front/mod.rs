//! Tokens to the calculus: `parse`, then `resolve`, then `check`. Every error here points at a token.

pub mod check;
pub mod parse;
pub mod resolve;
