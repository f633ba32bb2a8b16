//! Where PostgreSQL by itself would give another answer than Rust.

use nrc_runtime::marker::{Count, Postgres};
use nrc_runtime::{ErrorKind, Query, delete, insert, query, schema, update};
use nrc_workspace::scratch::Scratch;

schema! {
    mod db = postgres("tests/postgres/edges.sql");
    Account.host: Option<String>;
    Account.credit: Option<f64>;
    Account.share: Option<f64>;
}
use db::*;

fn database(rows: &str) -> Scratch {
    Scratch::new(&format!("{}{rows}", include_str!("edges.sql")))
}

#[test]
fn children_find_a_parent_whose_key_has_another_scale() {
    let database =
        database("INSERT INTO grade VALUES (1), (2.5); INSERT INTO essay VALUES (1, 1), (2, 1.000), (3, 2.50)");
    let essays = query! { for g in Grade yield (g.mark, Essay.filter(|e| e.mark == g.mark).map(|e| e.id)) };
    let mut counts: Vec<_> = essays.run(&mut database.connect()).unwrap().iter().map(|(_, ids)| ids.len()).collect();
    counts.sort_unstable();
    assert_eq!(counts, [1, 2]);
}

#[test]
fn a_float_sum_agrees_with_itself_under_parallel_workers() {
    let database =
        database("INSERT INTO measure SELECT n % 3, sqrt(n) * (n % 3 + 1) FROM generate_series(1, 60000) n; ANALYZE");
    let client = &mut database.connect();
    client
        .batch_execute("SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0")
        .unwrap();
    let bound = query! {
        let sums = for (site, all) in Measure.group_by(|m| m.site) yield (site, all.map(|m| m.value).sum());
        for (site, sum) in sums where sum == sums.map(|it| it.1).max() yield site
    };
    let scalar = query! { let mean = Measure.map(|m| m.value).avg(); [mean, mean, mean].distinct().count() };
    let keyed = query! {
        for sum in set { for (_, all) in Measure.group_by(|m| m.site) yield all.map(|m| m.value).sum() }
        yield [0.0, 1e99].filter(|bound| bound < sum)
    };
    let viewed = query! { for s in SiteTotal yield [0.0, 1e99].filter(|bound| s.total.is_some_and(|sum| bound < sum)) };
    for _ in 0..4 {
        assert_eq!((bound.run(client).unwrap(), scalar.run(client).unwrap()), (vec![2], 1));
        assert_eq!(keyed.run(client).unwrap(), [[0.0]; 3]);
        assert_eq!(viewed.run(client).unwrap(), [[0.0]; 3]);
    }
    assert!(
        !query! { for s in SiteTotal yield (s.total, Essay.filter(|e| e.id == s.site)) }.sql().contains("MATERIALIZED")
    );
}

#[test]
fn a_value_that_a_cast_would_cut_is_not_written() {
    let database = database("");
    let client = &mut database.connect();
    let mut write = |login: &str, initial: &str, credit: f64| {
        let row = insert! { into Account values { login: #login, initial: #initial, credit: #credit } };
        row.run(client).map_err(|error| error.kind())
    };
    assert_eq!(write(&"é".repeat(32), "a", 1.0), Err(ErrorKind::Undefined));
    assert_eq!(write("a", "ab", 1.0), Err(ErrorKind::Undefined));
    assert_eq!(write("a", "a", 1.5), Err(ErrorKind::Undefined));
    assert_eq!(write(&"a".repeat(63), "a", 1.0), Ok(1));
}

#[test]
fn a_float_keeps_its_digits_in_a_numeric_column() {
    let (database, share) = (database(""), 0.1 + 0.2);
    let written = insert! { into Account as a values { login: "a", share: #share } returning a.share };
    assert_eq!(written.run(&mut database.connect()).unwrap(), [Some(share)]);
}

#[test]
fn a_negated_condition_that_no_index_serves_stays_a_join() {
    let database = database("");
    let open = delete! { for c in Claim where !(c.state in Closed.map(|s| s.state)) };
    assert!(open.explain(&mut database.connect()).unwrap().to_string().contains("Anti Join"));
    assert!(!open.sql().contains("ctid"), "that would need the right to read every column");
}

#[test]
fn an_address_reads_as_the_server_shows_it() {
    let database =
        database("INSERT INTO account (login, host) VALUES ('a', '192.0.2.1'), ('b', '192.0.2.1/24'), ('c', '::1')");
    let hosts = query! { for a in Account order by a.login yield a.host.unwrap_or("") };
    assert_eq!(hosts.run(&mut database.connect()).unwrap(), ["192.0.2.1", "192.0.2.1/24", "::1"]);
}

#[test]
fn no_cast_or_method_hides_an_overflow() {
    let database = database("INSERT INTO claim VALUES (1, '', 2147483647); INSERT INTO measure VALUES (-1, 1e19)");
    let client = &mut database.connect();
    let errors = [
        query! { Claim.map(|c| (c.payouts + 1).max(0)).sum() }.run(client).unwrap_err(),
        query! { Claim.map(|c| Some((c.payouts * 2).to_string())) }.run(client).unwrap_err(),
        query! { Measure.map(|m| Some(m.site as u64)) }.run(client).unwrap_err(),
        query! { Measure.map(|m| m.value as u64) }.run(client).unwrap_err(),
    ];
    assert_eq!(errors.map(|error| error.kind()), [ErrorKind::Undefined; 4]);
}

#[test]
fn a_table_may_have_the_name_of_the_rejected_row() {
    let database = database("INSERT INTO excluded VALUES ('a', 10)");
    let counted = insert! {
        into Excluded as e values { word: "a", times: 1 }
        on conflict (word) as new set e.times = e.times * 2 + new.times returning e.times
    };
    assert_eq!(counted.run(&mut database.connect()).unwrap(), [21]);
}

#[test]
fn a_write_that_waited_tests_a_negated_condition_again() {
    let database = database("INSERT INTO closed VALUES ('paid'); INSERT INTO excluded VALUES ('paid', 0)");
    let writes: [Query<(), Count, Postgres>; 4] = [
        update! { for c in Claim where c.id == 1 && !(c.state in Closed.map(|s| s.state)) set c.payouts = 1 },
        update! { for c in Claim where Closed.all(|s| s.state != c.state) set c.payouts = 1 },
        update! { for c in Claim where Excluded.filter(|e| e.word == c.state).count() == 0 set c.payouts = 1 },
        delete! { for c in Claim where !Closed.any(|s| s.state == c.state) },
    ];
    let (mut first, mut second) = (database.connect(), database.connect());
    for (write, (state, expected)) in writes.iter().flat_map(|write| [(write, ("paid", 0)), (write, ("seen", 1))]) {
        first.batch_execute("DELETE FROM claim; INSERT INTO claim VALUES (1, 'open', 0)").unwrap();
        let mut holder = first.transaction().unwrap();
        update! { for c in Claim where true set c.state = #state }.run(&mut holder).unwrap();
        let written = std::thread::scope(|scope| {
            let waiter = scope.spawn(|| write.run(&mut second).unwrap());
            let waits = "SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))";
            while !waiter.is_finished() && holder.query(waits, &[]).unwrap().is_empty() {}
            holder.commit().unwrap();
            waiter.join().unwrap()
        });
        assert_eq!(written, expected, "{}", write.sql());
    }
}
