use super::db::{Job, Task, Team};
use super::{Database, on};
use nrc_runtime::{insert, query, update};

const JOBS: i64 = 2_000;

/// Eight workers call `take` until it gives no job.
macro_rules! assert_each_job_is_taken_once {
    (|$conn:ident, $worker:ident| $take:expr) => {
        let mut database = Database::new();
        insert! { into Job values for id in 0..#JOBS yield { id, } }.run(database.conn()).unwrap();
        let start = std::sync::Barrier::new(8);
        let mut taken: Vec<(i64, Option<i64>, i64)> = std::thread::scope(|scope| {
            let start = &start;
            let spawn = |$worker: i64| {
                let mut $conn = database.connect();
                scope.spawn(move || {
                    start.wait();
                    std::iter::from_fn(|| $take).map(|id| (id, Some($worker), 1)).collect::<Vec<_>>()
                })
            };
            (0..8).map(spawn).collect::<Vec<_>>().into_iter().flat_map(|worker| worker.join().unwrap()).collect()
        });
        taken.sort();
        assert_eq!(taken.len() as i64, JOBS);
        assert_eq!(
            taken,
            query! { for j in Job order by j.id yield (j.id, j.worker, j.runs) }.run(database.conn()).unwrap()
        );
    };
}

#[test]
fn workers_take_jobs_in_one_statement() {
    assert_each_job_is_taken_once!(|conn, worker| {
        let take = update! {
            for j in Job
            where j.id in (for k in Job where k.worker.is_none() order by k.id limit 1 lock k skip locked yield k.id)
            set j.worker = #worker, j.runs = j.runs + 1
            returning j.id
        };
        take.optional().run(on!(conn)).unwrap()
    });
}

#[test]
fn workers_take_jobs_by_a_read_and_a_write() {
    assert_each_job_is_taken_once!(|conn, worker| {
        let mut tx = conn.transaction().unwrap();
        let next = query! { for j in Job where j.worker.is_none() order by j.id limit 1 lock j skip locked yield j.id };
        let id = next.optional().run(on!(tx)).unwrap();
        update! { for j in Job where j.id == #(id: Option<i64>) set j.worker = #worker, j.runs = j.runs + 1 }
            .run(on!(tx))
            .unwrap();
        tx.commit().unwrap();
        id
    });
}

#[test]
fn locked_rows_are_a_collection_like_any_other() {
    let mut database = Database::new();
    let nested = query! {
        for team in Team order by team.id desc lock team shared yield (team.name, Task.of(team).map(|t| t.id).sorted_by_key(|id| id))
    };
    assert_eq!(nested.run(database.conn()).unwrap(), [("blue".into(), vec![3]), ("red".into(), vec![1, 2])]);
    let twice = query! {
        let held = for t in Task for team in Team where t.team_id == team.id order by t.id limit 2 offset 1 lock t lock team nowait yield t;
        (held.map(|t| t.points).sum(), held.map(|t| t.title).join("+"), Team.filter(|team| held.any(|t| t.team_id == team.id)).count())
    };
    assert_eq!(twice.run(database.conn()).unwrap(), (5, "b+c".into(), 2));
}
