//! An update with more generators.
//!
//! Those may depend on the row in any way, so they are joined to a second reading of the table, and the write joins that
//! by its key. The new values still read the written row itself, which on PostgreSQL may be newer.

use super::Normaliser;
use crate::ir::compiled::Fault;
use crate::ir::normal::{
    Action, Block, Changes, Finish, Order, Relation, Rewrite, Scalar, Source, Substitution, free_columns,
};
use crate::ir::syntax::Direction;

impl Normaliser<'_> {
    /// The changes read the row and one row of the generators.
    pub(super) fn joined_update(&self, row: &Source, generators: &Block, changes: Changes) -> Action {
        let of_row = |scalar: &Scalar| scalar.as_column().is_some_and(|(alias, _)| alias == row.alias);
        let read = free_columns(&[generators.clone().finish(Finish::All)], &[]);
        let seen = Source::new(self.aliases.like(row.alias), row.relation.clone());
        let as_seen = |column: &Scalar| seen.column(column.as_column().map_or(0, |(_, at)| at));
        // Without a key, rows that agree in all that the generators read have the same partners.
        let (key, seen, mut renaming) = match row.identity() {
            Some(key) => (key, seen.clone(), Substitution::of(row.alias, seen.columns())),
            None => {
                let values = read.iter().map(as_seen).chain([Scalar::int(1)]).collect();
                let values = Source::new(
                    self.aliases.like(row.alias),
                    Block::over(seen.clone(), values).finish(Finish::Distinct),
                );
                (read.clone(), values.clone(), Substitution::of_columns(read.iter().zip(values.columns())))
            }
        };

        let is_rechecked = |test: &&Scalar| {
            let columns = free_columns(&[], std::slice::from_ref(*test));
            self.dialect.locks_rows && columns.iter().any(|column| of_row(column) && !key.contains(column))
        };
        let rechecked: Vec<Scalar> = generators.filters.iter().filter(is_rechecked).cloned().collect();
        let values: Vec<Scalar> = changes.iter().map(|(_, value)| value).chain(&rechecked).cloned().collect();
        let mut passed = free_columns(&[], &values);
        passed.retain(|column| !of_row(column));

        let mut pairs = renaming.block(&Block { outputs: [&key[..], &passed].concat(), ..generators.clone() });
        pairs.sources.insert(0, seen);
        let may_repeat = !pairs.is_unique_on(&pairs.outputs[..key.len()]);
        let number = pairs.append(Scalar::int(0));
        let partition = (0..key.len()).map(|at| Order { at, direction: Direction::default() }).collect();
        let rows: Relation =
            pairs.finish(if may_repeat { Finish::numbered(number, partition, Vec::new()) } else { Finish::All });
        let partners = Source::new(self.aliases.fresh(Some("new".into())), rows);

        let mut passing = Substitution::of_columns(passed.iter().zip(partners.columns().split_off(key.len())));
        let mut tests: Vec<Scalar> = key.iter().zip(partners.columns()).map(|(own, other)| own.same(&other)).collect();
        if may_repeat {
            let is_repeat = partners.column(number).equals(&Scalar::int(1)).not();
            tests.push(Scalar::bool(true).failing_if(is_repeat, &Fault::RepeatedMatch));
        }
        tests.extend(passing.scalars(&rechecked));
        let changes = changes.into_iter().map(|(at, value)| (at, passing.scalar(&value))).collect();
        Action::Update { partners: Some(partners), filter: Scalar::all(tests), changes }
    }
}
