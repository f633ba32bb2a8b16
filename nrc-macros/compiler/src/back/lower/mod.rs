//! Planned queries to the SQL tree: names, joins, shared subqueries and conditions for indexes.

mod conditions;
mod expressions;
mod queries;
mod recheck;
mod repeatable;
mod scope;
mod search;
mod tuples;
mod writes;

pub(crate) use scope::statements;
