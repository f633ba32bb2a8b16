//! Owns the tests and examples of the workspace, and runs the manual's examples as doctests.

#[cfg(feature = "postgres")]
pub mod scratch;

#[cfg(doctest)]
mod manual {
    nrc_manual::examples!();
}
