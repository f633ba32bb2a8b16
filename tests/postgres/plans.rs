//! Equality on nullable keys over a million rows. `IS NOT DISTINCT FROM` would allow neither a hash join nor an index.

use nrc_runtime::{Error, Explanation, query, schema};
use nrc_workspace::scratch::Scratch;

schema! { mod db = postgres("tests/postgres/plans.sql"); }
use db::{Device, Reading};

#[track_caller]
fn assert_hashed(plan: &Explanation) {
    let text = plan.to_string();
    assert!((text.contains("Hash Cond") || text.contains("Merge Cond")) && !text.contains("Nested Loop"), "{plan}");
}

#[track_caller]
fn assert_indexed(plan: &Explanation) {
    let text = plan.to_string();
    assert!(text.contains("Index Cond") && !text.contains("Seq Scan on reading"), "{plan}");
}

#[test]
fn nullable_keys_use_hash_joins_and_indexes() -> Result<(), Error> {
    let database = Scratch::new(include_str!("plans.sql"));
    let client = &mut database.connect();

    for (sensor, label) in [(Some(7), Some("r7")), (None, None)] {
        let by_number = query! { for r in Reading where r.sensor == #sensor yield r.id };
        let by_text = query! { for r in Reading where r.label == #label yield r.id };
        for lookup in [by_number, by_text] {
            assert_indexed(&lookup.explain(client)?);
            assert_eq!(lookup.run(client)?.len(), 10);
        }
    }

    let by_number = query! { (for d in Device for r in Reading where r.sensor == d.sensor yield r.id).count() };
    let by_text = query! { (for d in Device for r in Reading where r.label == d.label yield r.id).count() };
    for join in [by_number, by_text] {
        assert_hashed(&join.explain(client)?);
        assert_eq!(join.run(client)?, 1_000_000);
    }
    assert_hashed(&query! { Device.filter(|d| !Reading.any(|r| r.sensor == d.sensor)).count() }.explain(client)?);

    for id in [7, 100_000] {
        let joined =
            query! { for d in Device where d.id == #id for r in Reading where r.sensor == d.sensor yield r.id };
        assert_indexed(&joined.explain(client)?);
        assert_eq!(joined.run(client)?.len(), 10);
        let nested = query! { for d in Device where d.id == #id yield Reading.filter(|r| r.sensor == d.sensor) };
        assert_indexed(&nested.explain(client)?);
        assert_eq!(nested.run(client)?[0].len(), 10);
    }
    Ok(())
}
