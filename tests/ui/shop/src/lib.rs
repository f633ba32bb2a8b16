//! All that the compile-fail tests import.

pub use db::{Item, Maker, Sale, Setting, SoldOut};
pub use nrc_runtime::*;

#[derive(Clone, Debug, PartialEq, ColumnType)]
pub struct SaleId(pub i64);

#[derive(Clone, Debug, PartialEq, ColumnType)]
pub struct BuyerId(pub i64);

#[derive(Clone, Debug, PartialEq, ColumnType)]
pub enum State {
    Open,
    Paid,
}

schema! {
    pub mod db = sqlite("schema.sql");
    Sale.sale_id: SaleId;
    Sale.buyer_id: BuyerId;
    Sale.state: State;
}

query_fn! {
    pub fn in_stock(items) { items.filter(|item| item.stock > 0) }
    pub fn cheaper_than(item: Item, price: f64) -> bool { item.unit_price < price }
}
