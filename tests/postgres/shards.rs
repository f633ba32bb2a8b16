//! A coordinator whose table is hash-partitioned over two more servers gives what one server gives.

use nrc_runtime::postgres::Client;
use nrc_runtime::postgres::types::Type;
use nrc_runtime::{Error, delete, insert, query, schema, update};
use nrc_workspace::scratch::Scratch;

schema! { mod db = postgres("tests/postgres/shards.sql"); }
use db::{Site, Visit};

const VISIT: &str = "CREATE TABLE visit (site integer NOT NULL, page text NOT NULL, seconds integer);";

fn work(client: &mut Client) -> Result<String, Error> {
    let visits: Vec<_> =
        (0..200).map(|n| (n % 10, ["a", "B", "c"][n as usize % 3], (n % 7 > 0).then_some(n))).collect();
    insert! { into Site values for id in [1, 2, 3, 11] yield { id, name: "site" } }.run(client)?;
    let written = [
        insert! { into Visit values for (site, page, seconds) in #(visits: [(i32, String, Option<i32>)]) yield { site, page, seconds } }
            .run(client)?,
        update! { for v in Visit where v.seconds == None set v.page = v.page + "!" }.run(client)?,
        delete! { for v in Visit where v.page == "c" && Site.any(|s| s.id == v.site) }.run(client)?,
    ];
    let pages = query! {
        for (page, all) in Visit.group_by(|v| v.page) order by page yield (page, all.count(), all.map(|v| v.site).sum())
    };
    let longest = query! {
        for s in Site order by s.id
        yield (s.id, for v in Visit where v.site == s.id order by v.seconds desc limit 2 yield v.seconds)
    };
    Ok(format!("{written:?} {:?} {:?}", pages.run(client)?, longest.run(client)?))
}

#[test]
fn queries_run_over_shards_and_filters_reach_them() -> Result<(), Error> {
    let ports = std::env::var("NRC_POSTGRES_SHARDS").unwrap_or_default();
    let ports: Vec<&str> = ports.split_whitespace().collect();
    assert_eq!(ports.len(), 2, "this needs two more servers: run it through .ci/with-postgres --shards");
    let shard = |port| Scratch::on(&format!("postgresql://postgres@127.0.0.1:{port}/postgres"), VISIT);
    let shards = [shard(ports[0]), shard(ports[1])];
    let coordinator = Scratch::new(include_str!("shards.sql"));
    let client = &mut coordinator.connect();
    for (number, (shard, port)) in shards.iter().zip(&ports).enumerate() {
        client.batch_execute(&format!(
            "ALTER SERVER shard{number} OPTIONS (host '127.0.0.1', port '{port}', dbname '{}');
             CREATE USER MAPPING FOR CURRENT_USER SERVER shard{number} OPTIONS (user 'postgres')",
            shard.name
        ))?;
    }
    db::verify(client)?;

    let single = Scratch::new(&format!("{VISIT} CREATE TABLE site (id integer PRIMARY KEY, name text NOT NULL)"));
    assert_eq!(work(client)?, work(&mut single.connect())?);
    for shard in &shards {
        assert!(query! { Visit.count() }.run(&mut shard.connect())? > 0);
    }

    let (site, page) = (4, "a");
    let lookup = query! { for v in Visit where v.site == #site && v.page == #page yield v.seconds };
    assert_eq!(lookup.run(client)?.len(), 5);
    let plan = client
        .query_typed(&format!("EXPLAIN VERBOSE {}", lookup.sql()), &[(&4_i64, Type::INT8), (&page, Type::TEXT)])?;
    let plan: Vec<&str> = plan.iter().map(|line| line.get(0)).collect();
    let remote: Vec<_> = plan.iter().filter(|line| line.contains("Remote SQL")).collect();
    assert!(matches!(remote[..], [sql] if sql.contains("site = ") && sql.contains("page = ")), "{plan:#?}");
    assert!(!plan.iter().any(|line| line.contains("Filter")), "{plan:#?}");

    // The manual warns of this: a row whose key changes stays on its shard.
    let count = || query! { Visit.count() }.run(&mut shards[0].connect());
    let before = count()?;
    update! { for v in Visit where true set v.site = 1 }.run(client)?;
    assert_eq!(count()?, before);
    Ok(())
}
