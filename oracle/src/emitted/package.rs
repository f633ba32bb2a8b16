//! Writes a crate under the workspace's `target`, and has cargo build and run it.

use nrc_compiler::ir::types::Engine;
use std::path::Path;
use std::process::Command;
use std::{fs, io};

/// The lines that the program prints; or what cargo said, if it did not build or did not finish.
pub fn run(engine: Engine, name: &str, main: &str) -> Result<Vec<String>, String> {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the oracle is in a workspace");
    let folder = workspace.join("target/emitted").join(name);
    let attempt = || {
        // Two runs on one engine take turns, as they share the folder.
        fs::create_dir_all(&folder)?;
        let turn = fs::File::create(folder.join("turn"))?;
        turn.lock()?;
        write(engine, name, main, workspace, &folder)?;
        let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
        cargo.args(["run", "--quiet", "--offline", "--target-dir", "../build"]).current_dir(&folder).output()
    };
    let output = attempt().map_err(|error| format!("cannot run cargo in {}: {error}\n", folder.display()))?;
    if !output.status.success() {
        return Err(format!("the crate in {} failed:\n{}", folder.display(), String::from_utf8_lossy(&output.stderr)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).lines().map(str::to_owned).collect())
}

fn write(engine: Engine, name: &str, main: &str, workspace: &Path, folder: &Path) -> io::Result<()> {
    let connection = match engine {
        Engine::Sqlite => include_str!("../../harness/sqlite.rs"),
        Engine::Postgres => include_str!("../../harness/postgres.rs"),
    };
    let files = [
        ("Cargo.toml", &*include_str!("../../harness/manifest.toml").replace("ENGINE", name)),
        ("schema.sql", crate::database::ddl(engine)),
        ("main.rs", main),
        ("connection.rs", connection),
        ("harness.rs", include_str!("../../harness/harness.rs")),
        ("rust_types.rs", include_str!("../rust_types.rs")),
    ];
    files.into_iter().try_for_each(|(file, text)| fs::write(folder.join(file), text))?;
    fs::copy(workspace.join("Cargo.lock"), folder.join("Cargo.lock")).map(drop)
}
