//! PostgreSQL reads a column as another type through a cast.

use super::Dialect;
use crate::ir::tables::{Column, Reading, Table};
use crate::ir::types::{Base, Engine};
use crate::schema::library::{self, LibraryType};

pub(super) const DIALECT: Dialect = Dialect {
    engine: Engine::Postgres,
    name: "postgres",
    #[cfg(feature = "postgres")]
    read: |source, _| crate::schema::postgres::read(source),
    #[cfg(not(feature = "postgres"))]
    read: |_, _| Err("this schema needs nrc-runtime's `postgres` feature".to_owned()),
    retype,
    storage_of_untyped,
    takes_form: |_, _, _| Err("these forms are SQLite's, and here the type says how a value is stored"),
    rounds_before_comparing: true,
    has_text_for_all: true,
};

fn retype(_: &Table, column: &mut Column, stored: Option<&Base>, wanted: &Base) -> bool {
    column.reading = Reading::Cast;
    if column.declared.is_empty() && *wanted == Base::Text {
        column.collation.get_or_insert("unknown".into());
    }
    let widens = stored.is_some_and(Base::is_number) && matches!(wanted, Base::F64 | Base::Decimal);
    widens || *wanted == Base::Text || column.declared.is_empty()
}

/// Natively if the runtime can, else as text.
fn storage_of_untyped(column: &mut Column) -> Base {
    let library = library::find(&column.declared);
    column.reading = library.map_or(Reading::Cast, |ty| ty.reading(&column.declared));
    library.map_or(Base::Text, LibraryType::storage)
}
