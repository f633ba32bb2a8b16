//! Checks that nrc reads what each driver wrote, and that in the declared form it writes the same bytes.

#[path = "../../shared/samples.rs"]
mod samples;

use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{query, schema, update};
use std::error::Error;
use std::fmt::Debug;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A column's values as SQL literals, which show both the storage class and the bytes.
fn literals(conn: &Connection, table: &str, column: &str) -> Result<Vec<String>> {
    let mut statement = conn.prepare(&format!("SELECT quote({column}) FROM {table} ORDER BY id"))?;
    Ok(statement.query_map([], |row| row.get(0))?.collect::<std::result::Result<_, _>>()?)
}

fn ensure_equal<T: Debug + PartialEq>(action: &str, found: &[T], expected: &[T]) -> Result<()> {
    if found == expected { Ok(()) } else { Err(format!("{action} {found:?}, not {expected:?}").into()) }
}

/// Takes the lines of `schema!`, each type in brackets, so that the forms printed are those that were checked.
macro_rules! forms {
    ($($table:ident.$column:ident: [$($ty:tt)+] $(stored $form:ident)?;)+) => {
        schema! {
            mod db = sqlite("schema.sql");
            $($table.$column: $($ty)+ $(stored $form)?;)+
        }

        fn check_columns(conn: &mut Connection) -> Result<()> {
            $({
                let (driver, column) = (stringify!($table).to_lowercase(), stringify!($column));
                let form = [$(stringify!($form),)? "default"][0];
                let values: Vec<$($ty)+> = samples::all().map(|sample| sample.$column).collect();
                // It is rolled back, so the file keeps what the drivers wrote.
                let tx = conn.transaction()?;
                let read = query! { for row in db::$table order by row.id yield row.$column }.run(&tx)?;
                ensure_equal(&format!("from {driver}.{column}, nrc read"), &read, &values)?;
                let by_driver = literals(&tx, &driver, column)?;
                if form != "mixed" {
                    // In reverse, so that a write that changes nothing cannot pass.
                    for (id, value) in (1_i64..).zip(values.into_iter().rev()) {
                        update! { for row in db::$table where row.id == #id set row.$column = #value }.run(&tx)?;
                    }
                    let mut by_nrc = literals(&tx, &driver, column)?;
                    by_nrc.reverse();
                    ensure_equal(&format!("to {driver}.{column}, nrc wrote"), &by_nrc, &by_driver)?;
                }
                let type_name = stringify!($($ty)+).replace(' ', "");
                println!("| {driver} | `{type_name}` | `{}` | {form} |", by_driver[0]);
            })+
            Ok(())
        }
    };
}

forms! {
    Rusqlite.chrono_date: [chrono::NaiveDate];
    Rusqlite.chrono_time: [chrono::NaiveTime];
    Rusqlite.chrono_naive: [chrono::NaiveDateTime];
    Rusqlite.chrono_utc: [chrono::DateTime<chrono::Utc>] stored spaced_offset;
    Rusqlite.time_date: [time::Date];
    Rusqlite.time_time: [time::Time] stored mixed;
    Rusqlite.time_primitive: [time::PrimitiveDateTime] stored mixed;
    Rusqlite.time_offset: [time::OffsetDateTime] stored mixed;
    Rusqlite.jiff_date: [jiff::civil::Date];
    Rusqlite.jiff_time: [jiff::civil::Time] stored mixed;
    Rusqlite.jiff_civil: [jiff::civil::DateTime] stored mixed;
    Rusqlite.jiff_timestamp: [jiff::Timestamp] stored mixed;
    Rusqlite.uuid: [uuid::Uuid] stored bytes;
    Rusqlite.flag: [bool];

    Diesel.chrono_date: [chrono::NaiveDate];
    Diesel.chrono_time: [chrono::NaiveTime];
    Diesel.chrono_naive: [chrono::NaiveDateTime];
    Diesel.chrono_utc: [chrono::DateTime<chrono::Utc>] stored spaced_offset;
    Diesel.time_date: [time::Date];
    Diesel.time_time: [time::Time] stored mixed;
    Diesel.time_primitive: [time::PrimitiveDateTime] stored mixed;
    Diesel.time_offset: [time::OffsetDateTime] stored mixed;
    Diesel.jiff_date: [jiff::civil::Date];
    Diesel.jiff_time: [jiff::civil::Time] stored mixed;
    Diesel.jiff_civil: [jiff::civil::DateTime] stored mixed;
    Diesel.flag: [bool];

    Sqlx.chrono_date: [chrono::NaiveDate];
    Sqlx.chrono_time: [chrono::NaiveTime];
    Sqlx.chrono_naive: [chrono::NaiveDateTime];
    Sqlx.chrono_utc: [chrono::DateTime<chrono::Utc>] stored rfc3339;
    Sqlx.time_date: [time::Date];
    Sqlx.time_time: [time::Time] stored mixed;
    Sqlx.time_primitive: [time::PrimitiveDateTime] stored mixed;
    Sqlx.time_offset: [time::OffsetDateTime] stored mixed;
    Sqlx.uuid: [uuid::Uuid] stored bytes;
    Sqlx.uuid_hyphenated: [uuid::Uuid] stored hyphenated;
    Sqlx.uuid_simple: [uuid::Uuid] stored simple;
    Sqlx.flag: [bool];
}

fn main() -> Result<()> {
    let mut conn = Connection::open(samples::database())?;
    db::verify_data(&conn)?;
    println!("\nStored forms on SQLite\n\n| Driver | Type | Example | Form |\n|---|---|---|---|");
    check_columns(&mut conn)?;
    Ok(())
}
