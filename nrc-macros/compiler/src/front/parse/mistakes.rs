//! Syntax errors that say what to write, for habits brought from SQL, LINQ and Diesel.

use super::{Place, next_word};
use crate::error::{Result, fail};
use crate::ir::syntax::Method;
use proc_macro2::Span;
use syn::Token;
use syn::parse::ParseStream;

const OPEN_RANGE: &str = "a range needs both its ends; for one alone, write `x < high` or `x >= low`";

pub(super) fn expect_range_end(input: ParseStream, dots: Span) -> Result<()> {
    let is_clause = next_word(input).is_some_and(|word| ["for", "where", "let", "yield"].contains(&&*word));
    let is_punctuation =
        input.peek(Token![,]) || input.peek(Token![;]) || input.peek(Token![&&]) || input.peek(Token![||]);
    if input.is_empty() || is_clause || is_punctuation { fail(dots, OPEN_RANGE) } else { Ok(()) }
}

/// Fails at the next token unless `found`.
pub(super) fn expect(input: ParseStream, found: bool, expected: &str) -> Result<()> {
    if found {
        return Ok(());
    }
    fail(input.span(), after_expression(input).unwrap_or_else(|| format!("expected {expected}")))
}

pub(super) fn expect_end(input: ParseStream) -> Result<()> {
    expect(input, input.is_empty(), "an operator or the end of the expression")
}

/// Advice for a token that cannot follow an expression.
fn after_expression(input: ParseStream) -> Option<String> {
    let advice = match next_word(input).map(|word| word.to_lowercase()).as_deref() {
        Some("and") => "write `&&` for `and`",
        Some("or") => "write `||` for `or`",
        Some("not") => "write `!(x in xs)` for `not in`, and `!` for any other `not`",
        Some("is") => "test for NULL with `.is_none()` or `.is_some()`",
        Some("like" | "ilike") => "write `.contains(text)`, `.starts_with(text)` or `.like(pattern)`",
        Some("between") => "write `low <= x && x <= high` for `between`",
        Some("equals") => "write `==` for `equals`",
        Some("select") => "write `yield` for `select`",
        Some("from") => "write `for x in Table` for `from`",
        Some("join" | "inner" | "on") => "a join is a second generator: `for b in B where b.a_id == a.id`",
        Some("left") => "a left join is written `for b in B.filter(|b| b.a_id == a.id).or_none()`",
        Some("group" | "having") => "group in the generator: `for (key, rows) in Table.group_by(|x| x.column)`",
        Some("orderby" | "order_by" | "sort") => "write `order by key`",
        Some("descending") => "write `desc`",
        Some("ascending") => "write `asc`",
        Some("union") => "write `a.union(b)` or `a.union_all(b)`, with each comprehension in parentheses",
        Some("if") => "write `where` for a comprehension's condition",
        Some("for" | "where" | "order" | "limit" | "offset") if next_word(input)?.starts_with(char::is_lowercase) => {
            "clauses go in this order: `for`, `where` and `let`; `order by`; `limit`; `offset`; and last `yield`"
        }
        Some("for" | "where" | "order" | "limit" | "offset" | "yield" | "in" | "desc" | "asc")
            if next_word(input)?.starts_with(char::is_uppercase) =>
        {
            "keywords are written in lower case"
        }
        _ if input.peek(Token![=>]) => "a function is written `|x| value`",
        _ if input.peek(Token![=]) => "write `==` to compare",
        _ if input.peek(Token![?]) => "`?` is not available in a query; use `.and_then(|x| …)` or `.map(|x| …)`",
        _ if input.peek(Token![,]) && input.peek3(Token![in]) => {
            "each generator has its own `for`: write `for` for `,`"
        }
        _ if input.peek(Token![,]) => "several values go in a tuple, `(a, b)`, or in a record, `{ x.a, x.b }`",
        _ if input.peek(Token![;]) => "remove this `;`: only a `let` ends with one",

        _ => return None,
    };
    Some(advice.to_owned())
}

/// Refuses a word of another language at the start of an expression, unless it could be a variable there.
pub(super) fn foreign_opening(input: ParseStream, place: Place) -> Result<()> {
    let Some((word, rest)) = input.cursor().ident() else { return Ok(()) };
    let follower = rest.ident().map(|(ident, _)| ident.to_string());
    let continuations = "in as for where let yield order limit offset asc desc set on returning";
    let has_operand = follower.is_some_and(|word| continuations.split(' ').all(|it| it != word))
        || rest.punct().is_some_and(|(star, rest)| {
            star.as_char() == '*' && rest.ident().is_some_and(|(from, _)| from.to_string().eq_ignore_ascii_case("from"))
        });
    let advice = match word.to_string().to_lowercase().as_str() {
        "select" | "from" if has_operand => "a query is written `for x in Table where condition yield x.column`",
        "not" if has_operand => "write `!` for `not`",
        "distinct" if has_operand => "write `set { for … yield … }` or `.distinct()` to drop duplicates",
        "case" if has_operand => "write `if condition { a } else { b }` or `match` for `case`",
        "new" if place == Place::Elsewhere && word == "new" && rest.group(proc_macro2::Delimiter::Brace).is_some() => {
            "a record is written `{ x.a, b: value }`, without `new`"
        }
        _ => return Ok(()),
    };
    fail(word.span(), advice)
}

