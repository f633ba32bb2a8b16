use nrc_shop::*;

fn main() {
    query! { for i in Itme yield i };
    query! { for i in Item yield coalesce(i.note, "") };
}
