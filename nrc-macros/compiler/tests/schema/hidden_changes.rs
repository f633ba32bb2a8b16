//! Ways in which a script for PostgreSQL loses a key or a NOT NULL without plainly saying so.

use super::sources::Folder;
use super::{assert_errors, lines, read};
use nrc_compiler::schema::{Table, source::Source};
use nrc_compiler::types::Engine::Postgres;

const TABLE: &str = "create table t (e text not null, constraint k unique (e));";
const DROP: &str = "alter table t drop constraint k";
const BOTH: &str = "t.e t(e)";
const TWINS: &str = "create schema a; create table a.t (e text not null constraint k unique);";

/// What the planner may rely on: `t.e` for a NOT NULL, and `t(e)` for a key.
fn trusted(tables: &[Table]) -> String {
    let mut facts = Vec::new();
    for table in tables {
        let name = table.namespace.iter().map(|it| format!("{it}.")).collect::<String>() + &table.sql_name;
        facts.extend(table.columns.iter().filter(|it| !it.nullable).map(|it| format!("{name}.{}", it.sql_name)));
        for key in table.keys.iter().filter(|key| key.holds_in_queries) {
            let columns: Vec<_> = key.columns.iter().map(|(at, _)| &*table.columns[*at].sql_name).collect();
            facts.push(format!("{name}({})", columns.join(", ")));
        }
    }
    facts.join(" ")
}

