//! The tests that need a PostgreSQL server. `.ci/with-postgres` runs them.

mod asynchronous;
mod clients;
mod inheritance;
mod plans;
mod schemas;
mod shards;
mod types;
mod writes;

nrc_runtime::schema! { pub mod shop = postgres("tests/postgres/shop.sql"); }
