use nrc_shop::*;

fn main() {
    query! { for i in Item where i.name == 'bolt' yield i };
}
