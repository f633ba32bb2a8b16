//! Only the definitions are reported, and none of their uses.

use nrc_shop::*;

query_fn! { fn misspelt(i: Item) -> bool { i.stok > 0 } fn stocked() { Item.filter(misspelt) } }
query_fn! { fn unparsed(i: Item) { select i } }
query_fn! { fn ping(n) { pong(n) } fn pong(n) { ping(n) } }
schema! { mod lost = sqlite("schema.sql"); Item as Product; Item stock; }

self::query_fn! { fn dearer(price: f64) { stocked().filter(|i| i.unit_price > price) } }

fn main() -> Result<(), Error> {
    let (conn, price) = (rusqlite::Connection::open_in_memory().unwrap(), 2.0);
    lost::verify(&conn)?;
    let items: Vec<Item> = query! { dearer(#price) }.run(&conn)?;
    let products: Vec<lost::Product> = query! { lost::Product }.run(&conn)?;
    let rest = query! { Item.map(|i| (unparsed(i), ping(1))) }.run(&conn)?;
    println!("{items:?} {} {rest:?}", products[0].name);
    Ok(())
}
