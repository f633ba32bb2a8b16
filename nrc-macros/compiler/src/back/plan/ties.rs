//! `ORDER BY k, id LIMIT n ⇝ ORDER BY k LIMIT n`
//!
//! Ties must be broken alike wherever a query chooses among them. A query that chooses once need not break them.

use crate::back::walk::Context;
use crate::ir::normal::Function;
use crate::ir::normal::{Finish, Relation, Rewrite, Slice, Statement};
use std::collections::HashMap;

pub(in crate::back) fn drop_needless(statement: &mut Statement, _: &Context) {
    let (mut orderings, mut chooses, mut repeats) = (0, false, false);
    statement.each_relation(&mut |relation| {
        let cuts = match relation.select() {
            Some((_, Finish::Slice(slice))) => slice.cuts(),
            Some((_, Finish::Rank { .. })) => true,
            Some((_, Finish::Total(folds) | Finish::Group { folds, .. }))
                if folds.iter().any(|it| matches!(it.function, Function::Joined { .. })) =>
            {
                true
            }
            _ => return true,
        };
        orderings += 1;
        chooses |= cuts;
        repeats |= cuts && !relation.extent.is_closed();
        true
    });
    if orderings > 0 && !repeats && (orderings == 1 || !chooses) {
        WithoutTies(HashMap::new()).statement(statement);
    }
}

struct WithoutTies(HashMap<Relation, Relation>);

impl Rewrite for WithoutTies {
    fn relation(&mut self, relation: &Relation) -> Relation {
        self.0.get(relation).cloned().unwrap_or_else(|| {
            let mut rewritten = self.inside_relation(relation);
            if let Some((block, Finish::Slice(slice))) = rewritten.select() {
                rewritten = block.clone().finish(Finish::Slice(Slice { ties: Vec::new(), ..slice.clone() }));
            }
            self.0.insert(relation.clone(), rewritten.clone());
            rewritten
        })
    }
}
