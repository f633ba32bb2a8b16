//! Keeps prepared statements beside a client, which itself has no place for them.

use super::arguments::Argument;
use crate::error::Error;
use foldhash::fast::RandomState;
use postgres::Statement;
use postgres::error::SqlState;
use postgres::types::Type;
use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A PostgreSQL client, blocking or async, on which each query is prepared once.
///
/// On a bare client the server parses and plans a query at every run. Here the first run takes one more round trip, and
/// later ones skip that work. Statements are kept until the `Cached` is dropped. If the server forgets them, or a
/// migration changes a result's type, one run fails and the next prepares again.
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
            /// Commits the transaction.
            ///
            /// # Errors
            ///
            /// If a deferred constraint is broken, or the server or the connection fails.
            pub $($async)? fn commit(self) -> Result<(), Error> {
                Ok(self.client.commit()$(.$await)??)
            }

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
pub struct Statements(Mutex<ByText>);

impl Statements {
    fn lock(&self) -> MutexGuard<'_, ByText> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The statement, or else the types to prepare it with.
    pub(super) fn find(&self, sql: &'static str, arguments: &[Argument<'_>]) -> Result<Statement, Vec<Type>> {
        let types = || arguments.iter().map(Argument::ty);
        let fits = |statement: &&Statement| statement.params().iter().cloned().eq(types());
        let found = self.lock().get(&(sql.as_ptr().addr(), sql.len())).and_then(|all| all.iter().find(fits).cloned());
        found.ok_or_else(|| types().collect())
    }

    pub(super) fn keep(&self, sql: &'static str, statement: Statement) -> Statement {
        let mut statements = self.lock();
        let all = statements.entry((sql.as_ptr().addr(), sql.len())).or_default();
        // Tasks that share a client may prepare one statement at the same time.
        all.retain(|other| other.params() != statement.params());
        all.push(statement.clone());
        statement
    }

    /// Forgets all statements if the error may say that one of them is stale.
    pub(super) fn failed(&self, error: postgres::Error) -> Error {
        if let Some(&SqlState::INVALID_SQL_STATEMENT_NAME | &SqlState::FEATURE_NOT_SUPPORTED) = error.code() {
            self.lock().clear();
        }
        error.into()
    }
}
