//! A few thousand random cases, and the cases that once failed.

use nrc_oracle::Engine;
use nrc_oracle::properties::Tester;

fn random_cases(engine: Engine) {
    Tester::with(engine, |tester| {
        if let Some(finding) = (0..4_000).find_map(|seed| tester.seed(seed)) {
            panic!("\n{}", tester.shrink(finding.seed).unwrap_or(finding));
        }
        println!("{}", tester.counts);
        assert_eq!(tester.counts.shortfalls(), [""; 0]);
    });
}

fn regressions(engine: Engine) {
    Tester::with(engine, |tester| {
        let failures = tester.replay(include_str!("regressions.txt"));
        assert!(failures.is_empty(), "\n{}", failures.join("\n"));
        assert_eq!(tester.counts.unused_rules(), [""; 0]);
    });
}

#[test]
fn random_cases_hold_on_sqlite() {
    random_cases(Engine::Sqlite);
}

#[test]
fn no_pass_loses_on_random_queries() {
    Tester::with(Engine::Sqlite, |tester| {
        tester.test_costs();
        if let Some(finding) = (0..300).find_map(|seed| tester.seed(seed)) {
            panic!("\n{}", tester.shrink(finding.seed).unwrap_or(finding));
        }
        assert_eq!(tester.counts.shortfalls(), [""; 0]);
    });
}

#[test]
fn regressions_hold_on_sqlite() {
    regressions(Engine::Sqlite);
}

#[cfg(feature = "postgres")]
#[test]
fn all_hold_on_postgres() {
    regressions(Engine::Postgres);
    random_cases(Engine::Postgres);
}
