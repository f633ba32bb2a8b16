//! A term that the checker would never give is an internal error, and no query with wrong rows.

use nrc_compiler::back::compile;
use nrc_compiler::expand::NoSqlite;
use nrc_compiler::ir::calculus::{Constant, Program, Ref, Statement, Term, Var};
use nrc_compiler::ir::types::{Base, Engine, Label, Type};

fn refusal(term: Term) -> String {
    let statement = Statement::Query(term.into());
    let program =
        Program { statement, hosts: Vec::new(), originals: Vec::new(), result: Some(Type::I64), questions: Vec::new() };
    compile(&program, Engine::Sqlite, &NoSqlite).unwrap_err().0
}

#[test]
fn an_ill_formed_term_is_an_internal_error() {
    let one = || Ref::new(Term::Constant(Constant::Int(1), Base::I64));
    let field = || Label::Name("size".into());
    for (term, words) in [
        (Term::Var(Var { id: 0, name: Some("x".into()) }), "the variable `x` is unbound"),
        (Term::Project(Term::Record(Vec::new()).into(), field()), "a record has no field `size`"),
        (Term::Project(one(), field()), "a value is no record"),
        (Term::Apply(one(), one()), "a value is no function"),
        (Term::Payload(one()), "a value is no option"),
        (Term::IsEmpty(one()), "a value is no collection"),
        (Term::Some(one()), "a value is no scalar"),
    ] {
        assert_eq!(refusal(term), format!("internal error in nrc: {words}; please report it with this query"));
    }
}
