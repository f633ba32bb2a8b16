//! The SQL that queries become, and how much work SQLite does for it.

mod choices;
mod measure;
mod shapes;
mod subqueries;
mod work;

nrc_runtime::schema! { pub mod db = sqlite("tests/plans/schema.sql"); }
