//! Recognises the tool that keeps a folder, and runs what that would, in its order.

use super::folder::File;
use super::sections::{self, Keeper};
use super::unread::{Unread, is_dump_or_teardown, made_by};
use super::{Script, Scripts, direction, encoding, flyway, order, shown};
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

pub(super) fn migrations(root: &Path, folder: &Path, files: &[File]) -> Result<Scripts, String> {
    let forward = direction::without_down_scripts(files);
    let visible: Vec<&File> = forward.iter().copied().filter(|file| !file.is_hidden()).collect();
    let journal = Some(folder.join("meta/_journal.json")).filter(|journal| journal.is_file());
    let mut paths = match &journal {
        Some(journal) => drizzle_tags(root, journal)?.iter().map(|tag| folder.join(format!("{tag}.sql"))).collect(),
        None => Vec::from_iter(plan(root, folder, &visible).into_iter().map(|file| file.path.clone())),
    };
    paths.extend(supplements(&visible, &paths));
    let read: HashSet<&PathBuf> = paths.iter().collect();
    let unread = Unread::of(root, forward.iter().map(|file| &file.path).filter(|path| !read.contains(path)));
    let running = paths.iter().map(|path| Script::load(root, path)).collect::<Result<_, _>>()?;
    Ok(Scripts { running, journal, unread })
}

/// A file such as `views.sql`, which the tool ignores, is applied in some other way, and so is read last.
fn supplements(files: &[&File], migrations: &[PathBuf]) -> Vec<PathBuf> {
    let is_apart = |file: &&&File| file.is_at_top() && !order::has_version(file) && !flyway::may_own(file);
    let mut others: Vec<&File> =
        files.iter().filter(is_apart).filter(|it| !migrations.contains(&it.path)).copied().collect();
    if !others.is_empty() {
        let made: HashSet<String> = migrations.iter().flat_map(|path| made_by(path)).collect();
        others.retain(|file| !is_dump_or_teardown(&file.path, &made));
        order::sort_by_version(&mut others);
    }
    others.into_iter().map(|file| file.path.clone()).collect()
}

fn plan<'a>(root: &Path, folder: &Path, files: &[&'a File]) -> Vec<&'a File> {
    if let Some(planned) = flyway::plan(files) {
        return planned;
    }
    let mut files = order::candidates(files);
    let is_numbered = |file: &&File| file.is_at_top() && !order::first_digits(&file.name).is_empty();
    match Tool::of(root, folder, &files) {
        Some(Tool::Diesel) => {
            files.retain(|file| file.is_subfolder_script("up"));
            files.sort_by_cached_key(|file| {
                (file.entry().split('_').next().unwrap_or_default().replace('-', ""), file.entry())
            });
        }
        Some(Tool::Prisma) => {
            files.retain(|file| file.is_subfolder_script("migration"));
            // As a dictionary would, with punctuation before digits.
            files.sort_by_cached_key(|file| file.entry().to_lowercase().replace('_', "\x01"));
        }
        Some(Tool::Supabase | Tool::Marked(Keeper::Dbmate)) => {
            files.retain(is_numbered);
            files.sort_by_key(|file| &file.name);
        }
        Some(Tool::Paired | Tool::Marked(Keeper::Goose)) => {
            files.retain(is_numbered);
            order::sort_by_version(&mut files);
        }
        Some(Tool::Marked(Keeper::SqlMigrate)) => {
            files.retain(|file| file.is_at_top());
            files.sort_by_key(|file| (order::first_digits(&file.name).parse().unwrap_or(u128::MAX), &file.name));
        }
        None => order::sort_by_version(&mut files),
    }
    files
}

/// Those that leave a sure sign. Other tools go by the version, as people do.
enum Tool {
    Diesel,
    Prisma,
    Supabase,
    /// SQLx, golang-migrate or Postgrator, with each direction in its own file.
    Paired,
    Marked(Keeper),
}

impl Tool {
    fn of(root: &Path, folder: &Path, files: &[&File]) -> Option<Tool> {
        let versioned: Vec<&File> = files.iter().copied().filter(|file| order::has_version(file)).collect();
        let first = versioned.first()?;
        let are_all = |stem: &str| versioned.iter().all(|file| file.is_subfolder_script(stem));
        if are_all("up") && [root, &folder.join("..")].iter().any(|place| place.join("diesel.toml").exists()) {
            Some(Tool::Diesel)
        } else if are_all("migration") && folder.join("migration_lock.toml").exists() {
            Some(Tool::Prisma)
        } else if !versioned.iter().all(|file| file.is_at_top() && !order::first_digits(&file.name).is_empty()) {
            None
        } else if folder.ends_with("supabase/migrations") {
            Some(Tool::Supabase)
        } else if files.iter().all(|file| order::has_version(file) == direction::is_named_up(file)) {
            Some(Tool::Paired)
        } else {
            let keeper = |file: &File| sections::keeper(&Script::load(root, &file.path).ok()?.text);
            keeper(first).filter(|it| versioned.iter().all(|file| keeper(file) == Some(*it))).map(Tool::Marked)
        }
    }
}

/// The names of the migrations, in order.
fn drizzle_tags(root: &Path, journal: &Path) -> Result<Vec<String>, String> {
    let name = shown(root, journal);
    let bytes = fs::read(journal).map_err(|error| format!("cannot read `{name}`: {error}"))?;
    let text = encoding::decode(&bytes).map_err(|_| format!("`{name}` is not JSON"))?;
    let tag = |after_key: &str| {
        let value = after_key.trim_start().strip_prefix(':')?.trim_start().strip_prefix('"')?;
        Some(value.split_once('"')?.0.to_owned())
    };
    Ok(text.split("\"tag\"").skip(1).filter_map(tag).collect())
}
