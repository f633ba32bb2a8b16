//! Writes the samples as SQLx binds them, in the order of the columns in `forms/schema.sql`.

#[path = "../../../shared/samples.rs"]
mod samples;

use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Connection, Result};

const INSERT: &str = "INSERT INTO sqlx VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";

async fn write_samples() -> Result<()> {
    let mut conn = SqliteConnectOptions::new().filename(samples::database()).connect().await?;
    for sample in samples::all() {
        sqlx::query(INSERT)
            .bind(sample.chrono_date)
            .bind(sample.chrono_time)
            .bind(sample.chrono_naive)
            .bind(sample.chrono_utc)
            .bind(sample.time_date)
            .bind(sample.time_time)
            .bind(sample.time_primitive)
            .bind(sample.time_offset)
            .bind(sample.uuid)
            .bind(sample.uuid_hyphenated.hyphenated())
            .bind(sample.uuid_simple.simple())
            .bind(sample.flag)
            .execute(&mut conn)
            .await?;
    }
    conn.close().await
}

fn main() -> Result<()> {
    tokio::runtime::Builder::new_current_thread().build()?.block_on(write_samples())
}
