//! Writes the samples as Diesel binds them, in the order of the columns in `forms/schema.sql`.

#[path = "../../../shared/samples.rs"]
mod samples;

use diesel::prelude::*;
use diesel::sql_types::{Bool, Date, Time, Timestamp, TimestamptzSqlite};
use std::error::Error;

const INSERT: &str = "INSERT INTO diesel VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";

fn main() -> Result<(), Box<dyn Error>> {
    let mut conn = SqliteConnection::establish(&samples::database())?;
    for sample in samples::all() {
        diesel::sql_query(INSERT)
            .bind::<Date, _>(sample.chrono_date)
            .bind::<Time, _>(sample.chrono_time)
            .bind::<Timestamp, _>(sample.chrono_naive)
            .bind::<TimestamptzSqlite, _>(sample.chrono_utc)
            .bind::<Date, _>(sample.time_date)
            .bind::<Time, _>(sample.time_time)
            .bind::<Timestamp, _>(sample.time_primitive)
            .bind::<TimestamptzSqlite, _>(sample.time_offset)
            .bind::<Date, _>(sample.jiff_date)
            .bind::<Time, _>(sample.jiff_time)
            .bind::<Timestamp, _>(sample.jiff_civil)
            .bind::<Bool, _>(sample.flag)
            .execute(&mut conn)?;
    }
    Ok(())
}
