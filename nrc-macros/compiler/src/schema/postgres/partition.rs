//! The indexes that partitions have for those of their parent.

use super::catalog::{Catalog, Index};
use super::cursor::Cursor;
use super::{Result, index};

/// Gives each partition of the index's table an index for it.
pub(super) fn share_with_all(catalog: &mut Catalog, index: &Index) {
    catalog.partitions(index.relation).into_iter().for_each(|partition| share(catalog, index, partition));
}

pub(super) fn attach(catalog: &mut Catalog, parent: usize, partition: usize) {
    let is_unsure = catalog.relations[parent].may_have_other_keys;
    catalog.indexes_of(parent).iter().for_each(|index| share(catalog, index, partition));
    for id in catalog.family(partition).into_iter().filter(|_| is_unsure) {
        catalog.relations[id].may_have_other_keys = true;
        catalog.indexes.values_mut().for_each(|it| it.is_unsure |= it.relation == id && it.parent.is_none());
    }
}

pub(super) fn detach(catalog: &mut Catalog, partition: usize) {
    let unsure: Vec<usize> = catalog.indexes.values().filter(|it| catalog.is_unsure(it)).map(|it| it.number).collect();
    for index in catalog.indexes.values_mut().filter(|index| index.relation == partition) {
        (index.parent, index.is_unsure) = (None, unsure.contains(&index.number));
    }
}

/// A like index of the partition's own is adopted.
fn share(catalog: &mut Catalog, index: &Index, partition: usize) {
    let relation = &catalog.relations[partition];
    let collated = |it: &Index| -> Vec<_> {
        let own = |name: &str| relation.position(name).and_then(|at| relation.columns[at].collation.clone());
        it.parts.iter().flatten().map(|(name, given)| (name.clone(), given.clone().or_else(|| own(name)))).collect()
    };
    let is_candidate =
        |it: &Index| it.parent.is_none() && it.is_unique == index.is_unique && collated(it) == collated(index);
    let candidates: Vec<Index> = catalog.indexes_of(partition).into_iter().filter(is_candidate).collect();
    let is_alike = |it: &&Index| {
        (&it.details, &it.included, it.parts.len()) == (&index.details, &index.included, index.parts.len())
            && (it.is_constraint || !index.is_constraint)
    };
    let adopted = candidates.iter().find(is_alike);
    // The server knows more spellings of one index, and versions differ on whether an invalid one will do.
    let is_in_doubt = |it: &Index| it.is_unsure || it.is_invalid || it.details != index.details && !it.is_partial;
    let is_unsure = catalog.is_unsure(index) || relation.may_have_other_keys || candidates.iter().any(is_in_doubt);
    let was_deferrable = adopted.is_some_and(|it| it.is_deferrable != index.is_deferrable || it.is_invalid);
    for (name, own) in &mut catalog.indexes {
        if is_unsure && candidates.iter().any(|it| it.number == own.number) {
            own.is_unsure = true;
            catalog.doubts.names.insert(name.name.clone());
        }
        own.is_unsure |= was_deferrable && own.number == index.number;
        if adopted.is_some_and(|it| it.number == own.number) {
            own.parent = Some(index.number);
        }
    }
    if adopted.is_none() {
        index::copy(catalog, &Index { parent: Some(index.number), is_unsure, ..index.clone() }, partition);
    } else if is_unsure {
        catalog.doubts.any_index = true;
    }
}

/// What follows `ALTER INDEX … ATTACH PARTITION`. An index becomes valid when each partition has a valid one for it.
pub(super) fn attach_index(mut input: Cursor<'_>, parent: usize, catalog: &mut Catalog) -> Result<()> {
    let path = input.path()?;
    super::naming::doubt_namesakes(catalog, &path.name);
    let name = catalog.find(&catalog.indexes, &path).map(|(name, _)| name.clone());
    let Some(child) = name.and_then(|name| catalog.indexes.get_mut(&name)) else { return Ok(()) };
    child.parent = Some(parent);
    let mut next = Some(parent);
    while let Some(index) = next.and_then(|number| catalog.index(number)).filter(|it| it.is_invalid).cloned() {
        let parts: Vec<&Index> = catalog.indexes.values().filter(|it| it.parent == Some(index.number)).collect();
        if parts.iter().filter(|it| !it.is_invalid).count() != catalog.partitions(index.relation).len() {
            break;
        }
        let is_unsure = catalog.doubts.exist() || parts.iter().any(|it| it.is_deferrable != index.is_deferrable);
        for own in catalog.indexes.values_mut().filter(|it| it.number == index.number) {
            (own.is_invalid, own.is_unsure) = (false, own.is_unsure || is_unsure);
        }
        next = index.parent;
    }
    Ok(())
}

/// A change of a column's type builds its indexes again, and those of partitions get new names.
pub(super) fn rebuild(catalog: &mut Catalog, family: &[usize], column: &str) {
    let all = family.iter().flat_map(|id| catalog.indexes_of(*id));
    let roots: Vec<Index> = all.filter(|it| it.parent.is_none() && it.needs(column)).collect();
    for root in roots.iter().filter(|root| !catalog.partitions(root.relation).is_empty()).cloned().collect::<Vec<_>>() {
        let keys = catalog.foreign_keys.clone();
        catalog.drop_indexes(|_, index| index.parent == Some(root.number));
        catalog.foreign_keys = keys;
        share_with_all(catalog, &root);
        // The server's order decides which of them get numbers.
        let rebuilt = catalog.indexes.values_mut().filter(|it| it.parent.is_some() && family.contains(&it.relation));
        rebuilt.for_each(|index| index.is_name_guessed |= roots.len() > 1);
    }
}
