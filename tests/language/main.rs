//! Each query gives what the same computation gives on Rust's own `Vec`s.

mod collections;
mod conversions;
mod functions;
mod numbers;
mod options;
mod patterns;
mod rust_values;
mod text;
mod writes;

use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{query, schema};
use std::fmt::Debug;

schema! { pub mod db = sqlite("tests/language/schema.sql"); Pet.legs: i16; }

fn connect() -> Connection {
    let conn = Connection::open_in_memory().unwrap();
    conn.execute_batch(include_str!("schema.sql")).unwrap();
    conn
}

fn pets() -> Vec<db::Pet> {
    run!(for p in db::Pet order by p.id yield p)
}

fn towns() -> Vec<db::Town> {
    run!(for t in db::Town order by t.id yield t)
}

/// The items in an order that depends only on what they are.
fn bag<T: Debug>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_by_cached_key(|item| format!("{item:?}"));
    items
}

fn set<T: Debug + PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = bag(items);
    items.dedup();
    items
}

macro_rules! run {
    ($($query:tt)*) => {{
        let query = $crate::query! { $($query)* };
        query.run(&$crate::connect()).unwrap_or_else(|error| panic!("{error}\n{}", query.sql()))
    }};
}

/// `each!(p: [query] [Rust])` compares two expressions for every pet. With one, the same tokens serve as both.
macro_rules! each {
    ($p:ident: [$($query:tt)*] [$($rust:tt)*]) => {
        assert_eq!(
            $crate::run!(for $p in $crate::db::Pet order by $p.id yield $($query)*),
            $crate::pets().into_iter().map(|$p| $($rust)*).collect::<Vec<_>>(),
        )
    };
    ($p:ident: $($both:tt)*) => { $crate::each!($p: [$($both)*] [$($both)*]) };
}

use {each, run};
