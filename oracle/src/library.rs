//! The functions that every query may call, and the meaning of those that are the engine's.

use crate::value::Value;
use nrc_compiler::ir::native::{Foreign, Piece, Spelling};

/// As `query_fn!` takes them. Both engines read each template alike.
pub const LIBRARY: &str = r#"
    pub fn keep(items, test) { for item in items where test(item) yield item }
    pub fn compose(f, g) { |x| g(f(x)) }
    pub fn matching(xs, key, wanted) { keep(xs, compose(key, |k| k == wanted)) }
    pub extern fn nullif(value: i64, unwanted: i64) -> Option<i64>;
    #[sql = "{b} % 7 - {a} % 5 - {b} % 2"]
    pub extern fn scramble(a: i64, b: i64) -> i64;
    #[sql = "{value} IS NULL OR {otherwise}"]
    pub extern fn is_missing_or(value: Option<i64>, otherwise: bool) -> bool;
    #[sql = "'{{?1$1' || {text}"]
    pub extern fn marked(text: String) -> String;
    #[sql = "max({values} % 100) - min({values} % 100)"]
    pub extern fn spread(values: Bag<i64>) -> Option<i64>;
    #[sql = "count(*) + count({values}) + 1"]
    pub extern fn tally(values: Bag<Option<i64>>) -> i64;
    #[sql = "coalesce(max({values}), {fallback})"]
    pub extern fn greatest_or(fallback: i64, values: Bag<i64>) -> i64;
"#;

/// The name, or the template with the position of each parameter.
fn sql(function: &Foreign) -> String {
    let spell = |piece: &Piece| match piece {
        Piece::Text(text) => text.clone(),
        Piece::Parameter(at) => format!("#{at}"),
    };
    match &function.spelling {
        Spelling::Name(name) => name.to_string(),
        Spelling::Template(pieces) => pieces.iter().map(spell).collect(),
    }
}

/// It takes and gives values as SQL has them: NULL is undefined, and nothing is an option.
pub fn call(function: &Foreign, operands: &[Value]) -> Value {
    use Value::{Bag, Bool, Int, Text, Undefined};
    let numbers = |items: &[Value]| -> Vec<i64> {
        items.iter().filter_map(|item| if let Int(number) = item { Some(*number) } else { None }).collect()
    };
    match (&*sql(function), operands) {
        ("nullif", [value, unwanted]) if value != unwanted => value.clone(),
        ("#1 % 7 - #0 % 5 - #1 % 2", [Int(a), Int(b)]) => Int(b % 7 - a % 5 - b % 2),
        ("#0 IS NULL OR #1", [Undefined, _]) => Bool(true),
        ("#0 IS NULL OR #1", [_, otherwise]) => otherwise.clone(),
        ("'{?1$1' || #0", [Text(text)]) => Text(format!("{{?1$1{text}").into()),
        ("max(#0 % 100) - min(#0 % 100)", [Bag(items)]) => {
            let remainders = || numbers(items).into_iter().map(|number| number % 100);
            remainders().max().zip(remainders().min()).map_or(Undefined, |(most, least)| Int(most - least))
        }
        ("count(*) + count(#0) + 1", [Bag(items)]) => Int((items.len() + numbers(items).len() + 1) as i64),
        ("coalesce(max(#1), #0)", [fallback, Bag(items)]) => {
            numbers(items).into_iter().max().map_or(fallback.clone(), Int)
        }
        ("nullif", _) => Undefined,
        _ if operands.contains(&Undefined) => Undefined,
        (sql, _) => panic!("`{sql}` does not apply to {}", Value::tuple(operands.to_vec())),
    }
}
