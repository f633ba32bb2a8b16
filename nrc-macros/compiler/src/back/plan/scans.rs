//! Finds the aggregates that one scan can compute together.

use super::correlation::is_quick;
use super::subqueries::Subquery;
use crate::ir::calculus::Aggregate;
use crate::ir::normal::{Block, Finish, Fold, Relation, Scalar, Source, Substitution};
use crate::ir::syntax::Comparison;

pub(super) struct Scan {
    /// With the filters that all its aggregates have.
    pub rows: Block,
    /// The subqueries that it stands for.
    pub values: Vec<Scalar>,
    members: Vec<Member>,
    pub is_always_run: bool,
    is_in_filter: bool,
}

struct Member {
    /// In the scan's aliases, with the operand as its output.
    rows: Block,
    fold: Fold,
    is_test: bool,
}

/// Each total is in one scan. An EXISTS is in one only if a total needs its rows anyway.
pub(super) fn scans(subqueries: &[Subquery]) -> Vec<Scan> {
    let needs_its_guard = |it: &Subquery| !it.is_always_run && it.relation.extent.calls_engine;
    let mut candidates: Vec<(&Subquery, Member)> =
        subqueries.iter().filter(|it| !needs_its_guard(it)).filter_map(|it| Some((it, member(it)?))).collect();
    // Those that must read the most come first, and the others join them.
    candidates.sort_by_key(|(it, member)| (member.is_test || is_free(&it.relation), member.rows.filters.len()));
    let mut scans: Vec<Scan> = Vec::new();
    for (subquery, member) in candidates {
        let must_join = member.is_test || is_free(&subquery.relation);
        let found = scans.iter_mut().find_map(|scan| {
            // A filter that an index makes quick must not wait for a longer scan.
            let must_read_alike = subquery.is_in_filter && (must_join || !scan.is_in_filter);
            let rows = scan.admitted(&member.rows, !must_join, must_read_alike)?;
            // A quick filter spares the scan for the rows that it rejects, unless those are the rows that have nothing.
            let is_any_row = subquery.is_required && rows.filters.len() == scan.rows.filters.len();
            (!must_join || !subquery.is_in_filter || scan.is_in_filter || is_any_row).then_some((rows, scan))
        });
        match found {
            Some((rows, scan)) => {
                scan.rows.filters.retain(|filter| rows.filters.contains(filter));
                scan.members.push(Member { rows, ..member });
                scan.values.push(subquery.values[0].clone());
                scan.is_always_run |= subquery.is_always_run && !must_join;
                scan.is_in_filter |= subquery.is_in_filter && !must_join;
            }
            None if must_join => {}
            None => scans.push(Scan {
                rows: Block { outputs: Vec::new(), ..member.rows.clone() },
                values: vec![subquery.values[0].clone()],
                members: vec![member],
                is_always_run: subquery.is_always_run,
                is_in_filter: subquery.is_in_filter,
            }),
        }
    }
    scans
}

/// Alone, the count of a table and the end of an index need no scan at all.
fn is_free(total: &Relation) -> bool {
    let is_count = |(rows, finish): (&Block, &Finish)| {
        matches!(finish, Finish::Total(folds) if folds[0].function == Aggregate::Count)
            && rows.whole_source().is_some_and(|_| rows.sources[0].table().is_some())
    };
    is_quick(total) || total.select().is_some_and(is_count)
}

fn member(subquery: &Subquery) -> Option<Member> {
    match subquery.relation.select()? {
        (rows, _) if rows.sources.is_empty() => None,
        (_, Finish::Total(folds)) if folds[0].function.standard().is_none() => None,
        (rows, Finish::All) if subquery.is_test() => {
            let rows = Block { outputs: vec![Scalar::int(1)], ..rows.clone() };
            Some(Member { rows, fold: Fold::new(0, Aggregate::Count), is_test: true })
        }
        (rows, Finish::Total(folds)) if let Some(values) = counted_set(rows, &folds[0]) => {
            Some(Member { rows: values.clone(), fold: Fold { distinct: true, ..folds[0].clone() }, is_test: false })
        }
        (rows, Finish::Total(folds)) if !subquery.is_test() && rows.outputs.len() == 1 => {
            Some(Member { rows: rows.clone(), fold: folds[0].clone(), is_test: false })
        }
        _ => None,
    }
}

