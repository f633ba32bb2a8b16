use nrc_shop::*;

fn main() {
    #[allow(dead_code)]
    struct Line {
        name: String,
        stock: bool,
    }
    let (text, maybe) = ("7", Some(7_i64));
    query! { for i in Item where i.item_id == #text yield i };
    query! { for i in Item where i.item_id == #maybe yield i };
    query! { for i in Item where i.item_id in #text yield i };
    query! { for s in Sale where s.sale_id == s.buyer_id yield s };
    query! { for s in Sale where s.sale_id == #(BuyerId(1)) yield s };
    query! { for s in Sale order by s.state yield s };
    query! { for i in Item yield Line { i.name, i.stock } };
    query! { for i in Item yield Line { i.name } };
}
