//! What the examples of a page may assume. The page says so in a sentence, beside its `<!-- examples: NAME -->`.

pub struct Setting {
    name: &'static str,
    /// Stands above `main`.
    pub items: &'static str,
    /// Starts `main`, for each example anew.
    pub statements: &'static str,
}

pub fn named(name: &str) -> Option<&'static Setting> {
    SETTINGS.iter().find(|setting| setting.name == name)
}

const SETTINGS: &[Setting] = &[
    Setting { name: "music", items: MUSIC_TABLES, statements: MUSIC_CONNECTION },
    Setting { name: "music connection", items: "", statements: MUSIC_CONNECTION },
    Setting { name: "todo", items: TODO_TABLES, statements: TODO_CONNECTION },
    Setting { name: "blog", items: BLOG_TABLES, statements: BLOG_CONNECTION },
    Setting { name: "blog connection", items: "", statements: BLOG_CONNECTION },
    Setting { name: "forum", items: FORUM_TABLES, statements: FORUM_CONNECTION },
    Setting { name: "shop url", items: "", statements: SHOP_URL },
    Setting { name: "tickets url", items: "", statements: TICKETS_URL },
];

const MUSIC_TABLES: &str = r#"
use {db::*, nrc_runtime::*};
schema! { pub mod db = sqlite("examples/music/schema.sql"); }
"#;

const MUSIC_CONNECTION: &str = r#"
let mut conn = nrc_runtime::rusqlite::Connection::open_in_memory()?;
conn.execute_batch(&std::fs::read_to_string("examples/music/schema.sql")?)?;
conn.execute_batch(&std::fs::read_to_string("examples/music/data.sql")?)?;
"#;

const TODO_TABLES: &str = r#"
use {db::*, nrc_runtime::*};
schema! { pub mod db = sqlite("examples/todo/migrations"); }
"#;

const TODO_CONNECTION: &str = r#"
let mut conn = nrc_runtime::rusqlite::Connection::open_in_memory()?;
conn.execute_batch(&std::fs::read_to_string("examples/todo/migrations/1_todos.sql")?)?;
conn.execute_batch(&std::fs::read_to_string("examples/todo/migrations/2_tags.sql")?)?;
"#;

const BLOG_TABLES: &str = r#"
use {db::*, nrc_runtime::*};
schema! {
    pub mod db = sqlite("examples/blog/schema.sql");
    Post.pinned: bool stored t_f;
    Post.created_at: chrono::NaiveDateTime stored padded_micros;
    Post.details: serde_json::Value;
}
"#;

const BLOG_CONNECTION: &str = r#"
let conn = nrc_runtime::rusqlite::Connection::open_in_memory()?;
conn.execute_batch(&std::fs::read_to_string("examples/blog/schema.sql")?)?;
conn.execute_batch(&std::fs::read_to_string("examples/blog/data.sql")?)?;
"#;

const FORUM_TABLES: &str = r#"
use {db::*, nrc_runtime::*};
schema! { pub mod db = sqlite("examples/forum.sql"); }
"#;

const FORUM_CONNECTION: &str = r#"
let conn = nrc_runtime::rusqlite::Connection::open_in_memory()?;
conn.execute_batch(&std::fs::read_to_string("examples/forum.sql")?)?;
"#;

const TICKETS_URL: &str = r#"
let database = nrc_workspace::scratch::Scratch::new(&std::fs::read_to_string("tests/postgres/existing/schema.sql")?);
let url: &str = &database.url;
"#;

const SHOP_URL: &str = "
let database = nrc_workspace::scratch::Scratch::new(nrc_workspace::scratch::SHOP);
let url: &str = &database.url;
";
