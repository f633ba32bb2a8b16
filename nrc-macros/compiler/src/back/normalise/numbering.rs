//! The places of a list's elements, and ranks.

use super::export::Export;
use super::order::{check_choices, ordering, sort_keys};
use super::value::{Branch, Value};
use super::{Normaliser, Result};
use crate::ir::calculus::Numbering;
use crate::ir::normal::{Finish, Order, Over, Scalar, Slice, Window};
use crate::ir::syntax::Direction;

impl Normaliser<'_> {
    pub(super) fn number(&self, numbering: Numbering, collection: &Value) -> Result<Value> {
        let Some(branch) = self.one_branch(collection) else { return Ok(Value::collection(Vec::new())) };
        let numbered = match numbering {
            Numbering::Place => self.placed(&branch),
            _ => check_choices(&branch).map(|()| self.ranked(&branch, numbering == Numbering::DenseRank))?,
        };
        Ok(Value::collection(vec![numbered]))
    }

    fn placed(&self, list: &Branch) -> Branch {
        let mut export = Export::new(std::slice::from_ref(list), self.aliases);
        let element = export.element(&list.element);
        export.expose_identity();
        let Slice { order, ties, .. } = ordering(&mut export.blocks[0], &list.order);
        let (keys, at) = ([order, ties].concat(), export.blocks[0].append(Scalar::int(0)));
        let source = export.source(Finish::numbered(at, Vec::new(), keys.clone()));
        // By the keys, the engine need not sort again. The place comes in only among duplicates.
        let order =
            keys.into_iter().chain([Order::ascending(at)]).map(|key| (source.column(key.at), key.direction)).collect();
        let element = Value::tuple([Value::Scalar(source.column(at)), element]);
        Branch { order, ..Branch::over(source, element) }
    }

    fn ranked(&self, pairs: &Branch, is_dense: bool) -> Branch {
        let mut export = Export::new(std::slice::from_ref(pairs), self.aliases);
        let (element, own_order) = (export.element(&pairs.element.item(1)), export.order(0, &pairs.order));
        export.expose_identity();
        let mut keys = Vec::new();
        sort_keys(&pairs.element.item(0), &Scalar::bool(true), &Direction::default(), &mut keys);
        let Slice { order, ties, .. } = ordering(&mut export.blocks[0], &keys);
        let [at, rank] = [0; 2].map(|filler| export.blocks[0].append(Scalar::int(filler)));
        let windows = vec![Window { at: rank, over: Over::Rank { keys: order.len(), is_dense } }];
        let source = export.source(Finish::Rank { at, partition: Vec::new(), order: [order, ties].concat(), windows });
        let element = Value::tuple([Value::Scalar(source.column(rank)), element]);
        Branch { order: own_order, ..Branch::over(source, element) }
    }
}
