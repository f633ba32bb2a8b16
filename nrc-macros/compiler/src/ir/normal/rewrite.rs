//! Rewriting and substitution.

use super::{
    Action, Alias, Aliases, Block, Derived, Extent, Finish, Form, Op, Relation, Scalar, Slice, Source, Statement,
};
use std::collections::HashMap;

/// A pass over normal forms. What it does not override is rebuilt from its rewritten parts, and simplified.
pub(crate) trait Rewrite {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        if scalar.extent.has_subquery { self.inside_scalar(scalar) } else { scalar.clone() }
    }

    fn relation(&mut self, relation: &Relation) -> Relation {
        self.inside_relation(relation)
    }

    fn block(&mut self, block: &Block) -> Block {
        self.inside_block(block)
    }

    fn scalars(&mut self, scalars: &[Scalar]) -> Vec<Scalar> {
        scalars.iter().map(|scalar| self.scalar(scalar)).collect()
    }

    fn inside_scalar(&mut self, scalar: &Scalar) -> Scalar {
        match &scalar.form {
            Form::Apply(Op::Extern(function), operands, base) => {
                Scalar::call(function.clone(), self.scalars(operands), base.clone(), !scalar.domain.partial)
            }
            Form::Apply(op, operands, base) => Scalar::apply(op.clone(), self.scalars(operands), base.clone()),
            Form::Exists(relation) => Scalar::exists(self.relation(relation)),
            Form::Only(relation, at) => Scalar::only(self.relation(relation), *at),
            Form::In(values, relation) => Scalar::within(self.scalars(values), self.relation(relation)),
            _ => scalar.clone(),
        }
    }

    fn inside_relation(&mut self, relation: &Relation) -> Relation {
        let Some(Derived { blocks, finish }) = relation.derived() else { return relation.clone() };
        let mut finish = finish.clone();
        if let Finish::Slice(Slice { limit, offset, .. }) = &mut finish {
            limit.iter_mut().chain(offset).for_each(|count| *count = self.scalar(count));
        }
        Relation::derive(blocks.iter().map(|block| self.block(block)).collect(), finish)
    }

    fn inside_block(&mut self, block: &Block) -> Block {
        let sources = block.sources.iter().map(|source| Source {
            alias: source.alias,
            relation: self.relation(&source.relation),
            left_join: source.left_join.as_ref().map(|conditions| self.conditions(conditions)),
        });
        Block {
            sources: sources.collect(),
            filters: self.conditions(&block.filters),
            outputs: self.scalars(&block.outputs),
        }
    }

    fn conditions(&mut self, conditions: &[Scalar]) -> Vec<Scalar> {
        Scalar::all(self.scalars(conditions)).conjuncts().to_vec()
    }

    fn statement(&mut self, statement: &mut Statement) {
        let write = match statement {
            Statement::Read(outputs) => return outputs.iter_mut().for_each(|it| it.rows = self.relation(&it.rows)),
            Statement::Write(write) => write,
        };
        write.report.iter_mut().for_each(|report| report.rows = self.relation(&report.rows));
        let (filter, changes) = match &mut write.action {
            Action::Insert { rows, conflict, .. } => {
                *rows = self.relation(rows);
                conflict.as_mut().and_then(|it| it.update.as_mut()).map(|it| (&mut it.filter, &mut it.changes)).unzip()
            }
            Action::Update { partners, filter, changes } => {
                partners.iter_mut().for_each(|it| it.relation = self.relation(&it.relation));
                (Some(filter), Some(changes))
            }
            Action::Delete { filter } => (Some(filter), None),
        };
        let values = changes.into_iter().flatten().map(|(_, value)| value);
        values.chain(filter).chain(write.returning.iter_mut().flatten()).for_each(|it| *it = self.scalar(it));
    }
}

#[derive(Clone)]
enum Target {
    Alias(Alias),
    Columns(HashMap<usize, Scalar>),
    /// A source of one row and one column.
    Definition(Source),
}

/// Replaces the columns of some aliases. What replaces them mentions only fresh aliases, so nothing is captured.
#[derive(Clone, Default)]
pub(crate) struct Substitution {
    targets: HashMap<Alias, Target>,
    /// Keeps shared subqueries shared.
    done: HashMap<Relation, Relation>,
}

impl Substitution {
    pub fn of(alias: Alias, columns: Vec<Scalar>) -> Substitution {
        let target = Target::Columns(columns.into_iter().enumerate().collect());
        Substitution { targets: HashMap::from([(alias, target)]), done: HashMap::new() }
    }

