//! The macros. Each hands `$crate` to the compiler, so that its output works under any name for this crate.

/// Declares the tables of a database, as a module with a row struct for each.
///
/// ```
/// #[derive(Clone, Debug, PartialEq, Eq, nrc_runtime::ColumnType)]
/// pub struct BookId(i64);
///
/// nrc_runtime::schema! {
///     #[derive(Eq)]                              // for every row struct
///     pub mod db = sqlite("doc/library.sql");    // or postgres("…")
///     Shelf as Section;                          // renames a table
///     Book.pages as length;                      // renames a column
///     Book.copies: u16;                          // gives a column's whole type
///     Book.id: BookId;                           // which may be your own
/// }
/// # fn main() {
/// # let book = db::Book { id: BookId(1), shelf_id: 1, title: String::new(), length: 9, copies: 1_u16 };
/// # assert_eq!(book.shelf_id, db::Section { id: 1, name: String::new() }.id);
/// # }
/// ```
///
/// The path starts from the folder that holds `Cargo.toml`. It names a `.sql` file, a folder of migrations, or a SQLite
/// database. A table's UpperCamelCase name is both its row struct and the table in queries, and one `use` imports both.
/// The module also has a function `verify`, which lists how a live database differs from these tables, and `verify_data`,
/// which reads every row and lists the columns with values that do not fit.
///
/// | Further lines | Effect |
/// |---|---|
/// | `key Book.id: BookId;` | The type of a column and of all that refer to it |
/// | `type DATETIME: NaiveDateTime;` | The type of every column so declared |
/// | `type BOOLEAN: bool stored t_f;` | On SQLite, `stored` after any type says how another program wrote it |
/// | `type _[]: Vec<_>;`, `type _: String;` | Arrays as lists; all that has no type as text |
/// | `enum mood as Mood;` | A Rust enum from one of PostgreSQL's |
/// | `#[derive(Hash)] Shelf;`, `#[serde(skip)] Book.copies;` | Attributes for one struct or field |
///
/// Editing a file rebuilds the crate. For Cargo to notice a *new* migration, add a `build.rs` that prints
/// `cargo::rerun-if-changed=migrations`.
#[macro_export]
macro_rules! schema {
    ($($input:tt)*) => { $crate::__private::expand! { $crate schema ($($input)*) } };
}

/// Compiles a query to constant SQL, and gives a [`Query`](crate::Query) that runs it.
///
/// ```
/// # use {db::*, nrc_runtime::*};
/// # schema! { mod db = sqlite("doc/library.sql"); }
/// # fn main() -> Result<(), Error> {
/// # let conn = rusqlite::Connection::open_in_memory()?;
/// # conn.execute_batch(include_str!("../doc/library.sql"))?;
/// let least = 400;
/// let thick = query! {
///     for b in Book
///     for s in Shelf
///     where s.id == b.shelf_id && b.pages >= #least
///     order by b.pages desc
///     yield { b.title, shelf: s.name }
/// };
/// assert_eq!(thick.run(&conn)?[0].shelf, "Travel");
///
/// let copies: i64 = query! { Book.map(|b| b.copies).sum() }.run(&conn)?;
/// assert_eq!(copies, 3);
/// # Ok(()) }
/// ```
///
/// Read each table as a `Vec` of its rows: the query gives what that Rust code would. `#name` and `#(expr)` are Rust
/// values, which are evaluated once, where the macro stands, and bound as parameters. Any other free name is a table
/// from [`schema!`](crate::schema) or a function from [`query_fn!`](crate::query_fn).
#[macro_export]
macro_rules! query {
    ($($input:tt)*) => { $crate::__private::expand! { $crate query ($($input)*) } };
}

/// The SQL of a query, as a `&'static str` that a `const` can hold. The input is that of [`query!`](crate::query!).
///
/// ```
/// # use {db::*, nrc_runtime::*};
/// # schema! { mod db = sqlite("doc/library.sql"); }
/// const LENT_OUT: &str = sql! { for b in Book where b.copies == 0 yield b.title };
/// # fn main() {
/// assert_eq!(LENT_OUT, "SELECT b.title FROM book b WHERE b.copies = 0");
/// # }
/// ```
#[macro_export]
macro_rules! sql {
    ($($input:tt)*) => { $crate::__private::expand! { $crate sql ($($input)*) } };
}

