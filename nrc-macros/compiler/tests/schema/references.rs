//! Foreign keys. What is expected of PostgreSQL's valid scripts is what a server's catalogue shows after them.

use super::read;
use nrc_compiler::types::Engine::{self, Postgres, Sqlite};

const TARGET: &str = "CREATE TABLE p (id int PRIMARY KEY, u int UNIQUE);";
const PARTITIONED: &str = "CREATE TABLE p (id int PRIMARY KEY, u int UNIQUE);
    CREATE TABLE c (a int REFERENCES p, b int) PARTITION BY LIST (a);
    CREATE TABLE c1 PARTITION OF c FOR VALUES IN (1) PARTITION BY LIST (b);
    CREATE TABLE c11 PARTITION OF c1 DEFAULT;";

/// Each key is `table(columns) target(columns)`.
#[track_caller]
fn assert_keys(engine: Engine, ddl: &[&str], expected: &[&str]) {
    let mut keys = Vec::new();
    for table in read(engine, &ddl.concat()).unwrap() {
        for key in &table.references {
            let (own, other): (Vec<_>, Vec<_>) =
                key.columns.iter().map(|(at, to)| (&*table.columns[*at].sql_name, &**to)).unzip();
            let namespace = key.namespace.as_ref().map_or(String::new(), |namespace| format!("{namespace}."));
            keys.push(format!("{}({}) {namespace}{}({})", table.sql_name, own.join(", "), key.table, other.join(", ")));
        }
    }
    keys.sort();
    assert_eq!(keys, expected);
}

