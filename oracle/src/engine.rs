//! Runs compiled SQL through the real runtime, on SQLite or PostgreSQL.
//!
//! The runtime takes plans that live for ever, so each run leaks one; a long test is spread over several processes.

use crate::cells::{parameters, storage};
use crate::database::ddl;
use crate::layout::{self, Argument};
use crate::value::Value;
use nrc_compiler::ir::compiled::{self, Compiled, Rows};
use nrc_compiler::ir::types::{Engine, Type};
use nrc_runtime::__private::{Candidate, Effect, Finer, Fragment, ParameterType, Part, Plan, Row, Switch, query};
use nrc_runtime::marker::{self, Shape};
use nrc_runtime::{Error, rusqlite};
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

thread_local! {
    /// A decoder is a plain function, so the type that it reads cannot be captured.
    static ROW_TYPE: RefCell<Type> = const { RefCell::new(Type::Void) };
}

/// A conversion that relies on the session's zone or style of dates gives itself away under these.
pub const POSTGRES_SETTINGS: &str =
    "SET jit = off; SET statement_timeout = '5s'; SET TimeZone = 'Asia/Kolkata'; SET DateStyle = 'SQL, DMY';";

pub enum Connection {
    /// With the work that the current case has taken.
    Sqlite(rusqlite::Connection, Arc<AtomicUsize>),
    #[cfg(feature = "postgres")]
    Postgres(Box<nrc_runtime::postgres::Client>),
}

impl Connection {
    /// On PostgreSQL the tables are in a schema of their own, which goes with the connection.
    pub fn open(engine: Engine) -> Connection {
        let mut connection = match engine {
            Engine::Sqlite => {
                let (mut conn, work) = (rusqlite::Connection::open_in_memory().expect("SQLite opens"), Arc::default());
                let counter = Arc::<AtomicUsize>::clone(&work);
                let is_too_much = move || counter.fetch_add(1, Relaxed) > 1_000;
                let _ = conn.progress_handler(10_000, Some(is_too_much));
                Connection::Sqlite(conn, work)
            }
            #[cfg(feature = "postgres")]
            Engine::Postgres => {
                use nrc_runtime::postgres::{Client, NoTls};
                let url =
                    std::env::var("NRC_POSTGRES_URL").expect("this needs a server: run it through .ci/with-postgres");
                let mut client = Client::connect(&url, NoTls).expect("the server answers");
                let id: i32 = client.query_one("SELECT pg_backend_pid()", &[]).expect("the server answers").get(0);
                let settings = format!("SET search_path = oracle_{id}; {POSTGRES_SETTINGS}");
                client.batch_execute(&format!("CREATE SCHEMA oracle_{id}; {settings}")).expect("a schema can be made");
                Connection::Postgres(client.into())
            }
            #[cfg(not(feature = "postgres"))]
            Engine::Postgres => panic!("PostgreSQL needs the `postgres` feature"),
        };
        connection.execute(ddl(engine));
        connection
    }

    pub fn execute(&mut self, sql: &str) {
        match self {
            Connection::Sqlite(conn, work) => {
                work.store(0, Relaxed);
                conn.execute_batch(sql).expect("the tables can be filled");
            }
            #[cfg(feature = "postgres")]
            Connection::Postgres(client) => client.batch_execute(sql).expect("the tables can be filled"),
        }
    }

    /// Runs one variant. Without a result type it is a write, and gives the number of rows.
    pub fn run(&mut self, plan: Plan, arguments: &[Argument], result: Option<&Type>) -> Result<Value, Error> {
        ROW_TYPE.set(result.map_or(Type::Void, |ty| Rows::of(ty).1.clone()));
        let Some(ty) = result else {
            return self.run_as::<marker::Count>(plan, arguments).map(|count| Value::Int(count as i64));
        };
        self.run_as::<marker::Many>(plan, arguments).map(|rows| layout::assemble(ty, rows))
    }

    /// The steps of SQLite's machine for a query, to the nearest hundred, or about `most` if it would take more.
    pub fn steps(&mut self, plan: Plan, arguments: &[Argument], most: usize) -> usize {
        const PERIOD: usize = 100;
        let conn = self.sqlite();
        let steps = Arc::new(AtomicUsize::new(0));
        let counter = steps.clone();
        let is_enough = move || counter.fetch_add(PERIOD, Relaxed) > most;
        let _ = conn.progress_handler(PERIOD as _, Some(is_enough));
        // It fails where it is stopped.
        query::<marker::Many, marker::Sqlite, _>(parameters(arguments), &[], &[plan], |_| Some(())).run(conn).ok();
        let _ = conn.progress_handler(0, None::<fn() -> bool>);
        steps.load(Relaxed)
    }

    pub fn explain(&mut self, plan: Plan, arguments: &[Argument]) -> String {
        let query = query::<marker::Many, marker::Sqlite, _>(parameters(arguments), &[], &[plan], |_| Some(()));
        query.explain(self.sqlite()).map(|it| it.to_string()).unwrap_or_default()
    }

