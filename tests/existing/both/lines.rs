use super::{Database, tables};
use nrc_runtime::query;
use std::collections::HashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, nrc_runtime::ColumnType, serde::Serialize)]
pub struct MemberId(i64);

tables! {
    db;
    key Member.id: MemberId;
    type bigint: u16;
    Member.flags: i64;
    #[derive(Eq, Hash)] Badge;
    #[derive(serde::Serialize)] Profile;
    #[serde(skip)] Profile.secret;
}
use db::{Badge, Member, Profile};

const ROWS: &str = "
    INSERT INTO member VALUES (1, 'a', 7, -1, NULL), (2, 'b', 7, 0, 1);
    INSERT INTO profile VALUES (2, 'hidden');
    INSERT INTO badge VALUES (2), (2);";

#[test]
fn a_key_gives_its_type_to_all_that_refers_to_it() {
    let found =
        query! { set { for b in Badge for m in Member where m.id == b.profile_id yield (b.profile_id, m.mentor_id) } };
    assert_eq!(found.run(Database::new(ROWS).conn()).unwrap(), [(MemberId(2), Some(MemberId(1)))]);
}

#[test]
fn a_columns_own_line_wins_over_its_types() {
    let found: Vec<(u16, i64)> = query! { for m in Member where m.email == "a" yield (m.team, m.flags) }
        .run(Database::new(ROWS).conn())
        .unwrap();
    assert_eq!(found, [(7, -1)]);
}

#[test]
fn attributes_reach_one_struct_or_field() {
    let (badges, profiles) = query! { (Badge, Profile) }.run(Database::new(ROWS).conn()).unwrap();
    assert_eq!(badges.into_iter().collect::<HashSet<_>>().len(), 1);
    assert_eq!(serde_json::to_string(&profiles).unwrap(), r#"[{"member_id":2}]"#);
}