#[test]
fn postgres_keys_are_read_in_every_form() {
    assert_keys(
        Postgres,
        &[r#"CREATE SCHEMA s; CREATE TABLE s."P" (x int, "Y" int, PRIMARY KEY ("Y", x));
         CREATE TABLE c (a int, b int, FOREIGN KEY (a, b) REFERENCES s."P" MATCH FULL ON DELETE SET NULL (a));
         ALTER TABLE c ADD FOREIGN KEY (a, b) REFERENCES s."P" (x, "Y") NOT VALID"#],
        &["c(a, b) s.P(Y, x)", "c(a, b) s.P(x, Y)"],
    );
    assert_keys(
        Postgres,
        &["CREATE TABLE t (up int REFERENCES t DEFERRABLE, id int, PRIMARY KEY (id))"],
        &["t(up) t(id)"],
    );
    assert_keys(
        Postgres,
        &[TARGET, "CREATE TABLE c (a int REFERENCES p REFERENCES p (id)); ALTER TABLE c ADD b int REFERENCES p (u)"],
        &["c(a) p(id)", "c(b) p(u)"],
    );
    assert_keys(
        Postgres,
        &[
            TARGET,
            "CREATE TABLE c (a int REFERENCES p); CREATE TABLE heir () INHERITS (c);
         CREATE TABLE twin (LIKE c INCLUDING ALL); ALTER TABLE c ADD b int REFERENCES p",
        ],
        &["c(a) p(id)", "c(b) p(id)"],
    );
    assert_keys(
        Postgres,
        &[
            TARGET,
            "CREATE TABLE c (a int);
         DO $$ BEGIN IF NOT EXISTS (SELECT FROM pg_constraint WHERE conname = 'k') THEN
         ALTER TABLE c ADD CONSTRAINT k FOREIGN KEY (a) REFERENCES p; END IF; END $$",
        ],
        &["c(a) p(id)"],
    );
}

#[test]
fn postgres_keys_follow_renames() {
    assert_keys(
        Postgres,
        &[
            TARGET,
            "CREATE TABLE c (z int, a int REFERENCES p); ALTER TABLE c DROP z; ALTER TABLE c RENAME a TO b;
         ALTER TABLE p RENAME id TO n; ALTER TABLE p RENAME TO q; CREATE TABLE p (id int PRIMARY KEY);
         CREATE SCHEMA s; ALTER TABLE q SET SCHEMA s; ALTER SCHEMA s RENAME TO r",
        ],
        &["c(b) r.q(n)"],
    );
    assert_keys(
        Postgres,
        &[
            TARGET,
            "CREATE TABLE c (a int REFERENCES p, b int REFERENCES p);
         ALTER TABLE c RENAME CONSTRAINT c_a_fkey TO k; ALTER TABLE c DROP CONSTRAINT k",
        ],
        &["c(b) p(id)"],
    );
    assert_keys(
        Postgres,
        &[
            TARGET,
            "CREATE TABLE c (a int REFERENCES p); ALTER TABLE c RENAME TO old;
         CREATE TABLE c (a int REFERENCES p, b int REFERENCES p); ALTER TABLE c DROP CONSTRAINT c_a_fkey1",
        ],
        &["c(b) p(id)", "old(a) p(id)"],
    );
}

#[test]
fn postgres_keys_go_with_what_they_need() {
    assert_keys(
        Postgres,
        &[
            TARGET,
            "CREATE TABLE c (FOREIGN KEY (a) REFERENCES p (u), a int REFERENCES p, b int CONSTRAINT k REFERENCES p);
         ALTER TABLE c DROP CONSTRAINT c_a_fkey, DROP CONSTRAINT IF EXISTS k",
        ],
        &["c(a) p(id)"],
    );
    assert_keys(
        Postgres,
        &[
            TARGET,
            "CREATE TABLE c (a int REFERENCES p, b int REFERENCES p (u), d int REFERENCES p);
         ALTER TABLE c DROP a; ALTER TABLE c ADD a int; ALTER TABLE p DROP u CASCADE; ALTER TABLE p ADD u int",
        ],
        &["c(d) p(id)"],
    );
    assert_keys(
        Postgres,
        &[TARGET, "CREATE TABLE c (a int REFERENCES p); DROP TABLE p CASCADE; CREATE TABLE p (id int PRIMARY KEY)"],
        &[],
    );
    assert_keys(
        Postgres,
        &[
            TARGET,
            "CREATE UNIQUE INDEX i ON p (id); CREATE UNIQUE INDEX j ON p (u);
         CREATE TABLE c (a int REFERENCES p (id), b int REFERENCES p (u));
         ALTER TABLE p DROP CONSTRAINT p_pkey CASCADE; DROP INDEX j CASCADE",
        ],
        &["c(b) p(u)"],
    );
    assert_keys(
        Postgres,
        &["CREATE TABLE p (id int PRIMARY KEY) PARTITION BY LIST (id); CREATE TABLE p1 PARTITION OF p DEFAULT;
         CREATE TABLE c (a int REFERENCES p); DROP TABLE p1 CASCADE"],
        &[],
    );
}

#[test]
fn partitions_share_their_parent_s_keys() {
    assert_keys(
        Postgres,
        &[PARTITIONED, "ALTER TABLE c RENAME a TO z"],
        &["c(z) p(id)", "c1(z) p(id)", "c11(z) p(id)"],
    );
    assert_keys(
        Postgres,
        &[PARTITIONED, "ALTER TABLE c DROP CONSTRAINT c_a_fkey; ALTER TABLE c1 ADD FOREIGN KEY (b) REFERENCES p (u)"],
        &["c1(b) p(u)", "c11(b) p(u)"],
    );
    assert_keys(
        Postgres,
        &[PARTITIONED, "ALTER TABLE c DETACH PARTITION c1; ALTER TABLE c DROP CONSTRAINT c_a_fkey"],
        &["c1(a) p(id)", "c11(a) p(id)"],
    );
    assert_keys(
        Postgres,
        &[
            PARTITIONED,
            "ALTER TABLE c RENAME CONSTRAINT c_a_fkey TO k; ALTER TABLE c DETACH PARTITION c1;
         ALTER TABLE c1 DROP CONSTRAINT c_a_fkey",
        ],
        &["c(a) p(id)"],
    );
    assert_keys(
        Postgres,
        &[
            PARTITIONED,
            "CREATE TABLE d (b int REFERENCES p, a int REFERENCES p); ALTER TABLE c ATTACH PARTITION d DEFAULT;
         ALTER TABLE c DROP CONSTRAINT c_a_fkey",
        ],
        &["d(b) p(id)"],
    );
    assert_keys(
        Postgres,
        &["CREATE TABLE p (id int PRIMARY KEY) PARTITION BY LIST (id); CREATE TABLE p1 PARTITION OF p DEFAULT;
         CREATE TABLE c (a int REFERENCES p1); ALTER TABLE p RENAME id TO n"],
        &["c(a) p1(n)"],
    );
}

#[test]
fn a_target_may_come_later_or_never() {
    let ddl = "CREATE TABLE c (a int REFERENCES p, b int REFERENCES absent (id), d int REFERENCES p (absent));";
    for engine in [Sqlite, Postgres] {
        assert_keys(engine, &[ddl, TARGET], &["c(a) p(id)"]);
        let tables = read(engine, ddl).unwrap();
        assert_eq!(tables[0].columns[1].refers_to.as_deref(), Some("absent"));
    }
}

#[test]
fn sqlite_keys_spell_their_targets_as_those_are_defined() {
    assert_keys(
        Sqlite,
        &["CREATE TABLE c (A int, b int, FOREIGN KEY (a, B) REFERENCES PAIR, FOREIGN KEY (a, b) REFERENCES pair (x, y));
         CREATE TABLE Pair (X int, Y int, PRIMARY KEY (y, x)); ALTER TABLE c ADD half int REFERENCES pair"],
        &["c(A, b) Pair(X, Y)", "c(A, b) Pair(Y, X)"],
    );
    assert_keys(
        Sqlite,
        &["CREATE TABLE t (id INTEGER PRIMARY KEY); ALTER TABLE t ADD up int REFERENCES T (ID);
         ALTER TABLE t RENAME TO u; ALTER TABLE u RENAME id TO n"],
        &["u(up) u(n)"],
    );
    assert_keys(Sqlite, &["CREATE TABLE p (x); CREATE TABLE c (a REFERENCES p, b REFERENCES p (rowid))"], &[]);
}
