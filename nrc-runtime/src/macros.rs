//! The macros. Each hands `$crate` to the compiler, so that its output works under any name for this crate.

/// Declares the tables of a database, as a module with a row struct for each.
///
/// ```text
/// schema! {
///     #[derive(Hash)]                       // for every row struct
///     pub mod db = sqlite("schema.sql");    // or postgres("…")
///     Employees as Employee;                // renames a table
///     Track.bytes as size;                  // renames a column
///     Track.track_id: TrackId;              // gives a column's whole type
/// }
/// ```
///
/// The path is relative to the crate's `Cargo.toml`. It names a `.sql` file, a folder of migrations, or a SQLite
/// database. A table's UpperCamelCase name is both its row struct and the table in queries, and one `use` imports both.
/// The module also has a function `verify`, which compares a live database with the schema.
///
/// Editing a file rebuilds the crate. For Cargo to notice a *new* migration, add a `build.rs` that prints
/// `cargo::rerun-if-changed=migrations`.
#[macro_export]
macro_rules! schema {
    ($($input:tt)*) => { $crate::__private::expand! { $crate schema ($($input)*) } };
}

/// Compiles a query to constant SQL, and gives a value that can run it.
///
/// ```text
/// let titles: Vec<String> = query! {
///     for a in Album where a.artist_id == #artist order by a.title yield a.title
/// }
/// .run(&conn)?;
/// ```
///
/// A query means what the same comprehension over `Vec`s would. `#name` and `#(expr)` are Rust values, which are
/// evaluated once, where the macro stands, and bound as parameters. Any other free name is a table from
/// [`schema!`](crate::schema) or a function from [`query_fn!`](crate::query_fn). The value is a [`Query`](crate::Query).
#[macro_export]
macro_rules! query {
    ($($input:tt)*) => { $crate::__private::expand! { $crate query ($($input)*) } };
}

/// The SQL of a query, as a `&'static str` that a `const` can hold. The input is that of [`query!`](crate::query!).
#[macro_export]
macro_rules! sql {
    ($($input:tt)*) => { $crate::__private::expand! { $crate sql ($($input)*) } };
}

/// Defines functions for use in queries. They are checked here, imported with `use`, and inlined where they are called.
///
/// ```text
/// query_fn! {
///     /// A parameter without a type is generic.
///     pub fn keep(xs, p) { for x in xs where p(x) yield x }
///     pub fn longer_than(ms: i64) -> fn(Track) -> bool { |t| t.milliseconds > ms }
///     /// A pure function of the engine, or one registered on the connection.
///     pub extern fn strftime(format: String, at: String) -> Option<String>;
/// }
/// ```
///
/// No function is recursive. What one refers to need not be in scope where it is called.
#[macro_export]
macro_rules! query_fn {
    ($($input:tt)*) => { $crate::__private::expand! { $crate query_fn ($($input)*) } };
}

/// Inserts one record, or any collection of records.
///
/// ```text
/// insert! { into Todo values { title: #title } }
/// insert! { into Todo as t values for s in #(titles: [String]) yield { title: s } returning t.id }
/// insert! { into Stock as s values { sku: #sku, count: #n } on conflict (sku) as new set s.count = s.count + new.count }
/// insert! { into Stock values { sku: #sku, count: 0 } on conflict ignore }
/// ```
///
/// Running it gives the number of rows written, or with `returning` a `Vec`.
#[macro_export]
macro_rules! insert {
    ($($input:tt)*) => { $crate::__private::expand! { $crate insert ($($input)*) } };
}

/// Changes the rows that meet a condition. Conditions and values read the database as it was before the statement.
///
/// ```text
/// update! { for t in Todo where t.id == #id set t.done = true, t.title = #title returning t }
/// ```
///
/// Running it gives the number of rows changed, or with `returning` a `Vec`. `where true` means every row.
#[macro_export]
macro_rules! update {
    ($($input:tt)*) => { $crate::__private::expand! { $crate update ($($input)*) } };
}

/// Deletes the rows that meet a condition.
///
/// ```text
/// delete! { for t in Todo where t.done }
/// ```
///
/// Running it gives the number of rows deleted, or with `returning` a `Vec`. `where true` means every row.
#[macro_export]
macro_rules! delete {
    ($($input:tt)*) => { $crate::__private::expand! { $crate delete ($($input)*) } };
}

/// A type that a table or function uses, for generated code in which that type is not in scope.
pub trait Refers<const N: usize> {
    /// The type with this number.
    type Type;
}

/// Equality of types. As a bound, it lets a public [`Refers`] lead to a private type.
pub trait Is {
    /// The type itself.
    type Type;
}

impl<T> Is for T {
    type Type = T;
}
