use crate::db::{Pet, Town};
use crate::{bag, each, pets, run, set, towns};

#[test]
fn tests() {
    each!(p: [(Pet.any(|q| q.age > p.age), Pet.all(|q| q.age >= p.age), Town.filter(|t| t.id == p.town).is_empty())]
        [(pets().iter().any(|q| q.age > p.age), pets().iter().all(|q| q.age >= p.age), p.town.is_none())]);
    each!(p: [([1, 7].any(|n| n == p.age), [1, 7].distinct().all(|n| n < p.age), p.age in [0, 7].distinct(), p.id in [])]
        [(p.age == 1 || p.age == 7, p.age > 7, p.age == 0 || p.age == 7, false)]);
}

#[test]
fn comprehension_methods() {
    let expected = pets().into_iter().filter(|p| p.tame).flat_map(|p| [p.id, p.age]).map(|n| n + 1);
    assert_eq!(bag(run!(Pet.filter(|p| p.tame).flat_map(|p| [p.id, p.age]).map(|n| n + 1))), bag(expected));
    let known = bag(pets().into_iter().filter_map(|p| p.town));
    assert_eq!(bag(run!(Pet.filter_map(|p| p.town))), known);
    assert_eq!(bag(run!(Pet.map(|p| p.town).flatten())), known);
    assert_eq!(bag(run!(Pet.flat_map(|p| p.town))), known);
    assert_eq!(bag(run!(Town.map(|t| [t.id, 1].distinct()).flatten())), [1, 1, 1, 2, 3]);
}

#[test]
fn lists_keep_their_order() {
    assert_eq!(run!([[3, 1], [], [2, 3]].flatten().filter(|n| n > 1).flat_map(|n| [n * 10, n])), [30, 3, 20, 2, 30, 3]);
    assert_eq!(run!([Some(2), None, Some(1)].filter_map(|n| n)), [2, 1]);
    assert_eq!(run!(for id in [3, 1, 2] for t in Town where t.id == id yield t.name), ["Cork", "Ayr", "Bath"]);
    assert_eq!(run!(for n in [5, 2, 3, 4, 1] order by n % 2 desc yield n), [5, 3, 1, 2, 4]);
}

#[test]
fn parts() {
    assert_eq!(run!(([5, 2, 3, 4].skip(1).take(2), [5, 2].first(), [1].skip(1).first())), (vec![2, 3], Some(5), None));
    assert_eq!(run!(for p in Pet order by p.age desc, p.id limit 2 offset 1 yield p.id), [1, 2]);
    assert_eq!(run!((for p in Pet order by p.id offset 4 yield p).first()), pets().into_iter().nth(4));
    assert_eq!(
        run!((Pet.take(4).count(), Pet.skip(4).count(), Pet.map(|p| p.legs).distinct().skip(1).count())),
        (4, 2, 3)
    );
    assert_eq!(bag(run!(set { for p in Pet order by p.id limit 3 yield p.legs })), [2, 4]);
    let joined = run!(for t in Town for id in Pet.filter(|p| p.town == t.id).map(|p| p.id).or_none() yield (t.id, id));
    assert_eq!(bag(joined), [(1, Some(1)), (1, Some(2)), (2, Some(3)), (2, Some(6)), (3, None)]);
}

#[test]
fn two_collections() {
    let legs = || pets().into_iter().map(|p| i64::from(p.legs));
    let ids = || pets().into_iter().map(|p| p.id);
    assert_eq!(bag(run!(Pet.map(|p| p.legs).union_all(Pet.map(|p| p.id)))), bag(legs().chain(ids())));
    assert_eq!(bag(run!(Pet.map(|p| p.legs).union(Pet.map(|p| p.id)))), set(legs().chain(ids())));
    assert_eq!(bag(run!(Pet.map(|p| p.legs).intersect(Pet.map(|p| p.id)))), [2, 4]);
    assert_eq!(bag(run!(Pet.map(|p| p.legs).except(Pet.map(|p| p.id)))), [0, 8]);
    assert_eq!(bag(run!(Pet.map(|p| p.legs).except_all(Pet.map(|p| p.id)))), [0, 0, 4, 8]);
    assert_eq!(bag(run!(Pet.map(|p| p.town).except([Some(1)]))), [None, Some(2)]);
    assert_eq!(bag(run!([1, 1].distinct().union_all([1].to_bag()))), [1, 1]);
}

#[test]
fn aggregates() {
    let found = run!(for t in Town order by t.id yield {
        let here = Pet.filter(|p| p.town == t.id);
        let legs = here.map(|p| p.legs);
        (here.count(), legs.sum(), legs.distinct().sum(), legs.min(), here.map(|p| p.name).max(), legs.avg(), here.map(|p| p.weight).sum())
    });
    let expected = towns().into_iter().map(|t| {
        let here: Vec<_> = pets().into_iter().filter(|p| p.town == Some(t.id)).collect();
        let legs = || here.iter().map(|p| p.legs);
        let (sum, distinct) = (legs().sum::<i16>(), set(legs()).iter().sum::<i16>());
        let mean = (!here.is_empty()).then(|| f64::from(sum) / here.len() as f64);
        let (last, weight) = (here.iter().map(|p| p.name.clone()).max(), here.iter().map(|p| p.weight).sum());
        (here.len() as i64, sum.into(), distinct.into(), legs().min(), last, mean, weight)
    });
    assert_eq!(found, expected.collect::<Vec<_>>());
}

#[test]
fn groups() {
    let found = run!(for (town, ps) in Pet.group_by(|p| p.town) order by town yield (town, for p in ps order by p.id yield p.id));
    assert_eq!(found, [(None, vec![4, 5]), (Some(1), vec![1, 2]), (Some(2), vec![3, 6])]);
    assert_eq!(
        run!((Pet.group_by(|p| p.name).count(), [1, 3, 3].distinct().group_by(|n| n % 2).map(|g| g.1.count()))),
        (6, vec![2])
    );
}

#[test]
fn what_has_no_elements_needs_no_type() {
    assert_eq!(run!(([].count(), [].sum(), [].is_empty(), [].max().is_none(), [].avg())), (0, 0, true, true, None));
    assert_eq!(run!((for (a, b) in [] where a.x for c in b yield c.len()).count()), 0);
    assert!(run!([].first().map(|x| x.y).is_none() && None == None));
}
