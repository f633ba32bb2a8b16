//! The tests that need a PostgreSQL server. `.ci/with-postgres` runs them.

mod asynchronous;
mod clients;
mod constraints;
mod drift;
mod early_stops;
mod edges;
mod existing;
mod forms;
mod inheritance;
mod one_row;
mod own_types;
mod plans;
mod poolers;
mod queries;
mod returned_rows;
mod schemas;
mod service;
mod shards;
mod types;
mod unsendable;
mod unsure;
mod writes;

nrc_runtime::schema! { pub mod shop = postgres("tests/postgres/shop.sql"); }