    /// From pairs of a column and what replaces it.
    pub fn of_columns<'a>(pairs: impl IntoIterator<Item = (&'a Scalar, Scalar)>) -> Substitution {
        let mut targets = HashMap::new();
        for ((alias, at), value) in pairs.into_iter().filter_map(|(column, value)| Some((column.as_column()?, value))) {
            if let Target::Columns(columns) = targets.entry(alias).or_insert_with(|| Target::Columns(HashMap::new())) {
                columns.insert(at, value);
            }
        }
        Substitution { targets, done: HashMap::new() }
    }

    /// Writes the value of a source of one row and one column where that is read: in its place if an expression reads it
    /// once, and otherwise in the FROM of a subquery around all that read it.
    pub fn defining(name: Source) -> Substitution {
        Substitution { targets: HashMap::from([(name.alias, Target::Definition(name))]), done: HashMap::new() }
    }

    /// The definition, if this is the smallest expression that has several of its uses.
    fn needed_around(&self, scalar: &Scalar) -> Option<&Source> {
        let Some(Target::Definition(name)) = self.targets.values().next() else { return None };
        let readers = scalar.operands().iter().filter(|it| it.extent.mentions(name.alias)).count();
        let in_subquery = scalar.subquery().map_or(0, |relation| reads(relation, name.alias));
        (readers + in_subquery > 1).then_some(name)
    }

    pub fn renaming(pairs: impl IntoIterator<Item = (Alias, Alias)>) -> Substitution {
        let targets = pairs.into_iter().map(|(old, new)| (old, Target::Alias(new))).collect();
        Substitution { targets, done: HashMap::new() }
    }

    pub fn apply(mut self, scalar: &Scalar) -> Scalar {
        self.scalar(scalar)
    }

    pub fn affects(&self, extent: &Extent) -> bool {
        extent.free.iter().any(|alias| self.targets.contains_key(alias))
    }

    /// What is left of this substitution inside a block that binds some of its aliases again, if one does.
    pub fn shadowed_by(&self, block: &Block) -> Option<Substitution> {
        block.sources.iter().any(|source| self.targets.contains_key(&source.alias)).then(|| {
            let mut targets = self.targets.clone();
            targets.retain(|alias, _| !block.binds(*alias));
            Substitution { targets, done: HashMap::new() }
        })
    }

    /// Whether the block binds an alias that would be substituted into it.
    fn is_captured_by(&self, block: &Block) -> bool {
        let is_bound = |target: &Target| match target {
            Target::Alias(alias) => block.binds(*alias),
            Target::Definition(name) => block.varies(&name.relation.extent),
            Target::Columns(columns) => columns.values().any(|value| block.varies(&value.extent)),
        };
        self.targets.iter().any(|(alias, target)| is_bound(target) && block.extent().mentions(*alias))
    }

    /// Rewrites a block whose own sources are among those renamed.
    pub fn rebind(&mut self, block: &Block) -> Block {
        let mut block = self.inside_block(block);
        for source in &mut block.sources {
            if let Some(Target::Alias(alias)) = self.targets.get(&source.alias) {
                source.alias = *alias;
            }
        }
        block
    }
}

impl Rewrite for Substitution {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        match scalar.form {
            Form::Column(alias, at) => match self.targets.get(&alias) {
                Some(Target::Alias(renamed)) => Scalar::column(*renamed, at, scalar.domain.clone()),
                Some(Target::Columns(columns)) => columns.get(&at).unwrap_or(scalar).clone(),
                Some(Target::Definition(name)) => {
                    name.relation.derived().map_or(scalar, |it| &it.blocks[0].outputs[0]).clone()
                }
                None => scalar.clone(),
            },
            _ if self.affects(&scalar.extent) => match self.needed_around(scalar) {
                Some(name) => Scalar::only(Block::over(name.clone(), vec![scalar.clone()]).finish(Finish::All), 0),
                None => self.inside_scalar(scalar),
            },
            _ => scalar.clone(),
        }
    }

    fn relation(&mut self, relation: &Relation) -> Relation {
        if !self.affects(&relation.extent) {
            return relation.clone();
        }
        self.done.get(relation).cloned().unwrap_or_else(|| {
            let rewritten = self.inside_relation(relation);
            self.done.insert(relation.clone(), rewritten.clone());
            rewritten
        })
    }

    fn block(&mut self, block: &Block) -> Block {
        debug_assert!(!self.is_captured_by(block), "a substitution would capture an alias");
        match self.shadowed_by(block) {
            Some(mut rest) => rest.inside_block(block),
            None => self.inside_block(block),
        }
    }
}

impl Block {
    /// A copy with fresh aliases, which can stand beside the original.
    pub(crate) fn refreshed(&self, aliases: &Aliases) -> Block {
        Substitution::renaming(self.sources.iter().map(|source| (source.alias, aliases.like(source.alias))))
            .rebind(self)
    }
}

/// How many times it reads the alias, though it stops counting soon after two.
fn reads(relation: &Relation, alias: Alias) -> usize {
    fn in_scalar(scalar: &Scalar, alias: Alias) -> usize {
        if !scalar.extent.mentions(alias) {
            return 0;
        }
        let in_subquery = scalar.subquery().map_or(0, |relation| reads(relation, alias));
        let in_operands = up_to_two(scalar.operands().iter().map(|it| in_scalar(it, alias)));
        (in_subquery + in_operands).max(1)
    }
    fn up_to_two(mut counts: impl Iterator<Item = usize>) -> usize {
        counts.try_fold(0, |sum, count| (sum + count < 2).then_some(sum + count)).unwrap_or(2)
    }
    let Some(derived) = relation.derived().filter(|_| relation.extent.mentions(alias)) else { return 0 };
    let in_block = |block: &Block| {
        let in_sources = block.sources.iter().map(|source| reads(&source.relation, alias));
        up_to_two(in_sources.chain(block.scalars().map(|it| in_scalar(it, alias))))
    };
    up_to_two(derived.blocks.iter().map(in_block)).max(1)
}
