use nrc_shop::*;

enum Sort {
    Name,
    Stock,
}

query_fn! { fn rank(sort: Sort) { match sort { Sort::Name => 1 } } }

fn main() {
    let sort = Sort::Stock;
    query! { for i in Item yield i.makr() };
    query! { for i in Item yield i.maker.name };
    query! { for i in Item yield i.maker().name };
    query! { for i in Item yield i.stock() };
    query! { Item.maker() };
    query! { for i in Item yield Maker.of(i) };
    query! { for m in Maker yield Item.of_owner(m) };
    query! { Item.of(Maker.get(1)) };
    query! { Item.get("one") };
    query! { Item.sorted_by_key(|i| i.name).get(0) };
    query! { Item.running() };
    query! { Item.sorted_by_key(|i| i.stock).map(|i| i.stock).join(", ") };
    query! { Item.map(|i| Reverse(i.stock)) };
    query! { for i in Item order by if i.stock > 0 { i.name } else { i.stock } yield i };
    query! { for i in Item let low = i.stock < 1; order by if low { i.name } else { i.stock } yield i };
    query! { for i in Item yield match #sort { Sort::Name => i.name, Sort::Stock => i.stock } };
    query! { for i in Item where #sort == Sort::Stok yield i };
    query! { for i in Item where i.stock < Limits::MAX yield i };
    query! { Item.map(|i| i.stock).reachable(|n| [n * 2]) };
    query! { Maker.map(|m| Item.of(m)).walk(2, |items| [items]) };
    query! { for i in Item yield [0].walk(2, |n| n..i.stock) };
    query! { Item.map(|i| i.stock) == [1, 2] };
    query! { for i in Item yield i.name.chars().rev() };
    query! { for i in Item yield i.stock.sqrt() };
}
