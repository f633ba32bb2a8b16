//! `FROM o, LATERAL (SELECT f() OVER (…) FROM t WHERE c(o)) ⇝ FROM (SELECT o.*, f() OVER (PARTITION BY o …) FROM o, t WHERE c(o))`
//!
//! Where the outer rows can be told apart, they move into the subquery, which then needs no join back to them. So they do into
//! the start of a recursion, if it carries all that is read of them anyway.

use super::domain::Domain;
use crate::back::plan::layers::{Layers, can_be_layered};
use crate::ir::normal::{Aliases, Block, Finish, Order, Relation, Rewrite, Scalar, Source, Substitution};

/// The block with the sources before this one inside it. `outer` are their columns that it depends on.
pub(super) fn moved(block: &Block, at: usize, outer: &[Scalar], aliases: &Aliases) -> Option<Block> {
    let mut layers = Layers::of(block, |alias| block.sources[..at].iter().any(|it| it.alias == alias), |_| false);
    if block.sources[at].left_join.is_some() || !can_be_layered(&layers.inner) {
        return None;
    }
    let Source { alias, relation, .. } = layers.outer.sources.remove(0);
    let (read, is_keyed) = (layers.read_columns(), layers.inner.is_unique_on(outer));
    let (relation, places): (_, Vec<usize>) = match relation.derived()? {
        derived if relation.is_recursive() && is_keyed => {
            let place = |column| Some(relation.columns.len() + outer.iter().position(|it| it == column)?);
            let places = read.iter().map(place).collect::<Option<_>>()?;
            let keyed =
                Domain::exactly(Block { outputs: outer.to_vec(), ..layers.inner }).carry(&derived.blocks, aliases);
            let blocks =
                keyed.into_iter().map(|(block, keys)| Block { outputs: [block.outputs, keys].concat(), ..block });
            (Relation::derive(blocks.collect(), derived.finish.clone()), places)
        }
        _ => {
            let (rows, mut finish) =
                relation.select().map(|(rows, finish)| (rows.refreshed(aliases), finish.clone()))?;
            let Finish::Rank { partition, .. } = &mut finish else { return None };
            let key = if is_keyed { least_key(&layers.inner, outer) } else { layers.inner.identity()? };
            let (sources, filters) =
                ([layers.inner.sources, rows.sources].concat(), [layers.inner.filters, rows.filters].concat());
            let mut rows = Block { sources, filters, outputs: rows.outputs };
            partition.splice(0..0, key.into_iter().map(|column| Order::ascending(rows.append(column))));
            let places = read.iter().map(|column| rows.append(column.clone())).collect();
            (rows.finish(finish), places)
        }
    };
    let source = Source::new(alias, relation);
    let mut rest = Substitution::of_columns(read.iter().zip(places.into_iter().map(|at| source.column(at))))
        .inside_block(&layers.outer);
    rest.sources.insert(0, source);
    Some(rest)
}

fn least_key(rows: &Block, key: &[Scalar]) -> Vec<Scalar> {
    if rows.is_unique_on(&[]) {
        Vec::new()
    } else {
        key.iter().filter(|it| !rows.follows_from_key(it, key)).cloned().collect()
    }
}
