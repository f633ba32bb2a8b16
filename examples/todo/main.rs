//! A to-do list, with a migrations folder, transactions and all three writes.
//!
//! `cargo run --example todo` plays a short demonstration in memory. With a file and a command, it keeps a real list:
//! `cargo run --example todo -- list.sqlite add "oil the bike" garage`.

use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{ErrorKind, delete, insert, query, query_fn, schema, update};

schema! { mod db = sqlite("examples/todo/migrations"); }
use db::{Archive, Tag, Todo};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const MIGRATIONS: [&str; 2] = [include_str!("migrations/1_todos.sql"), include_str!("migrations/2_tags.sql")];
const USAGE: &str = "usage: todo FILE (add TITLE [TAG…] | done ID | tidy | list [TAG])";
const DEMONSTRATION: &[&[&str]] = &[
    &["add", "oil the bike", "garage", "weekend"],
    &["add", "water the plants", "weekend"],
    &["add", "oil the bike"],
    &["done", "2"],
    &["list", "weekend"],
    &["tidy"],
    &["list"],
];

query_fn! {
    fn tags_of(todo: Todo) -> List<String> { for g in Tag.of(todo) order by g.name yield g.name }
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    if let Some((file, command)) = arguments.split_first() {
        return obey(&mut migrate(Connection::open(file)?)?, command);
    }
    let mut conn = migrate(Connection::open_in_memory()?)?;
    for command in DEMONSTRATION {
        println!("> {command:?}");
        obey(&mut conn, command)?;
    }
    Ok(())
}

/// Runs the migrations that the database has not seen. SQLite's `user_version` counts those that it has.
fn migrate(mut conn: Connection) -> Result<Connection> {
    conn.pragma_update(None, "foreign_keys", true)?;
    let tx = conn.transaction()?;
    let seen: i64 = tx.pragma_query_value(None, "user_version", |row| row.get(0))?;
    for (version, script) in (1..).zip(MIGRATIONS).filter(|(version, _)| *version > seen) {
        tx.execute_batch(script)?;
        tx.pragma_update(None, "user_version", version)?;
    }
    tx.commit()?;
    db::verify(&conn)?;
    Ok(conn)
}

fn obey(conn: &mut Connection, command: &[&str]) -> Result<()> {
    match *command {
        ["add", title, ref tags @ ..] => add(conn, title, tags),
        ["done", id] => finish(conn, id.parse()?),
        ["tidy"] => tidy(conn),
        ["list"] => list(conn, None),
        ["list", tag] => list(conn, Some(tag)),
        _ => Err(USAGE.into()),
    }
}

/// The transaction keeps an item and its tags together: dropped early, it rolls back.
fn add(conn: &mut Connection, title: &str, tags: &[&str]) -> Result<()> {
    let tx = conn.transaction()?;
    let id = match insert! { into Todo as item values { title: #title } returning item.id }.run(&tx) {
        Ok(ids) => ids[0],
        Err(error) if error.kind() == ErrorKind::Unique => {
            println!("that is on the list already");
            return Ok(());
        }
        Err(error) => return Err(error.into()),
    };
    insert! { into Tag values for name in #(tags: [String]) yield { todo_id: #id, name } on conflict ignore }
        .run(&tx)?;
    tx.commit()?;
    println!("added as number {id}");
    Ok(())
}

fn finish(conn: &Connection, id: i64) -> Result<()> {
    let titles =
        update! { for t in Todo where !t.done && t.id == #id set t.done = true returning t.title }.run(conn)?;
    match titles.first() {
        Some(title) => println!("done: {title}"),
        None => println!("no open item has number {id}"),
    }
    Ok(())
}

/// Moves what is done to the archive, which counts how often each thing has been done.
fn tidy(conn: &mut Connection) -> Result<()> {
    let tx = conn.transaction()?;
    insert! {
        into Archive as a values for t in Todo where t.done yield { t.title, times_done: 1 }
        on conflict (title) as new set a.times_done = a.times_done + new.times_done
    }
    .run(&tx)?;
    let moved = delete! { for item in Todo where item.done }.run(&tx)?;
    tx.commit()?;
    println!("archived {moved}");
    Ok(())
}

fn list(conn: &Connection, tag: Option<&str>) -> Result<()> {
    let items = query! {
        for t in Todo
        where #(tag: Option<String>).is_none_or(|tag| tag in tags_of(t))
        order by t.done, t.id
        yield { t.id, t.done, t.title, tags: tags_of(t) }
    };
    for item in items.run(conn)? {
        println!("{:>3} [{}] {} {:?}", item.id, if item.done { 'x' } else { ' ' }, item.title, item.tags);
    }
    println!("{} archived", query! { Archive.map(|a| a.times_done).sum() }.run(conn)?);
    Ok(())
}
