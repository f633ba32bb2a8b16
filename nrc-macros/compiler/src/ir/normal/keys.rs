//! Which columns identify a row: what lets a DISTINCT, a LIMIT or a tie-break be dropped.

use super::Duplicates;
use super::Op;
use super::{Alias, Block, Finish, Relation, Scalar, Shape, Source, free_columns};

impl Relation {
    /// Sets of columns on which no two rows agree, where NULL agrees with NULL.
    pub fn keys(&self) -> &[Vec<usize>] {
        self.keys.get_or_init(|| match &self.shape {
            Shape::Table(table) => table.identities().collect(),
            Shape::Rows { is_set: true, .. } => vec![vec![0], (1..self.columns.len()).collect()],
            Shape::Rows { .. } | Shape::Values(_) => vec![vec![0]],
            Shape::Previous(_) => Vec::new(),
            Shape::Derived(derived) => {
                let mut inherited = self.select().map_or(Vec::new(), |(block, _)| block.output_keys());
                inherited.retain(|key| !key.iter().any(|at| derived.finish.is_window(*at)));
                let own = match &derived.finish {
                    Finish::Total(_) => return vec![Vec::new()],
                    Finish::Elements(_) => return vec![vec![0]],
                    Finish::Group { keys, .. } => return vec![keys.clone()],
                    Finish::Distinct | Finish::Recursion(Duplicates::Dropped | Duplicates::Never) => {
                        Some((0..self.columns.len()).collect())
                    }
                    Finish::Rank { at, partition, .. } => Some(partition.iter().map(|it| it.at).chain([*at]).collect()),
                    Finish::Slice(slice) | Finish::Locked(slice, _) if slice.limit == Some(Scalar::int(1)) => {
                        Some(Vec::new())
                    }
                    Finish::All
                    | Finish::Once
                    | Finish::Slice(_)
                    | Finish::Locked(..)
                    | Finish::Recursion(Duplicates::Kept | Duplicates::Ignored) => None,
                };
                inherited.into_iter().chain(own).collect()
            }
        })
    }
}

impl Source {
    pub fn identity(&self) -> Option<Vec<Scalar>> {
        Some(self.relation.keys().first()?.iter().map(|at| self.column(*at)).collect())
    }
}

impl Block {
    /// Columns that tell all the rows apart.
    pub fn identity(&self) -> Option<Vec<Scalar>> {
        Some(self.sources.iter().map(Source::identity).collect::<Option<Vec<_>>>()?.concat())
    }

    /// The keys of its rows that are among its outputs.
    fn output_keys(&self) -> Vec<Vec<usize>> {
        let position = |column: Scalar| self.outputs.iter().position(|it| *it == column);
        let positions = |key: Vec<Scalar>| key.into_iter().map(position).collect::<Option<Vec<usize>>>();
        let own = |source: &Source| {
            let keys = source.relation.keys().iter().map(|key| key.iter().map(|at| source.column(*at)).collect());
            keys.collect::<Vec<Vec<Scalar>>>()
        };
        // An equality with an outer value may fix a part of a key.
        let least = |mut key: Vec<Scalar>| {
            for at in (0..key.len()).rev().filter(|_| !self.filters.is_empty()) {
                let part = key.remove(at);
                if !self.is_unique_on(&key) {
                    key.insert(at, part);
                }
            }
            key
        };
        let decisive = self.sources.iter().flat_map(own).filter(|key| self.is_unique_on(key)).map(least);
        let none = self.is_unique_on(&[]).then(Vec::new);
        none.into_iter().chain(self.identity()).chain(decisive).filter_map(positions).fold(
            Vec::new(),
            |mut all, key| {
                all.extend((!all.contains(&key)).then_some(key));
                all
            },
        )
    }

