//! The runtime's side of its contract with the compiler: plans, and the cells in which values travel.

pub(crate) mod buffer;
pub(crate) mod cell;
pub(crate) mod expected;
pub(crate) mod key;
pub(crate) mod parameters;
pub(crate) mod plan;
