//! Procedural macros of nrc. Depend on nrc-runtime, which re-exports them.
