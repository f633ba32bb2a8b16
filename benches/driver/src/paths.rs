//! Where things are in the checkout.

use std::path::{Path, PathBuf};

pub const MUSIC_SCHEMA: &str = include_str!("../../../examples/music/schema.sql");

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("the driver is two folders deep")
}

pub fn package(name: &str) -> PathBuf {
    root().join("benches").join(name)
}

/// Holds all that a run writes.
pub fn work() -> PathBuf {
    root().join("target/benches")
}
