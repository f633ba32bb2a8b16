use nrc_shop::*;

fn main() {
    let (least, form) = (1, (1, 2));
    let _ = (least, form);
    query! { for i in Item where i.stock > least yield i };
    query! { for i in Item where i.stock > &#least yield i };
    query! { for i in Item where i.stock > #form.0 yield i };
    query! { for s in Sale where s.state == State::Open yield s };
    query! { for i in Item where i.stock > 0 };
    query! { for i in Item { i.name } };
    query! { for i in Item if i.stock > 0 yield i };
    query! { for i in Item let n = i.stock yield n };
    query! { for i in Item.iter() yield i };
    query! { for i in Item where 0 < i.stock < 9 yield i };
    query! { for i in Item where i.stock in 1..9 yield i };
    query! { for i in Item yield i.note.unwrap() };
    query! { for i in Item yield i.name.to_lowercase() };
    query! { for i in Item yield format!("{}", i.name) };
    query! { for i in Item yield if i.stock > 0 { i.name } };
    query! { for i in Item yield { i.name, i.stock + 1 } };
    query! { for i in Item for m in Maker yield { i.name, m.name } };
    query! { Item.len() };
    query! { Item.count };
    query! { Item[0] };
    query! { Item.fliter(|i| i.stock > 0) };
    query! {};
}
