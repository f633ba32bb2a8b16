//! Planned queries to the SQL tree: names, joins, shared subqueries and conditions for indexes.

mod choices;
mod collations;
mod conditions;
mod dialect;
mod expressions;
mod groups;
mod join_order;
mod locks;
mod order;
mod periods;
mod queries;

mod recursion;
mod repeatable;
mod scope;
mod search;
mod sharing;
mod statements;
mod tuples;
mod windows;
mod writes;

pub(crate) use scope::Style;
pub(crate) use statements::statements;
