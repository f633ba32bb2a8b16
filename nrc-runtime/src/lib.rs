//! Language-integrated query for Rust.