/// Defines functions for use in queries. They are checked here, imported with `use`, and inlined where they are called.
///
/// ```
/// # use {db::*, nrc_runtime::*};
/// # schema! { mod db = sqlite("doc/library.sql"); }
/// query_fn! {
///     fn on_shelf(book: Book) -> bool { book.copies > 0 }
///
///     /// `rows` and `size` have no type, so any will do.
///     fn largest(n: i64, rows, size) { for row in rows order by size(row) desc limit n yield row }
///
///     /// SQLite's own. A function that you register on the connection is declared alike.
///     extern fn upper(text: String) -> String;
///
///     /// Any SQL expression. A `Bag` makes it an aggregate.
///     #[sql = "max({values}) - min({values})"]
///     extern fn spread(values: Bag<i64>) -> Option<i64>;
/// }
///
/// # fn main() -> Result<(), Error> {
/// # let conn = rusqlite::Connection::open_in_memory()?;
/// # conn.execute_batch(include_str!("../doc/library.sql"))?;
/// let titles = query! { for b in largest(2, Book, |b| b.pages) where on_shelf(b) yield upper(b.title) };
/// assert_eq!(titles.run(&conn)?, ["NINE BRIDGES", "SALT ROADS"]);
/// # Ok(()) }
/// ```
///
/// A function cannot call itself. Callers import only the function, and not the tables or functions in its body.
#[macro_export]
macro_rules! query_fn {
    ($($input:tt)*) => { $crate::__private::expand! { $crate query_fn ($($input)*) } };
}

/// Inserts one record, or any collection of records.
///
/// ```
/// # use {db::*, nrc_runtime::*};
/// # schema! { mod db = sqlite("doc/library.sql"); }
/// # fn main() -> Result<(), Error> {
/// # let conn = rusqlite::Connection::open_in_memory()?;
/// # conn.execute_batch(include_str!("../doc/library.sql"))?;
/// let names = ["Poetry", "Science"];
/// let ids = insert! { into Shelf as s values for name in #(names: [String]) yield { name, } returning s.id };
/// assert_eq!(ids.run(&conn)?.len(), 2);
///
/// let again = insert! { into Shelf values { name: "Science" } on conflict ignore };
/// assert_eq!(again.run(&conn)?, 0);
///
/// let donated = insert! {
///     into Book as b values { shelf_id: 1, title: "Salt Roads", pages: 412, copies: 3 }
///     on conflict (title) as gift set b.copies = b.copies + gift.copies
///     returning b.copies
/// };
/// assert_eq!(donated.run(&conn)?, [5]);
/// # Ok(()) }
/// ```
///
/// Running it gives the number of rows written, or with `returning` a `Vec`.
#[macro_export]
macro_rules! insert {
    ($($input:tt)*) => { $crate::__private::expand! { $crate insert ($($input)*) } };
}

/// Changes the rows that meet a condition. No part of the statement sees the changes that it is making.
///
/// ```
/// # use {db::*, nrc_runtime::*};
/// # schema! { mod db = sqlite("doc/library.sql"); }
/// # fn main() -> Result<(), Error> {
/// # let conn = rusqlite::Connection::open_in_memory()?;
/// # conn.execute_batch(include_str!("../doc/library.sql"))?;
/// let title = "Salt Roads";
/// let lend = update! { for b in Book where b.title == #title set b.copies = b.copies - 1 returning b.copies };
/// assert_eq!(lend.run(&conn)?, [1]);
/// # Ok(()) }
/// ```
///
/// Running it gives the number of rows changed, or with `returning` a `Vec`. To change them all, write `where true`.
#[macro_export]
macro_rules! update {
    ($($input:tt)*) => { $crate::__private::expand! { $crate update ($($input)*) } };
}

/// Deletes the rows that meet a condition.
///
/// ```
/// # use {db::*, nrc_runtime::*};
/// # schema! { mod db = sqlite("doc/library.sql"); }
/// # fn main() -> Result<(), Error> {
/// # let conn = rusqlite::Connection::open_in_memory()?;
/// # conn.execute_batch(include_str!("../doc/library.sql"))?;
/// assert_eq!(delete! { for b in Book where b.copies == 0 }.run(&conn)?, 1);
/// # Ok(()) }
/// ```
///
/// Running it gives the number of rows deleted, or with `returning` a `Vec`. To delete them all, write `where true`.
#[macro_export]
macro_rules! delete {
    ($($input:tt)*) => { $crate::__private::expand! { $crate delete ($($input)*) } };
}

/// What `#[derive(QueryRecord)]` expands to.
#[doc(hidden)]
#[macro_export]
macro_rules! __nrc_record {
    ($($input:tt)*) => { $crate::__private::expand! { $crate record ($($input)*) } };
}

/// Answers for a struct that has no carrier.
#[doc(hidden)]
#[macro_export]
macro_rules! __nrc_unseen {
    ({$($next:tt)*} $($rest:tt)*) => { $($next)*! { $($rest)* "-" } };
}
