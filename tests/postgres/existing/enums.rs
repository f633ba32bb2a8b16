use super::{Database, tables};
use nrc_runtime::{query, update};

tables! { db; enum ticket_state as State; type _[]: Vec<_>; }
use db::{State, Ticket};

fn tickets() -> Database {
    Database::new("INSERT INTO ticket (id, state) VALUES (1, 'closed'), (2, 'new'), (3, 'in progress')")
}

#[test]
fn an_enum_orders_as_the_database_does() {
    let found = query! { for t in Ticket where t.state > #(State::New) order by t.state yield t.state };
    assert_eq!(found.run(tickets().conn()).unwrap(), [State::InProgress, State::Closed]);
    assert!(State::InProgress < State::Closed);
}

#[test]
fn its_index_serves() {
    let found = query! { for t in Ticket where t.state == #(State::Closed) yield t.id };
    let plan = found.explain(tickets().conn()).unwrap().to_string();
    assert!(plan.contains("ticket_state_index"), "{plan}");
}

#[test]
fn it_is_written_alone_and_in_an_array() {
    let moved = update! {
        for t in Ticket where t.id == 2 set t.state = #(State::Closed), t.history = Some([t.state, #(State::InProgress)])
        returning (t.state, t.history)
    };
    assert_eq!(moved.run(tickets().conn()).unwrap(), [(State::Closed, Some(vec![State::New, State::InProgress]))]);
}

#[test]
fn verify_reports_a_new_label() {
    let error = db::verify(Database::new("ALTER TYPE ticket_state ADD VALUE 'lost'").conn()).unwrap_err();
    assert!(error.to_string().contains("lost"), "{error}");
}
