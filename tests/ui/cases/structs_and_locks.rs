use nrc_shop::*;

#[derive(nrc_runtime::QueryRecord)]
struct Card {
    name: String,
    rank: i32,
}

struct Plain {
    name: String,
}

fn main() {
    let card = Card { name: String::new(), rank: 1 };
    query! { for i in Item yield Card { i.name } };
    query! { for i in Item yield Card { i.name, rnak: 1 } };
    query! { for i in Item yield Card { ..i } };
    query! { for i in Item yield Card { rank: i.stock, ..i } };
    query! { for i in Item yield Plain { ..i } };
    query! { for i in Item yield { a: 1, ..i.stock } };
    query! { for c in Card yield c };
    update! { for i in Item where true set i = #(card: Card) };
    update! { for i in Item where true set i = 1 };
    update! { for i in Item where true set i = { stock: 1, }, i.stock = 2 };
    update! { for i in Item where true set i.stock ?= 1 };
    update! { for i in Item for m in Maker where true set i.name = m.name returning m.name };
    insert! { into Maker values { name: "a" } on conflict index "by_name" ignore };
    insert! { into Maker values { name: "a" } on conflict index by_name ignore };
    insert! { into Maker as m values { name: "a" } on conflict (name) update where true };
    query! { for i in Item lock m yield i };
    query! { for i in SoldOut lock i yield i };
    query! { for i in Item lock i limit 1 yield i };
    query! { for i in Item.take(3) lock i yield i };
    query! { for m in Maker yield (for i in Item.of(m) lock i yield i) };
}
