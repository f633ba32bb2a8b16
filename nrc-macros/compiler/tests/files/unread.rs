use super::{ENGINES, Project, mapped};
use nrc_compiler::front::check::check_text;
use nrc_compiler::front::parse::Form;
use nrc_compiler::schema::source::Source;
use std::rc::Rc;

const FIRST: (&str, &str) = ("1_a/up.sql", "CREATE TABLE a (x int);");
const STRAY: (&str, &str) = (
    "2_b/add_column.sql",
    "-- create table nothing\nALTER TABLE a ADD y int; CREATE TABLE IF NOT EXISTS \"b\"(x int);",
);

#[test]
fn an_error_for_something_missing_names_the_files_that_were_passed_over() {
    let names_it = |error: &str| error.contains("add_column.sql` was not read");
    let (project, later) =
        (Project::new([FIRST, STRAY]), Project::new([FIRST, STRAY, ("3_c/up.sql", "ALTER TABLE b ADD y int;")]));
    for engine in ENGINES {
        assert!(names_it(&mapped(engine, &project.source(), "B as C;").unwrap_err()));
        assert!(names_it(&mapped(engine, &project.source(), "A.y as z;").unwrap_err()));
        let tables = Vec::from_iter(mapped(engine, &project.source(), "").unwrap().into_iter().map(Rc::new));
        assert!(check_text(Form::Query, "A.map(|a| a.y)", &tables).is_err_and(|error| names_it(&error.to_string())));
        assert!(names_it(&mapped(engine, &later.source(), "").unwrap_err()));
    }
    assert!(Source::open(&Project::new([STRAY]).0, "m").is_err_and(|error| names_it(&error)));
}

#[test]
fn their_tables_are_known_by_name() {
    let tables = Project::new([FIRST, STRAY]).source().unread().tables();
    assert!(matches!(&tables[..], [(name, problem)] if name == "B" && problem.contains("add_column.sql")));
}

#[test]
fn a_long_list_starts_with_the_files_that_concern_tables() {
    let project = Project::new([FIRST, ("seeds/z.sql", STRAY.1)]);
    for number in 0..25 {
        std::fs::write(project.0.join(format!("m/seeds/{number}.sql")), "INSERT INTO a VALUES (1)").unwrap();
    }
    let note = project.source().unread().note();
    assert!(note.contains("z.sql") && note.contains(" and 6 more"), "{note}");
}
