use nrc_shop::query;

fn main() {
    query! { for i in Item yield i };
}