/// Each script comes after `start`, and has `DROP` for `<drop>`.
#[track_caller]
fn assert_trusted(start: &str, cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|(script, expected)| {
        let found = read(Postgres, &[start, script].concat().replace("<drop>", DROP)).map(|tables| trusted(&tables));
        (found.as_deref() != Ok(*expected)).then(|| format!("{script}\n  gave {found:?}, not {expected:?}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn a_quoted_body_is_unescaped() {
    assert_trusted(
        TABLE,
        &[
            (r"do E'begin\n<drop>;\nend'", "t.e"),
            ("do 'begin execute ''alter table t add b int not null''; end'", BOTH),
            (r"do U&'begin\000a<drop>; end'", "t.e"),
            ("do 'begin raise notice ''--''; <drop>; end'", "t.e"),
            ("do 'begin '\n'<drop>; end'", "t.e"),
            ("do 'begin alter table t add b text default ''x'' not null; end'", "t.e t.b t(e)"),
            (r"do E'begin\nif f() then alter table t add b int not null; end if;\nend'", BOTH),
            (
                &format!("{TWINS} do 'begin perform set_config(''search_path'', ''a'', false); <drop>; end'"),
                "a.t.e t.e t(e)",
            ),
        ],
    );
    assert_errors(Postgres, &[("do 'begin raise notice ''é'''''''''';\nalter table u add a int; end'", "2: no table")]);
}

#[test]
fn only_a_quoted_part_of_a_string_is_one_name() {
    let execute =
        |string: &str| format!("create procedure p() language plpgsql as $$ begin execute {string}; end $$; call p()");
    assert_trusted(
        TABLE,
        &[
            (&execute("'alter table ' || a"), ""),
            (&execute("'alter table t' || a"), ""),
            (&execute("'analyze ' || a"), ""),
            (&execute("'drop index ' || a || '_old'"), ""),
            (&execute("format('alter table %s', a)"), ""),
            (&execute("format('create table %I %s', a, b)"), ""),
            (&execute("format('analyze %2$s', quote_ident(a), b)"), ""),
            (&execute("format('analyze %s', quote_ident(a))"), BOTH),
            (&execute("format('comment on table %I is %L', a, b)"), BOTH),
            (&execute("'analyze ' || r.oid::regclass"), BOTH),
            (&execute("'drop index ' || quote_ident(a) || '_old'"), BOTH),
        ],
    );
    let long = format!("create table t (e text not null); create unique index {}_idx on t (e);", "a".repeat(66));
    assert_trusted(&long, &[(&execute("format('drop index %I_idx', a)"), "t.e")]);
}

#[test]
fn a_domain_gives_its_column_a_type_but_no_fact() {
    const DOMAIN: &str = "create domain d as int not null; create table s (a d, b d not null);";
    const COPY: &str = "create table t as select s.a from (select 1) x left join s on false";
    assert_trusted(DOMAIN, &[(COPY, "s.b")]);
    assert_eq!(lines(Postgres, &[DOMAIN, COPY].concat()), ["S(a: i32, b: i32)", "T(a: i32)"]);
}

#[test]
fn a_routine_may_run_without_being_named() {
    let start = format!("{TABLE} create function f_1(int, int) returns int as $$ <drop>; select 1 $$ language sql;");
    assert_trusted(
        &start,
        &[
            ("do $$ begin execute 'select f_' || i || '(1, 1)'; end $$", ""),
            ("do $$ begin execute format('select %I(1, 1)', n); end $$", "t.e"),
            ("do $$ begin execute format('select %I_2(1, 1)', n); end $$", BOTH),
            ("do $$ begin for r in execute q loop null; end loop; end $$", "t.e"),
            ("do language plpython3u $$ plpy.execute('select f_1(1, 1)') $$", "t.e"),
            ("create aggregate g(int) (sfunc = f_1, stype = int)", BOTH),
            ("create aggregate g(int) (sfunc = f_1, stype = int); select g(1)", "t.e"),
            ("create operator ### (function = f_1, leftarg = int, rightarg = int); select 1 ### 1", "t.e"),
            ("create function g(a int = f_1(1, 1)) returns int return a; select g()", "t.e"),
        ],
    );
    const MAKER: &str = "create procedure p() language plpgsql as $$ begin
        execute format('create function f() returns void language sql
        as $f$ alter table %I drop constraint k $f$', n); end $$; call p();";
    assert_trusted(&[TABLE, MAKER].concat(), &[("", BOTH), ("select f()", "")]);
}

#[test]
fn a_name_that_may_mean_either_table_doubts_both() {
    assert_trusted(
        &[TABLE, TWINS].concat(),
        &[
            ("set local search_path = a; <drop>", ""),
            ("begin; set local search_path = a; <drop>; commit", "a.t.e t.e t(e)"),
            ("set search_path = E'\\x61'; <drop>", "a.t.e t.e t(e)"),
            ("do $$ begin x := set_config('search_path', 'a', false); <drop>; end $$", ""),
            (
                "create function f() returns text as $$ begin return set_config('search_path', 'a', false); end $$
                language plpgsql; select f(); <drop>",
                "",
            ),
            ("select set_config(n, 'a', false) from settings; <drop>", ""),
            ("select set_config('app.' || n, 'a', false) from settings; <drop>", "a.t.e a.t(e) t.e"),
            ("update pg_settings set setting = 'a' where name = 'search_path'; <drop>", ""),
            ("set search_path = a;\n\\c\n<drop>", ""),
            ("alter role r set search_path = a;\n\\c\n<drop>", ""),
        ],
    );
}

#[test]
fn a_table_that_may_be_made_in_either_schema_is_unsure() {
    assert_trusted(
        "",
        &[
            (&format!("set search_path = app, public; {TABLE}"), ""),
            (&format!("set search_path = app, pg_catalog; {TABLE}"), "app.t.e app.t(e)"),
            (&format!("create schema app; set search_path = app, public; {TABLE}"), "app.t.e app.t(e)"),
            (
                &format!(
                    "{TABLE} set search_path = app, public;
                    create table if not exists t (e text constraint k unique); <drop>"
                ),
                "",
            ),
            (
                &format!("create schema authorization current_user; {TABLE} create table public.u (a int not null)"),
                "u.a",
            ),
        ],
    );
}

#[test]
fn a_path_may_last_into_the_next_file() {
    let folder = Folder::new("lasting-path");
    for (end, expected) in [
        ("set search_path = a", ""),
        ("set search_path = a; reset search_path", "a.t.e a.t(e) t.e"),
        ("select set_config('search_path', '', false)", "a.t.e a.t(e) t.e"),
    ] {
        folder.write("m/1_a.sql", [TABLE, TWINS, end].concat());
        folder.write("m/2_b.sql", DROP);
        let source = Source::open(&folder.0, "m").unwrap();
        let tables = nrc_compiler::schema::read(Postgres, &source, &nrc_compiler_sqlite::Linked).unwrap();
        assert_eq!(trusted(&tables), expected, "{end}");
    }
}

#[test]
fn cascade_reaches_through_what_is_not_followed() {
    const GENERATED: &str =
        "create schema x; create function x.f(int) returns int immutable return $1; create domain d int;
        create table t (a int not null, g int not null generated always as (x.f(a)) stored unique,
            h int not null generated always as (a::d) stored unique);";
    assert_trusted(
        GENERATED,
        &[
            ("drop schema x cascade", "t.a"),
            ("alter function x.f rename to h; drop function x.h cascade", "t.a"),
            ("drop domain d cascade", "t.a"),
        ],
    );
    const COLLATED: &str = "create schema x; create collation x.c from \"C\";
        create table t (e text not null); create unique index on t (e collate x.c);";
    assert_trusted(
        COLLATED,
        &[
            ("drop schema x cascade", "t.e"),
            ("alter collation x.c rename to d; drop collation x.d cascade", "t.e"),
            ("drop view if exists v cascade", BOTH),
        ],
    );
    assert_trusted(
        "",
        &[
            (
                "create schema x; create extension citext schema x;
                create table t (e x.citext not null unique, a int not null); drop schema x cascade",
                "t.a",
            ),
            (
                "create type r as range (subtype = int);
                create table t (a int not null, m r_multirange, unique (a) include (m)); drop type r cascade",
                "t.a",
            ),
        ],
    );
}

#[test]
fn psql_decides_which_statements_run() {
    assert_trusted(
        TABLE,
        &[
            (r"select 1 \; <drop>", "t.e"),
            (r"\echo 'a \\ b' \\ <drop>", "t.e"),
            (r"select 'analyze t' from pg_class union all select '<drop>' \gexec", "t.e"),
            (r"select '<drop>'; \gexec", "t.e"),
            (r"values ('<drop>') \gexec", ""),
            ("\\q\nalter table t add a int primary key;", BOTH),
            (r"alter table t add a int primary key \r", BOTH),
            ("\\set AUTOCOMMIT off\nalter table t add a int primary key; rollback;", BOTH),
            ("\\set AUTOCOMMIT off\nalter table t add a int primary key;", BOTH),
            ("\\set AUTOCOMMIT off\nalter table t add a int primary key; commit;", "t.e t.a t(a) t(e)"),
        ],
    );
}

#[test]
fn the_sequence_of_a_column_may_hold_a_name() {
    let index = |name: &str| format!("create unique index if not exists {name} on t (a)");
    let start = "create table t (a serial, b int generated always as identity (sequence name s));";
    assert_trusted(start, &[(&index("t_a_seq"), "t.a t.b"), (&index("s"), "t.a t.b"), (&index("i"), "t.a t.b t(a)")]);
}

#[test]
fn an_edit_of_the_catalogue_or_a_rule_doubts_the_table() {
    assert_trusted(
        TABLE,
        &[
            ("update only pg_attribute set attnotnull = false", ""),
            ("with x as (select 1) update pg_attribute set attnotnull = false", ""),
            ("with x as (delete from pg_catalog.pg_index returning 1) select 1", ""),
            ("select 1 from pg_attribute for update", BOTH),
            ("create rule \"_RETURN\" as on select to t do instead select null::text e", ""),
            ("create rule r as on insert to t do instead nothing", BOTH),
        ],
    );
}
