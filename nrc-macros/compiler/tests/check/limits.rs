use super::{Form, expect, expect_types, result};
use nrc_compiler::limits;

/// Runs on a stack half the size of rustc's.
fn with_stack(test: fn()) {
    std::thread::Builder::new().stack_size(4 << 20).spawn(test).unwrap().join().unwrap();
}

/// `first`, then `next` for each of `1..=height`, with `$` for that number and `@` for the one before.
fn tower(first: &str, next: &str, height: usize) -> String {
    let floor = |at: usize| next.replace('$', &at.to_string()).replace('@', &(at - 1).to_string());
    first.to_owned() + &(1..=height).map(floor).collect::<String>()
}

#[test]
fn diamonds_of_calls_share_instances() {
    with_stack(|| {
        let functions = tower("fn f0(p) { p.legs }", "fn f$(p) { f@(p) + f@(p) }", 50);
        expect(&functions, Form::Query, result, &[("Pet.map(f50)", "Bag<i16>")]);
        let closures = tower("let f0 = |x| x.legs;", "let f$ = |x| f@(x) + f@(x);", 50);
        expect_types(&[(&format!("{closures} Pet.map(f50)"), "Bag<i16>"), (&format!("{closures} 1"), "i64")]);
    });
}

#[test]
fn the_deepest_syntax_fits_the_stack() {
    with_stack(|| {
        let (long, deep) = (limits::SYNTAX_DEPTH - 10, limits::NESTING - 5);
        expect_types(&[
            (&format!("1{}", " + 1u8".repeat(long)), "u8"),
            (&format!("Pet{}", ".filter(|p| true)".repeat(long)), "Bag<Pet>"),
            (&format!("{}1{}", "{ (".repeat(deep / 2), ") }".repeat(deep / 2)), "i64"),
            (&format!("{}1{}", "if true { 1 } else { ".repeat(deep), " }".repeat(deep)), "i64"),
            (&format!("[{}].count()", "1, ".repeat(20_000)), "i64"),
            (&format!("1{}", " + 1".repeat(5_000)), "error: too large"),
            (&format!("{}true", "!".repeat(5_000)), "error: nested too deeply"),
        ]);
    });
}

#[test]
fn what_grows_without_bound_is_refused() {
    with_stack(|| {
        expect_types(&[
            ("let w = |f| f(|x| f(x)); w(w)", "error: too large"),
            (
                &(tower("let f0 = |x| x;", "let f$ = |x| [x].map(f@).count();", 2_000) + "f2000(1)"),
                "error: nested calls",
            ),
            (&(tower("let f0 = || 1;", "let f$ = || f@() + f@();", 60) + "f60()"), "error: steps of type checking"),
            (&(tower("let a0 = 1;", "let a$ = (a@, a@);", 60) + "a60"), "error: parts in a type"),
            (&(tower("let a0 = 1;", "let a$ = Some(a@);", 5_000) + "a5000"), "error: levels in a type"),
            (
                &(tower("let a0 = 1; let b0 = 1;", "let a$ = (a@, a@); let b$ = (b@, b@);", 60) + "a60 == b60"),
                "error: too large",
            ),
            (&format!("#(xs: [({})])", "i64, ".repeat(limits::LIST_COLUMNS + 1)), "error: columns"),
        ]);
    });
}
