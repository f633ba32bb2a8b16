use nrc_shop::*;

query_fn! { fn misspelt(i: Item) -> bool { i.stok > 0 } }
query_fn! { fn wrong_result(i: Item) -> bool { i.stock } }
query_fn! { fn forever(n: i64) -> i64 { forever(n) } }
query_fn! { fn captures(i: Item) -> bool { i.stock > #least } }
query_fn! { fn generic<T>(xs: Bag<T>) -> i64 { xs.count() } }
query_fn! { fn matches(i: Item) -> bool { true } }
query_fn! { extern fn untyped(x); }

fn main() {}
