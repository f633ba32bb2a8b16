//! The calculus to SQL. `variants` takes a program through `normalise`, the `passes`, `lower`, `print` and `rehearse`,
//! once for each case that it is specialised on.

mod dialect;
mod lift;
mod looks;
mod lower;
pub mod normalise;
mod passes;
mod plan;
pub mod print;
mod rehearse;
mod switches;
mod variants;
mod walk;

pub use passes::Passes;
pub use print::inspection::whole_table;
pub use rehearse::SqliteRehearsal;
pub use variants::{compile, compile_with, general_sql};
