//! Lookups by primary and foreign keys. `solve/keys.rs` finds the key once the row is known.

use super::Env;
use crate::error::Result;
use crate::front::check::solve::{Ranging, Rule};
use crate::front::check::tree::{Node, NodeKind};
use crate::front::check::{Checker, Site};
use crate::ir::syntax::{Expr, Name};

impl<'a> Checker<'a> {
    fn new_lookup(&mut self) -> usize {
        self.lookups.push(None);
        self.lookups.len() - 1
    }

    pub(super) fn get(&mut self, nodes: Vec<Node>, key_site: Site, site: Site) -> Result<Node> {
        let lookup = self.new_lookup();
        let ty = self.derive(Rule::Get(lookup, nodes[0].ty, nodes[1].ty, key_site), site)?;
        Ok(Node { kind: NodeKind::Lookup(lookup, nodes), ty })
    }

    pub(super) fn parent(&mut self, row: Node, name: Name, site: Site) -> Result<Node> {
        let lookup = self.new_lookup();
        let ty = self.derive(Rule::Parent(lookup, row.ty, name), site)?;
        Ok(Node { kind: NodeKind::Lookup(lookup, vec![row]), ty })
    }

    pub(super) fn children(
        &mut self,
        operands: &'a [Expr; 2],
        word: &'a Name,
        env: Env<'a>,
        site: Site,
    ) -> Result<Node> {
        let (nodes, lookup) = (self.infer_all(operands, env)?, self.new_lookup());
        let child = self.derive(Rule::Element(nodes[0].ty, Ranging::Bag), site)?;
        self.derive(Rule::Children(lookup, child, nodes[1].ty, word), site)?;
        let ty = self.derive(Rule::Mapped(nodes[0].ty, child), site)?;
        Ok(Node { kind: NodeKind::Lookup(lookup, nodes), ty })
    }
}
