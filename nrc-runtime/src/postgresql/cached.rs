//! Keeps prepared statements beside a client, which itself has no place for them.

use super::arguments::Argument;
use super::error::statement_error;
use super::seal;
use crate::error::{Error, ErrorKind};
use foldhash::fast::RandomState;
use postgres::Statement;
use postgres::error::SqlState;
use postgres::types::Type;
use std::collections::HashMap;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A PostgreSQL client, blocking or async, on which each query is prepared once.
///
/// On a bare client the server parses and plans a query at every run. Here the first run takes one more round trip, and
/// later ones skip that work. Statements are kept until the `Cached` is dropped. If the server forgets them, or a
/// migration changes a result's type, one run fails and the next prepares again.
///
/// **Do not use it behind a pooler in transaction mode**, unless the pooler tracks prepared statements. The driver
/// names statements alike in every process, so a run may find its statement missing, or another in its place. It then
/// fails, and the other statement does not run. A bare client works behind any pooler.
///
/// ```no_run
/// use nrc_runtime::Cached;
/// use nrc_runtime::postgres::{Client, NoTls};
///
/// let mut client = Cached::new(Client::connect("postgresql://localhost/shop", NoTls)?);
/// let mut transaction = client.transaction()?;
/// transaction.get_mut().batch_execute("SET TRANSACTION READ ONLY")?;
/// transaction.commit()?;
/// # Ok::<(), nrc_runtime::Error>(())
/// ```
pub struct Cached<C> {
    pub(super) client: C,
    pub(super) statements: Arc<Statements>,
}

impl<C> Cached<C> {
    /// Takes a client, or anything else on which queries run.
    pub fn new(client: C) -> Cached<C> {
        Cached { client, statements: Arc::default() }
    }

    /// The client itself.
    pub fn get_ref(&self) -> &C {
        &self.client
    }

    /// The client itself.
    pub fn get_mut(&mut self) -> &mut C {
        self.statements.set_last_succeeded(false);
        &mut self.client
    }

    /// Closes the statements and gives the client back.
    pub fn into_inner(self) -> C {
        self.client
    }
}

impl<C> fmt::Debug for Cached<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cached").finish_non_exhaustive()
    }
}

macro_rules! transactions {
    ($driver:ident $($async:ident $await:ident)?) => {
        transactions!(@begin $driver::Client, $driver $($async $await)?);
        transactions!(@begin $driver::Transaction<'_>, $driver $($async $await)?);

        impl Cached<$driver::Transaction<'_>> {
            /// Rolls the transaction back, as dropping it would.
            ///
            /// # Errors
            ///
            /// If the connection fails.
            pub $($async)? fn rollback(self) -> Result<(), Error> {
                Ok(self.client.rollback()$(.$await)??)
            }
        }
    };
    (@begin $client:ty, $driver:ident $($async:ident $await:ident)?) => {
        impl Cached<$client> {
            /// Starts a transaction, or a savepoint within one, that shares the prepared statements.
            ///
            /// # Errors
            ///
            /// If the server or the connection fails.
            pub $($async)? fn transaction(&mut self) -> Result<Cached<$driver::Transaction<'_>>, Error> {
                self.statements.set_last_succeeded(false);
                Ok(Cached { client: self.client.transaction()$(.$await)??, statements: self.statements.clone() })
            }
        }
    };
}

transactions!(postgres);
#[cfg(feature = "tokio")]
transactions!(tokio_postgres async await);

/// By the address and length of their constant SQL. One text may be prepared for several types of parameters.
type ByText = HashMap<(usize, usize), Vec<Statement>, RandomState>;

#[derive(Default)]
pub struct Statements {
    prepared: Mutex<ByText>,
    /// Spares a blocking commit the round trip that asks whether the transaction is alive.
    last_succeeded: AtomicBool,
}

impl Statements {
    fn lock(&self) -> MutexGuard<'_, ByText> {
        self.prepared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the last thing that a blocking client did was to run one of these statements to its end.
    pub(super) fn last_succeeded(&self) -> bool {
        self.last_succeeded.load(Relaxed)
    }

    pub(super) fn set_last_succeeded(&self, succeeded: bool) {
        self.last_succeeded.store(succeeded, Relaxed);
    }

    /// The statement, or else the types to prepare it with.
    pub(super) fn find(&self, sql: &'static str, arguments: &[Argument<'_>]) -> Result<Statement, Vec<Type>> {
        let fits = |statement: &&Statement| {
            let types = statement.params();
            types.len() == arguments.len() + seal::LENGTH && arguments.iter().zip(types).all(|(it, ty)| it.ty() == *ty)
        };
        let found = self.lock().get(&(sql.as_ptr().addr(), sql.len())).and_then(|all| all.iter().find(fits).cloned());
        found.ok_or_else(|| seal::sealed_types(sql, arguments))
    }

    pub(super) fn keep(&self, sql: &'static str, statement: Statement) -> Statement {
        let mut statements = self.lock();
        let all = statements.entry((sql.as_ptr().addr(), sql.len())).or_default();
        // Tasks that share a client may prepare one statement at the same time.
        all.retain(|other| other.params() != statement.params());
        all.push(statement.clone());
        statement
    }

    /// Forgets all statements if the error of running one may say that it is stale.
    pub(super) fn failed(&self, error: postgres::Error, sql: &str, arguments: &[Argument<'_>]) -> Error {
        if error.as_db_error().is_some_and(seal::is_broken) {
            self.lock().clear();
            let words = "the server has another statement under this one's name, and ran neither; \
                         behind a pooler in transaction mode, use a client that is not `Cached`";
            return Error::new(ErrorKind::Database, words, Some(error.into()));
        }
        if let Some(&SqlState::INVALID_SQL_STATEMENT_NAME | &SqlState::FEATURE_NOT_SUPPORTED) = error.code() {
            self.lock().clear();
        }
        statement_error(error, sql, arguments)
    }
}
