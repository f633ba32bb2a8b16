use super::{Database, tables};
use nrc_runtime::{query, query_fn};

tables! { db; type _: String; }
use db::Ticket;

query_fn! {
    #[sql = "{document} @@ websearch_to_tsquery('english', {words})"]
    extern fn finds(document: String, words: String) -> bool;

    #[sql = "percentile_cont(0.5) WITHIN GROUP (ORDER BY {values})"]
    extern fn median(values: Bag<f64>) -> Option<f64>;
}

#[test]
fn search_and_percentiles_are_in_reach() {
    let mut database = Database::new(
        "INSERT INTO ticket (id, words) VALUES
            (1, to_tsvector('english', 'printers jam')), (2, to_tsvector('english', 'lost key')), (4, to_tsvector('english', 'the printer'))",
    );
    for (words, expected) in [("printer", Some(2.5)), ("printer -jam", Some(4.0)), ("'; --", None)] {
        let found =
            query! { median(Ticket.filter(|t| t.words.is_some_and(|it| finds(it, #words))).map(|t| t.id as f64)) };
        assert_eq!(found.run(database.conn()).unwrap(), expected, "{words}");
    }
}
