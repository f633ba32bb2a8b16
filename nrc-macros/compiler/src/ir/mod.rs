//! What the stages hand to one another: data, and questions about it. No pass lives here.

pub mod calculus;
pub mod checked;
pub mod compiled;
pub mod declaration;
pub mod definitions;
mod methods;
pub mod names;
pub mod native;
pub mod normal;
pub(crate) mod sql;
pub mod stored;
pub mod syntax;
pub mod tables;
pub mod types;