    /// Columns that, after those known, tell apart any two rows that differ at all.
    pub fn tie_breakers(&self, known: &[Scalar]) -> Vec<Scalar> {
        let mut all = known.to_vec();
        for source in &self.sources {
            if !self.fixed_sources(&all).contains(&source.alias) {
                all.extend(source.identity().unwrap_or_else(|| source.readable_columns().collect()));
            }
        }
        all.split_off(known.len()).into_iter().filter(|column| !known.contains(column)).collect()
    }

    /// Whether this is a further value of the row of a table whose own key is among the known values.
    pub fn follows_from_key(&self, value: &Scalar, known: &[Scalar]) -> bool {
        let bare = |it: &Scalar| it.operands_of(&Op::Required).map_or(it, |operands| &operands[0]).clone();
        let is_plain = !value.extent.has_subquery && !value.extent.calls_engine;
        let source = self.sources.iter().find(|it| is_plain && value.extent.free == [it.alias]);
        let identity = source.filter(|it| it.table().is_some()).and_then(Source::identity);
        identity.is_some_and(|key| {
            !key.contains(&bare(value)) && key.iter().all(|part| known.iter().any(|it| bare(it) == *part))
        })
    }

    /// Whether no two rows agree on these values.
    pub fn is_unique_on(&self, known: &[Scalar]) -> bool {
        self.fixed_sources(known).len() == self.sources.len()
    }

    /// The sources whose row follows from the known values, by keys and equalities.
    pub fn fixed_sources(&self, known: &[Scalar]) -> Vec<Alias> {
        let mut facts = Facts { block: self, known: known.to_vec(), fixed: Vec::new() };
        loop {
            let before = (facts.known.len(), facts.fixed.len());
            for [a, b] in self.filters.iter().filter_map(Scalar::equated) {
                match (facts.knows(a), facts.knows(b)) {
                    (true, false) => facts.known.push(b.clone()),
                    (false, true) => facts.known.push(a.clone()),
                    _ => {}
                }
            }
            for source in &self.sources {
                if !facts.fixed.contains(&source.alias) && facts.fixes(source) {
                    facts.fixed.push(source.alias);
                }
            }
            if before == (facts.known.len(), facts.fixed.len()) {
                return facts.fixed;
            }
        }
    }
}

struct Facts<'a> {
    block: &'a Block,
    known: Vec<Scalar>,
    fixed: Vec<Alias>,
}

impl Facts<'_> {
    fn is_fixed(&self, alias: Alias) -> bool {
        self.fixed.contains(&alias) || !self.block.binds(alias)
    }

    fn knows(&self, value: &Scalar) -> bool {
        value.extent.free.iter().all(|alias| self.is_fixed(*alias)) || self.known.contains(value)
    }

    fn fixes(&self, source: &Source) -> bool {
        // A source's keys hold only among the rows that it gives for one row of what it mentions.
        let conditions = source.conditions();
        let inputs = free_columns(std::slice::from_ref(&source.relation), conditions);
        if !inputs.iter().all(|input| input.extent.mentions(source.alias) || self.knows(input)) {
            return false;
        }
        let is_joined_on = |column: &Scalar| {
            let mut equalities = conditions.iter().flat_map(Scalar::equated_both_ways);
            equalities.any(|(own, other)| own == column && !other.extent.mentions(source.alias))
        };
        let is_known = |at: &usize| self.knows(&source.column(*at)) || is_joined_on(&source.column(*at));
        source.relation.keys().iter().any(|key| key.iter().all(is_known))
    }
}

impl Block {
    /// The Rust collection and its column, if the block is just that.
    pub fn listed_column(&self) -> Option<(&Shape, usize)> {
        let source = self.sole_source()?;
        let Shape::Rows { digits, .. } = &source.relation.shape else { return None };
        let (alias, at) = self.outputs.first()?.as_column()?;
        let is_own = alias == source.alias && (1..source.relation.columns.len() - digits.len()).contains(&at);
        let is_plain = is_own && self.outputs.len() == 1 && self.filters.is_empty();
        is_plain.then_some((&source.relation.shape, at))
    }
}
