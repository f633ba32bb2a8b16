//! Writes the samples as rusqlite binds them, in the order of the columns in `forms/schema.sql`.

#[path = "../../../shared/samples.rs"]
mod samples;

use rusqlite::{Connection, Result, params};

const INSERT: &str = "INSERT INTO rusqlite VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";

fn main() -> Result<()> {
    let conn = Connection::open(samples::database())?;
    for sample in samples::all() {
        let values = params![
            sample.chrono_date,
            sample.chrono_time,
            sample.chrono_naive,
            sample.chrono_utc,
            sample.time_date,
            sample.time_time,
            sample.time_primitive,
            sample.time_offset,
            sample.jiff_date,
            sample.jiff_time,
            sample.jiff_civil,
            sample.jiff_timestamp,
            sample.uuid,
            sample.flag,
        ];
        conn.execute(INSERT, values)?;
    }
    Ok(())
}
