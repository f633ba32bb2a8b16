use nrc_shop::*;

fn main() {
    let value = 1;
    let _ = value;
    query! { for i in Item yield i.stok };
    query! { for i in Item yield i.colour };
    query! { for i in Item where i.name == 5 yield i };
    query! { for i in Item where i.stock == "5" yield i };
    query! { for i in Item where i.unit_price > 5 yield i };
    query! { for i in Item yield i.unit_price * i.stock };
    query! { for i in Item where i.maker_id < 5 yield i };
    query! { for i in Item yield i.maker_id + 1 };
    query! { for i in Item where i.note.contains("x") yield i };
    query! { for i in Item where i.name.is_some() yield i };
    query! { Item.first().name };
    query! { Item.map(|i| i.maker_id).sum() };
    query! { Item.max() };
    query! { for i in Item yield i.stock.sum() };
    query! { for i in Item yield if i.stock > 0 { i.name } else { i.note } };
    query! { for i in Item yield match i.note { Some(note) => note } };
    query! { for (a, b) in Item yield a };
    query! { for m in Maker where Item.filter(|i| i.maker_id == m.maker_id) yield m };
    query! { for m in Maker where m.maker_id == Item.map(|i| i.maker_id) yield m };
    query! { Item.map(|i| { i.name, i.stock }).union(Maker.map(|m| { m.name, })) };
    query! { Item.group_by(|i| i.maker_id).map(|key, items| key) };
    query! { set { for m in Maker yield |i: Item| i.maker_id == m.maker_id }.count() };
    query! { for i in Item yield |n| n + i.stock };
    query! { let w = |f| f(f); w(w) };
    query! { for i in Item yield #value };
    query! { for i in Item yield i.name.collate("NOCASE") };
    query! { for i in Item yield 9223372036854775808 };
    query! { for s in Sale where s.state == "Open" yield s };
    query! { for s in Sale yield s.sale_id + 1 };
    query! { Setting };
    query! { in_stock(Maker) };
    query! { Item.filter(|i| cheaper_than(i)) };
    query! { Maker.filter(|m| cheaper_than(m, 1.0)) };
}
