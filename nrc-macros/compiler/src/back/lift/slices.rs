//! A limit for each outer row, without LATERAL.

use super::require;
use crate::back::plan::joins::merge_source;
use crate::back::plan::left_joins::{Partners, flatten_source};
use crate::ir::calculus::Prim;
use crate::ir::normal::{Aliases, Block, Finish, Relation, Scalar, Source};
use crate::ir::syntax::{Arithmetic, Comparison};
use crate::ir::types::Base;

/// SQLite's LIMIT and OFFSET cannot mention any column.
pub(super) fn has_correlated_count(relation: &Relation) -> bool {
    matches!(relation.select(), Some((_, Finish::Slice(slice))) if slice.counts().any(|it| !it.extent.is_closed()))
}

/// If the source is a slice, numbers its rows and keeps them by number instead.
pub(super) fn rank(block: &mut Block, at: usize) {
    let source = &mut block.sources[at];
    let Some((rows, Finish::Slice(slice))) = source.relation.select() else { return };
    let (mut rows, slice) = (rows.clone(), slice.clone());
    let position = rows.append(Scalar::int(0));
    let order = [slice.order, slice.ties].concat();
    source.relation = rows.finish(Finish::numbered(position, Vec::new(), order));
    let mut rank = source.column(position);
    let mut conditions = Vec::new();
    if let Some(offset) = slice.offset {
        conditions.push(rank.compare(Comparison::Gt, &offset));
        rank = Scalar::prim(Prim::Arithmetic(Arithmetic::Sub), vec![rank, offset], Base::I64);
    }
    conditions.extend(slice.limit.map(|limit| rank.compare(Comparison::Le, &limit)));
    require(block, at, conditions);
}

/// The table of a slice whose row decides those of all its other tables.
fn root(relation: &Relation) -> Option<&Source> {
    let (rows, Finish::Slice(_)) = relation.select().filter(|_| !has_correlated_count(relation))? else { return None };
    let decides =
        |source: &&Source| source.left_join.is_none() && source.identity().is_some_and(|key| rows.is_unique_on(&key));
    rows.sources.iter().all(|source| source.table().is_some()).then(|| rows.sources.iter().find(decides))?
}

pub(in crate::back) fn can_look_up(relation: &Relation) -> bool {
    root(relation).is_some()
}

/// `FROM (SELECT … FROM t … LIMIT n) ⇝ FROM t WHERE t.key IN (SELECT key FROM t … LIMIT n)`, as a subquery in a
/// condition may mention anything. Returns whether the source is such a slice.
pub(super) fn look_up(block: &mut Block, at: usize, aliases: &Aliases) -> bool {
    let relation = block.sources[at].relation.clone();
    let (Some((rows, Finish::Slice(slice))), Some(root)) = (relation.select(), root(&relation)) else { return false };
    let Some(key) = root.identity() else { return false };
    let mut slice = slice.clone();
    slice.order.iter_mut().chain(&mut slice.ties).for_each(|order| order.at += key.len());
    let keys = Block { outputs: [&key[..], &rows.outputs].concat(), ..rows.clone() }.refreshed(aliases);
    // The rest of the row follows from the key by the joins, as a rule without the outer row.
    let mut rest = rows.clone();
    rest.sources.sort_by_key(|source| source.alias != root.alias);
    rest.filters.retain(|it| {
        it.equated().is_some() && it.extent.free.iter().any(|alias| rows.binds(*alias) && *alias != root.alias)
    });
    let mut own = rest.clone();
    own.filters.retain(|it| it.extent.free.len() > 1 && it.extent.free.iter().all(|alias| rows.binds(*alias)));
    let mut rest = if own.is_unique_on(&key) { own } else { rest };
    if !rest.is_unique_on(&key) {
        return false;
    }
    rest.filters.insert(0, Scalar::within(key, keys.finish(Finish::Slice(slice))));
    let mut joined = block.clone();
    joined.sources[at].relation = rest.finish(Finish::All);
    let is_joined =
        merge_source(&mut joined, at, aliases) || flatten_source(&mut joined, at, Partners::AreSure, aliases);
    if is_joined {
        *block = joined;
    }
    is_joined
}