    /// Each value of a column, as SQLite quotes it.
    pub fn quoted(&mut self, table: &str, column: &str) -> Vec<String> {
        let sql = format!("SELECT quote({column}) FROM {table}");
        let read = self.sqlite().prepare(&sql).and_then(|mut it| it.query_map([], |row| row.get(0))?.collect());
        read.expect("the column can be read")
    }

    fn sqlite(&mut self) -> &mut rusqlite::Connection {
        match self {
            Connection::Sqlite(conn, _) => conn,
            #[cfg(feature = "postgres")]
            Connection::Postgres(_) => panic!("only SQLite is asked this"),
        }
    }

    fn run_as<S: Shape>(&mut self, plan: Plan, arguments: &[Argument]) -> Result<S::Output<Value>, Error> {
        let decode = |row: &mut Row<'_>| Some(ROW_TYPE.with_borrow(|ty| layout::read(ty, row)));
        let parameters = parameters(arguments);
        match self {
            Connection::Sqlite(conn, _) => query::<S, marker::Sqlite, _>(parameters, &[], &[plan], decode).run(conn),
            #[cfg(feature = "postgres")]
            Connection::Postgres(client) => {
                query::<S, marker::Postgres, _>(parameters, &[], &[plan], decode).run(&mut **client)
            }
        }
    }
}

#[cfg(feature = "postgres")]
impl Drop for Connection {
    fn drop(&mut self) {
        if let Connection::Postgres(client) = self
            && let Ok(row) = client.query_one("SELECT current_schema()::text", &[])
        {
            client.batch_execute(&format!("DROP SCHEMA {} CASCADE", row.get::<_, &str>(0))).ok();
        }
    }
}

/// The variant that the runtime picks for these arguments. A single one is general.
pub fn variant<'a>(
    compiled: &Compiled,
    among: &'a [compiled::Variant],
    arguments: &[Argument],
) -> &'a compiled::Variant {
    if let [general] = among {
        return general;
    }
    &among[parameters(arguments).variant(&compiled.switches.iter().map(switch).collect::<Vec<_>>())]
}

fn leak<T>(items: impl Iterator<Item = T>) -> &'static [T] {
    items.collect::<Vec<_>>().leak()
}

fn switch(switch: &compiled::Switch) -> Switch {
    let candidate = |candidate: &compiled::Candidate| match candidate {
        compiled::Candidate::Int(value) => Candidate::Int(*value),
        compiled::Candidate::Text(text) => Candidate::Text(text.to_string().leak()),
        compiled::Candidate::Parameter(at) => Candidate::Parameter(*at),
    };
    match switch {
        compiled::Switch::IsTrue(at) => Switch::IsTrue(*at),
        compiled::Switch::IsSome(at) => Switch::IsSome(*at),
        compiled::Switch::HasRows(at) => Switch::HasRows(*at),
        compiled::Switch::IsOneOf(at, candidates) => Switch::IsOneOf(*at, leak(candidates.iter().map(candidate))),
    }
}

fn fragments(all: &[compiled::Fragment]) -> &'static [Fragment] {
    leak(all.iter().map(|fragment| match fragment {
        compiled::Fragment::Text(text) => Fragment::Text(text.clone().leak()),
        compiled::Fragment::Separator(words) => Fragment::Separator(words.clone().leak()),
        compiled::Fragment::Choice(test, arms) => {
            Fragment::Choice(switch(test), leak(arms.iter().map(|it| fragments(it))))
        }
    }))
}

pub fn plan(compiled: &Compiled, variant: &compiled::Variant, returns_rows: bool) -> Plan {
    let positions = |positions: &Vec<usize>| leak(positions.iter().copied());
    let parts = variant.parts.iter().map(|it| Part {
        width: it.width,
        rounded: positions(&it.rounded),
        key: positions(&it.key),
        children: leak(it.children.iter().map(positions)),
    });
    let parameters = compiled.parameters.iter().map(|parameter| match parameter {
        compiled::Parameter::Scalar(base) => ParameterType::Scalar(storage(base)),
        compiled::Parameter::Rows(bases) => ParameterType::Rows(leak(bases.iter().map(storage))),
    });
    let digits = variant.digits.iter().map(|it| {
        let part = if it.part == compiled::Finer::Ceiling { Finer::Ceiling } else { Finer::Nanos };
        ParameterType::Digits(it.parameter, it.column, part)
    });
    let parameters = leak(parameters.chain(digits));
    let effect = match variant.effect {
        compiled::Effect::Read => match &variant.parts[0].sent_back[..] {
            [] => Effect::Read,
            keys => Effect::ReadByKeys(leak(keys.iter().map(positions))),
        },
        compiled::Effect::WriteOne if !returns_rows => Effect::WriteOne,
        compiled::Effect::WriteInSteps { reported, must_agree } => Effect::WriteInSteps { reported, must_agree },
        _ => Effect::WriteMany,
    };
    let statements = leak(variant.statements.iter().map(|sql| &*sql.clone().leak()));
    let unprepared = variant.unprepared.clone().unwrap_or_default().leak();
    let fragments = leak(variant.fragments.iter().map(|it| fragments(it)));
    Plan { sql: statements[0], unprepared, statements, fragments, parts: leak(parts), fields: "", parameters, effect }
}
