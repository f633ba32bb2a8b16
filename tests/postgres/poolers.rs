//! A pooler may hand a `Cached` client a session on which its statement's name stands for another.

use crate::asynchronous::connect;
use crate::shop::Purchase;
use nrc_runtime::postgres::Client;
use nrc_runtime::{Cached, Error, delete, query};
use nrc_workspace::scratch::{SHOP, Scratch};

/// SQL that gives the name of the session's `SELECT` to a statement with these parameters and this text.
fn usurp(parameters: &str, text: &str) -> String {
    format!(
        "DO $$ DECLARE victim text; BEGIN
            SELECT name INTO STRICT victim FROM pg_prepared_statements WHERE statement LIKE 'SELECT %';
            EXECUTE format('DEALLOCATE %I', victim);
            EXECUTE format('PREPARE %I %s AS %s', victim, '{parameters}', $text${text}$text$);
        END $$"
    )
}

fn assert_refused(outcome: Result<impl std::fmt::Debug, Error>) {
    let error = outcome.unwrap_err();
    assert!(error.to_string().contains("pooler"), "{error:?}");
}

#[test]
fn a_cached_client_never_runs_another_statement() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let (count, purge) =
        (query! { Purchase.filter(|p| p.id > #(0_i64)).count() }, delete! { for p in Purchase where p.id > #(99_i64) });
    let mut other = Cached::new(database.connect());
    purge.run(&mut other)?;
    let types = "SELECT array_to_string(parameter_types, ', ') FROM pg_prepared_statements";
    let types_of_purge: String = other.get_mut().query_typed(types, &[])?[0].get(0);

    // As another program would prepare it, and as another process of this one would.
    for parameters in ["bigint", &types_of_purge] {
        let mut client: Cached<Client> = Cached::new(database.connect());
        assert_eq!(count.run(&mut client)?, 3);
        client.get_mut().batch_execute(&usurp(&format!("({parameters})"), purge.sql()))?;
        assert_refused(count.run(&mut client));
        assert_eq!(count.run(&mut client)?, 3);
    }
    Ok(())
}

#[tokio::test]
async fn nor_does_an_asynchronous_one() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let (client, count) = (Cached::new(connect(&database).await), query! { Purchase.count() });
    assert_eq!(count.run_async(&client).await?, 3);
    client.get_ref().batch_execute(&usurp("", "DELETE FROM purchase")).await?;
    assert_refused(count.run_async(&client).await);
    assert_eq!(count.run_async(&client).await?, 3);
    Ok(())
}