/// The values of a set that is counted, if SQL can count them: it would skip a NULL.
fn counted_set<'a>(rows: &'a Block, fold: &Fold) -> Option<&'a Block> {
    let set = rows.sole_source().filter(|_| rows.filters.is_empty() && fold.function == Aggregate::Count)?;
    let (values, Finish::Distinct) = set.relation.select()? else { return None };
    let counts_rows = matches!(&rows.outputs[..], [one] if one.as_int().is_some());
    (counts_rows && !values.sources.is_empty() && matches!(&values.outputs[..], [only] if !only.domain.nullable))
        .then_some(values)
}

impl Scan {
    /// The rows in this scan's aliases, if it has them all, or can come to have them at little cost.
    fn admitted(&self, rows: &Block, may_widen: bool, must_read_alike: bool) -> Option<Block> {
        let pairs = || rows.sources.iter().zip(&self.rows.sources);
        if rows.sources.len() != self.rows.sources.len() || would_capture(rows, &self.rows) {
            return None;
        }
        let renamed = Substitution::renaming(pairs().map(|(theirs, ours)| (theirs.alias, ours.alias))).rebind(rows);
        if renamed.sources != self.rows.sources {
            return None;
        }
        let lacking = |a: &Block, b: &Block| -> Vec<Scalar> {
            a.filters.iter().filter(|it| !b.filters.contains(it)).cloned().collect()
        };
        let (dropped, extra) = (lacking(&self.rows, &renamed), lacking(&renamed, &self.rows));
        // Without a join or an index's condition, the scan would read what neither of the two did.
        let reads_no_less = |filter: &Scalar| {
            let with_it = Block { filters: [&self.rows.filters[..], &renamed.filters].concat(), ..self.rows.clone() };
            let is_indexed = |source: &Source| {
                let used = with_it.indexed_bounds(source, |_| true);
                filter.bounds().iter().any(|bound| used.iter().any(|it| it.subject == bound.subject))
            };
            let is_view = |source: &Source| source.table().is_none_or(|table| table.indexes.is_empty());
            let own: Vec<&Source> = self.rows.sources.iter().filter(|it| filter.extent.mentions(it.alias)).collect();
            filter.extent.free.len() == 1
                && !filter.extent.has_subquery
                && !own.iter().any(|it| is_indexed(it) || is_view(it))
        };
        let reads_alike = || dropped.iter().chain(&extra).all(reads_no_less);

        (dropped.is_empty() && !must_read_alike || (may_widen || dropped.is_empty()) && reads_alike())
            .then_some(renamed)
    }

    /// The rows with the outputs that the folds need. Each value is a function of the fold at its position.
    pub fn folded(&self) -> (Block, Vec<Fold>) {
        let mut rows = self.rows.clone();
        rows.outputs = self.members.iter().map(|member| member.rows.outputs[0].clone()).collect();
        let fold = |(at, member): (usize, &Member)| {
            let own = Scalar::all(member.rows.filters.iter().filter(|it| !self.rows.filters.contains(it)).cloned());
            let filter = (own.as_bool() != Some(true)).then(|| rows.append(own));
            Fold { at, filter, ..member.fold.clone() }
        };
        let folds = self.members.iter().enumerate().map(fold).collect();
        (rows, folds)
    }

    /// What stands for each value, given the result of its fold.
    pub fn replacements(&self, result: impl Fn(usize) -> Scalar) -> Vec<(Scalar, Scalar)> {
        let value = |(at, member): (usize, &Member)| match member.is_test {
            true => result(at).compare(Comparison::Gt, &Scalar::int(0)),
            false => result(at),
        };
        self.values.iter().cloned().zip(self.members.iter().enumerate().map(value)).collect()
    }

    /// The tests that hold just where the scan has a row.
    pub fn tests_for_any_row(&self) -> impl Iterator<Item = &Scalar> {
        let is_whole = |member: &Member| member.is_test && member.rows.filters.len() == self.rows.filters.len();
        self.values.iter().zip(&self.members).filter(move |(_, member)| is_whole(member)).map(|(value, _)| value)
    }

    pub fn relation(&self) -> Relation {
        let (rows, folds) = self.folded();
        rows.finish(Finish::Total(folds))
    }
}

/// Whether a subquery of `rows` binds one of the aliases that its own are to be renamed to.
pub(super) fn would_capture(rows: &Block, target: &Block) -> bool {
    let mut is_found = rows.extent().free.iter().any(|alias| target.binds(*alias));
    let mut enter = |relation: &Relation| {
        let is_open = !relation.extent.is_closed();
        is_found |= is_open && relation.sources().any(|it| target.binds(it.alias));
        is_open && !is_found
    };
    rows.sources.iter().for_each(|source| source.relation.each_relation(&mut enter));
    rows.scalars().for_each(|scalar| scalar.each_relation(&mut enter));
    is_found
}
