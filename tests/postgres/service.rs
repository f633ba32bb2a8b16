//! Structs, patches, upserts, updates from lists and locks.

#[path = "../service/both/mod.rs"]
mod both;

use db::{Task, Team};
use nrc_runtime::postgres::Client;
use nrc_runtime::{ErrorKind, insert, query, update};
use nrc_workspace::scratch::Scratch;
use odd::OddOne;

struct Database {
    client: Client,
    scratch: Scratch,
}

impl Database {
    fn new() -> Database {
        let scratch = Scratch::new(include_str!("../service/schema.sql"));
        Database { client: scratch.connect(), scratch }
    }

    fn conn(&mut self) -> &mut Client {
        &mut self.client
    }

    fn connect(&self) -> Client {
        self.scratch.connect()
    }

    /// Commits the script only once the other thread waits for it.
    fn overtake<T: Send>(&mut self, script: &str, other: impl FnOnce(&mut Client) -> T + Send) -> T {
        let (mut first, mut second) = (self.connect(), self.connect());
        let pid: i32 = second.query_one("SELECT pg_backend_pid()", &[]).unwrap().get(0);
        let mut tx = first.transaction().unwrap();
        tx.batch_execute(script).unwrap();
        std::thread::scope(|scope| {
            let waiter = scope.spawn(move || other(&mut second));
            let is_waiting = "SELECT cardinality(pg_blocking_pids($1)) > 0";
            while !waiter.is_finished() && !self.client.query_one(is_waiting, &[&pid]).unwrap().get::<_, bool>(0) {
                std::thread::yield_now();
            }
            tx.commit().unwrap();
            waiter.join().unwrap()
        })
    }
}

/// What `run` takes, from a client or a transaction.
macro_rules! on {
    ($executor:expr) => {
        &mut $executor
    };
}
use on;

nrc_runtime::schema! { mod db = postgres("tests/service/schema.sql"); Task.state: both::State; }
nrc_runtime::schema! { mod odd = postgres("tests/postgres/service.sql"); OddOne.amount: f64; OddOne.tags: Vec<String>; }

#[test]
fn a_lock_holds_all_its_rows_though_one_is_read() {
    let database = Database::new();
    let (mut first, mut second) = (database.connect(), database.connect());
    let mut tx = first.transaction().unwrap();
    assert!(!query! { (for t in Task where t.id < 3 lock t yield t.id).is_empty() }.run(&mut tx).unwrap());
    assert_eq!(query! { for t in Task lock t shared skip locked yield t.id }.run(&mut second).unwrap(), [3]);
    assert_eq!(query! { for t in Task lock t nowait yield t.id }.run(&mut second).unwrap_err().kind(), ErrorKind::Busy);
}

#[test]
fn only_the_named_rows_are_locked_and_shared_locks_agree() {
    let database = Database::new();
    let (mut first, mut second) = (database.connect(), database.connect());
    let mut tx = first.transaction().unwrap();
    let held = query! { for t in Task where t.team().name == "blue" lock t shared yield t.id };
    assert_eq!(held.run(&mut tx).unwrap(), [3]);
    assert_eq!(query! { (for t in Team lock t nowait yield t).count() }.run(&mut second).unwrap(), 2);
    assert_eq!(query! { (for t in Task lock t shared nowait yield t).count() }.run(&mut second).unwrap(), 3);
    assert_eq!(query! { (for t in Task lock t skip locked yield t).count() }.run(&mut second).unwrap(), 2);
}

#[test]
fn a_lock_that_has_waited_tests_the_new_row() {
    let locked = Database::new().overtake("UPDATE task SET points = 2 WHERE id = 3", |client| {
        query! { for t in Task where t.id == 3 && !Team.any(|team| team.id == t.points) lock t yield t.id }
            .run(client)
            .unwrap()
    });
    assert!(locked.is_empty());
}

#[test]
fn an_update_from_a_list_that_has_waited_reads_the_new_row() {
    let script = "UPDATE task SET points = 100 WHERE id = 1; UPDATE task SET title = 'z' WHERE id = 2";
    let changed = Database::new().overtake(script, |client| {
        let changes = [(1, "a", 5), (2, "b", 5)];
        let write = update! {
            for t in Task for (id, title, more) in #(changes: [(i64, String, i64)]) where t.id == id && t.title == title
            set t.points = t.points + more returning (t.id, t.points)
        };
        write.run(client).unwrap()
    });
    assert_eq!(changed, [(1, 105)]);
}

#[test]
fn none_is_the_same_as_leaving_the_column_out() {
    let scratch = Scratch::new(include_str!("service.sql"));
    let mut client = scratch.connect();
    insert! { into OddOne values { k: 0 } }.run(&mut client).unwrap();
    let nones = insert! {
        into OddOne values for k in [1, 2]
        yield { k: k as i32, id: None, number: None, ticket: None, mood: None, grade: None, code: None, amount: None, tags: None }
    };
    assert_eq!(nones.run(&mut client).unwrap(), 2);
    let kinds =
        r#"SELECT count(DISTINCT (mood, grade, code, amount, tags)), max(number), max(id), max(ticket) FROM "Odd one""#;
    let row = client.query_one(kinds, &[]).unwrap();
    assert_eq!((row.get(0), row.get(1), row.get(2), row.get(3)), (1_i64, 3_i64, 3_i32, "T102"));
}

#[test]
fn a_patch_keeps_digits_that_its_rust_type_lacks() {
    let scratch = Scratch::new(include_str!("service.sql"));
    let (mut client, none) = (scratch.connect(), None::<f64>);
    insert! { into OddOne values { k: 0 } }.run(&mut client).unwrap();
    update! { for o in OddOne where true set o.amount ?= #none, o.mood ?= None }.run(&mut client).unwrap();
    let amount: String = client.query_one(r#"SELECT amount::text FROM "Odd one""#, &[]).unwrap().get(0);
    assert_eq!(amount, "0.123456789012345678901");
}

#[test]
fn a_named_index_follows_a_renamed_column() {
    let scratch = Scratch::new(include_str!("service.sql"));
    let mut client = scratch.connect();
    let mut add = |nick: &str| {
        insert! { into OddOne values { k: 1, nick: #nick } on conflict index "odd_handle" ignore }
            .run(&mut client)
            .unwrap()
    };
    assert_eq!(["a", "A", "", ""].map(&mut add), [1, 0, 1, 1]);
}
