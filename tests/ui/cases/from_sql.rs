use nrc_shop::*;

fn main() {
    query! { select name from Item };
    query! { SELECT * FROM Item };
    query! { for i in Item select i.name };
    query! { for i in Item where i.stock = 0 yield i };
    query! { for i in Item where i.stock <> 0 yield i };
    query! { for i in Item where i.stock > 0 and i.stock < 9 yield i };
    query! { for i in Item where i.stock < 1 OR i.stock > 9 yield i };
    query! { for i in Item where not i.name.is_empty() yield i };
    query! { for i in Item where i.name == 'x' yield i };
    query! { for i in Item where i.note is null yield i };
    query! { for i in Item where i.note == null yield i };
    query! { for i in Item where i.name like "a%" yield i };
    query! { for i in Item where i.stock between 1 and 9 yield i };
    query! { for i in Item where i.stock in (1, 2) yield i };
    query! { for i in Item where i.stock not in [1, 2] yield i };
    query! { for i in Item where i.item_id == ? yield i };
    query! { for i in Item where stock > 0 yield i };
    query! { for i in Item WHERE i.stock > 0 yield i };
    query! { for i in Item where i.stock yield i };
    query! { for i in Item yield i.UnitPrice };
    query! { for i in Item yield i.* };
    query! { for i in Item yield i.name, i.stock };
    query! { for i in Item yield i.name as title };
    query! { for i in Item yield i.name || "!" };
    query! { for i in Item yield distinct i.name };
    query! { for i in Item yield count(*) };
    query! { for i in Item yield case when i.stock > 0 then 1 else 0 end };
    query! { for i in Item yield i order by i.name };
    query! { for i in Item limit 3 order by i.name yield i };
    query! { for i in Item group by i.maker_id yield i };
    query! { for i in Item join m in Maker on i.maker_id == m.maker_id yield i };
    query! { for i in Item left join Maker yield i };
    query! { for i in Item, m in Maker yield i };
    query! { for i in Item yield i; };
}