/// Refuses a comma after the last sort key. It cannot be allowed, as `limit (n)` would then be both a key and a clause.
pub(super) fn refuse_last_comma(input: ParseStream, comma: Span) -> Result<()> {
    let starts_count =
        input.peek2(syn::Lit)
            || input.peek2(Token![#])
            || input.peek2(syn::Ident)
                && input.cursor().ident().and_then(|(_, rest)| rest.ident()).is_some_and(|(word, _)| {
                    ["asc", "desc", "limit", "offset"].iter().all(|follower| word != follower)
                });
    match next_word(input).as_deref() {
        Some("yield") => {}
        Some("limit" | "offset") if starts_count => {}
        _ => return Ok(()),
    }
    fail(comma, "remove this `,`: none follows the last key of `order by`")
}

/// The error for a token that starts no expression.
pub(super) fn no_expression<T>(input: ParseStream) -> Result<T> {
    let message = if input.peek(Token![&]) {
        "a query has no references; remove the `&`"
    } else if input.peek(Token![*]) {
        "a query has no `*` here; `yield x` gives the whole row, and nothing needs dereferencing"
    } else if input.peek(Token![?]) || input.peek(Token![$]) || input.peek(Token![@]) || input.peek(Token![:]) {
        "a parameter is written `#name`, where `name` is a Rust variable"
    } else if input.peek(Token![..]) {
        OPEN_RANGE
    } else if input.peek(Token![let]) {
        "`let` can only open a block or an `if`; test several patterns as `if let (Some(a), Some(b)) = (x, y) && …`"
    } else if input.peek(syn::Lifetime) {
        "text goes in double quotes"
    } else {
        "expected an expression, such as `x.field`, `#value` or `for x in Table yield x`"
    };
    fail(input.span(), message)
}

/// The method with this name and number of arguments.
pub(in crate::front) fn method(name: &str, arguments: usize, span: Span) -> Result<Method> {
    let named = || Method::ALL.iter().copied().filter(|method| method.name() == name);
    if let Some(method) = named().find(|method| method.arity() == arguments) {
        return Ok(method);
    }
    if let Some(method) = named().next() {
        let advice = match method {
            Method::Count => "; to count some of the elements, write `.filter(|x| condition).count()`".to_owned(),
            Method::Sum | Method::Avg => format!("; write `.map(|x| value).{name}()`"),
            Method::First => "; write `.find(|x| condition)`".to_owned(),
            Method::Join => "; two tables are joined by a second generator: `for a in A for b in B where …`".to_owned(),
            Method::Any => "; to test for any element at all, write `!xs.is_empty()`".to_owned(),
            _ => String::new(),
        };
        return fail(
            span,
            format!("wrong number of arguments: `{name}` is called as `.{name}({})`{advice}", method.usage()),
        );
    }
    let advice = match name {
        "eq" | "ne" | "lt" | "le" | "gt" | "ge" | "and" => {
            "use the operators `==`, `!=`, `<`, `<=`, `>`, `>=` and `&&`"
        }
        "eq_any" | "is_in" => "write `x in xs`",
        "is_null" => "write `.is_none()`",
        "is_not_null" => "write `.is_some()`",
        "expect" | "unwrap_or_default" | "unwrap_or_else" => {
            "write `.unwrap()` or `.unwrap_or(default)`, or use `match`"
        }
        "of" => "the rows that refer to one row are `Table.of(row)`",
        "iter" | "into_iter" | "collect" | "clone" | "cloned" | "copied" | "as_ref" | "as_deref" | "to_owned"
        | "into" => "a query needs no such conversion; remove it",
        "select" | "Select" => "write `.map(|x| value)`",
        "Where" => "write `.filter(|x| condition)`",
        "order" | "order_by" | "OrderBy" => "write `for x in xs order by x.key yield x`",
        "sort" | "sort_by" | "sort_by_key" | "sorted" | "rev" => {
            "write `.sorted_by_key(|x| x.key)`, with `Reverse(x.key)` for the opposite order"
        }
        "windows" => "write `.trailing(n)`, `.with_previous()` or `.with_next()`",
        "limit" => "write `.take(n)`",
        "offset" => "write `.skip(n)`",
        "inner_join" | "left_join" => "a join is a second generator: `for a in A for b in B where …`",
        "load" | "run" | "execute" | "fetch_all" => "run the query outside the macro: `query! { … }.run(&conn)`",
        "to_lowercase" => "the engines agree only on ASCII; write `.to_ascii_lowercase()`",
        "to_uppercase" => "the engines agree only on ASCII; write `.to_ascii_uppercase()`",
        "weekday" => "write `.iso_weekday()`, in which Monday is 1",
        "date_naive" => "write `.date()`",
        "weeks" => "write `(7 * n).days()`",
        "years" => "write `(12 * n).months()`",
        "chars" => super::chars::USAGE,
        "trim_start" => "write `.trim_ascii_start()`",
        "trim_end" => "write `.trim_ascii_end()`",
        "pow" => "write `(x as f64).powi(n)`",
        "trim" => "write `.trim_ascii()`",
        _ => {
            return fail(
                span,
                match crate::error::nearest(name, Method::ALL.iter().map(|method| method.name())) {
                    Some(near) => format!("there is no method `{name}`; did you mean `{near}`?"),
                    None => format!(
                        "there is no method `{name}` in a query; a Rust expression goes in `#(…)`, \
                         and a function in a field is called as `(x.{name})(…)`"
                    ),
                },
            );
        }
    };
    fail(span, format!("there is no method `{name}`; {advice}"))
}
