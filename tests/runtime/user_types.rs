use crate::{assert_fails, open, sorted};
use nrc_runtime::{ColumnType, ErrorKind, insert, query, schema};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ColumnType)]
struct TicketId(i64);

#[derive(Clone, Copy, Debug, PartialEq, ColumnType)]
#[nrc(rename_all = "snake_case")]
enum Status {
    Open,
    InReview,
    #[nrc(rename = "done!")]
    Closed,
}

#[derive(Clone, Copy, Debug, PartialEq, ColumnType)]
enum Priority {
    Low = -1,
    Normal,
    High = 10,
}

/// It has none of the traits of a row struct.
#[derive(ColumnType)]
struct Secret {
    text: String,
}

schema! {
    mod db = sqlite("tests/runtime/schema.sql");
    Ticket.id: TicketId;
    Ticket.parent: Option<TicketId>;
    Ticket.status: Status;
    Ticket.priority: Priority;
    Team.name: Secret;
}
use db::{Team, Ticket};

const TICKETS: &str =
    "INSERT INTO ticket VALUES (1, NULL, 'open', 10, NULL), (2, 1, 'in_review', -1, NULL), (3, 1, 'done!', 0, NULL)";

#[test]
fn the_stored_form_is_fixed() {
    let conn = open("");
    let rows = [(Status::Open, Priority::High), (Status::InReview, Priority::Low), (Status::Closed, Priority::Normal)];
    let write = insert! {
        into Ticket values for (status, priority) in #(rows: [(Status, Priority)]) yield { parent: #(TicketId(7)), status, priority }
    };
    write.run(&conn).unwrap();
    let sql = "SELECT group_concat(quote(parent) || quote(status) || quote(priority), ' ' ORDER BY id) FROM ticket";
    let stored: String = conn.query_row(sql, [], |row| row.get(0)).unwrap();
    assert_eq!(stored, "7'open'10 7'in_review'-1 7'done!'0");
}

#[test]
fn they_serve_as_results_keys_and_parameters() {
    let conn = open(TICKETS);
    let second = query! { Ticket.filter(|t| t.status == #(Status::InReview)).first() }.run(&conn).unwrap().unwrap();
    let (status, priority) = (Status::InReview, Priority::Low);
    assert_eq!(second, Ticket { id: TicketId(2), parent: Some(TicketId(1)), status, priority, owner: None });
    let by_priority = query! { for t in Ticket where t.id < #(&&TicketId(9)) order by t.priority yield t.id };
    assert_eq!(by_priority.run(&conn).unwrap(), [2, 3, 1].map(TicketId));
    macro_rules! children {
        ($($id:tt)*) => { sorted(query! { for t in Ticket where t.parent == #($($id)*) yield t.id }.run(&conn).unwrap()).len() };
    }
    let id = TicketId(1);
    assert_eq!([children!(id), children!(&id), children!(Some(id)), children!(&Some(&id))], [2; 4]);
    assert_eq!([children!(None), children!(None::<TicketId>)], [1; 2]);
}

#[test]
fn an_unknown_stored_value_is_an_error() {
    let conn = open(&format!("{TICKETS}; UPDATE ticket SET status = 'Open', priority = 3"));
    assert_fails(
        query! { for t in Ticket yield { t.status, } }.run(&conn),
        ErrorKind::Decode,
        &["`status`", "\"Open\"", "Status"],
    );
    assert_fails(
        query! { for t in Ticket yield { t.priority, } }.run(&conn),
        ErrorKind::Decode,
        &["`priority`", "3", "Priority"],
    );
}

#[test]
fn a_type_without_the_usual_traits_is_still_read() {
    let conn = open(crate::TEAMS);
    let teams = query! { for t in Team where t.id == 1 yield { t.name, row: t } }.run(&conn).unwrap();
    assert_eq!((&*teams[0].name.text, &*teams[0].row.name.text), ("Ants", "Ants"));
}

#[test]
fn the_derive_takes_generics_wrappers_and_options() {
    #[derive(Clone, ColumnType)]
    struct Wrapper<T>(T);
    #[derive(Clone, ColumnType)]
    #[nrc(integer, crate = nrc_runtime)]
    enum Counted {
        Zero,
        One,
    }
    #[derive(ColumnType)]
    #[nrc(text)]
    enum Named {
        FirstOne = 5,
    }
    assert_eq!((Counted::Zero.to_stored(), Named::FirstOne.to_stored()), (0, "FirstOne".to_owned()));
    let wrapped = Wrapper(Counted::One);
    assert!(matches!(query! { #(wrapped: Wrapper<Counted>) }.run(&open("")), Ok(Wrapper(Counted::One))));
}

#[test]
fn row_structs_take_more_derives_and_ignore_repeats() {
    schema! { #[derive(Clone, Default, std::fmt::Debug, Default)] mod more = sqlite("tests/runtime/schema.sql"); }
    assert_eq!(format!("{:?}", more::Trophy::default().clone()), r#"Trophy { code: "", team: None }"#);
}

#[test]
fn a_column_of_unknown_type_neither_converts_nor_loses_them() {
    #[derive(Clone, Debug, PartialEq, ColumnType)]
    struct Seal(Vec<u8>);
    #[derive(Clone, Debug, PartialEq, ColumnType)]
    struct Code(String);
    schema! { mod post = sqlite("tests/runtime/schema.sql"); Parcel.seal: Seal; Parcel.code: Code; }

    let conn = open("");
    let add = |seal: u8, code: &str| {
        insert! { into post::Parcel values { seal: #(Seal(vec![seal])), code: #(Code(code.into())) } }.run(&conn)
    };
    assert_eq!((add(b'1', "a").unwrap(), add(b'3', "b").unwrap()), (1, 1));
    assert_fails(add(b'5', "007"), ErrorKind::Undefined, &["`code`"]);
    let middle = Seal(vec![b'2']);
    assert_eq!(
        query! { for p in post::Parcel where p.seal < #middle yield p.code }.run(&conn).unwrap(),
        [Code("a".into())]
    );
    assert_eq!(
        query! { for p in post::Parcel where p.seal > #middle yield p.code }.run(&conn).unwrap(),
        [Code("b".into())]
    );
}
