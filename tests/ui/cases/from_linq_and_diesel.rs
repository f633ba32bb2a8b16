use nrc_shop::*;

fn main() {
    query! { from i in Item where i.stock > 0 select i };
    query! { for i in Item orderby i.name yield i };
    query! { for i in Item order by i.name descending yield i };
    query! { for i in Item yield new { i.name, i.stock } };
    query! { for i in Item yield { title = i.name } };
    query! { Item.Where(|i| i.stock > 0) };
    query! { Item.filter(i => i.stock > 0) };
    query! { Item.any() };
    query! { Item.count(|i| i.stock > 0) };
    query! { Item.sum(|i| i.stock) };
    query! { Item.filter(|i| i.stock.eq(0)) };
    query! { Item.filter(|i| i.note.is_null()) };
    query! { Item.filter(|i| [1, 2].contains(i.stock)) };
    query! { Item.select(|i| i.name) };
    query! { Item.order_by(|i| i.name) };
    query! { Item.limit(3) };
    query! { Item.load(conn) };
    query! { Item::table.count() };
    query! { Item.name };
}
