//! The section on stored forms: each driver writes the samples to one file, and nrc must agree with them all.

use crate::{Options, paths};
use anyhow::{Result, ensure};
use rusqlite::Connection;
use std::fs;
use std::path::Path;
use std::process::Command;

/// Nothing is timed, so the debug profile will do.
fn run(package: &str, selection: &[&str], database: &Path) -> Result<()> {
    let mut cargo = Command::new("cargo");
    cargo.args(["run", "-q", "--target-dir"]).arg(paths::work().join("forms")).current_dir(paths::package(package));
    cargo.args(selection).arg("--").arg(database);
    ensure!(cargo.status()?.success(), "the check of stored forms failed in benches/{package}");
    Ok(())
}

pub fn against_drivers(_: &Options) -> Result<()> {
    let database = paths::work().join("forms.sqlite");
    // SQLite takes an empty file for a new database.
    fs::write(&database, [])?;
    Connection::open(&database)?.execute_batch(include_str!("../../forms/schema.sql"))?;
    for driver in ["rusqlite", "diesel", "sqlx"] {
        run(driver, &["--features", "forms", "--bin", &format!("forms-{driver}")], &database)?;
    }
    run("forms", &[], &database)
}
