//! `Status::Open`

use super::Env;
use crate::error::Result;
use crate::front::check::solve::Rule;
use crate::front::check::tree::{Constant, Node, NodeKind};
use crate::front::check::ty::Freedom;
use crate::front::check::{Checker, Site};
use crate::ir::checked::Claim;
use crate::ir::syntax::{Expr, ExprKind, Name, Path};
use crate::ir::types::{Route, RustType};
use std::rc::Rc;

impl<'a> Checker<'a> {
    /// Like an annotated Rust value, it takes the stored form of the column that it meets.
    pub(super) fn variant(&mut self, path: &Path, name: &Name, env: Env<'a>) -> Result<Node> {
        let (of, site) = (self.rust_type(path, env), env.site(name.span));
        let ty = self.types.free(Freedom { host: false, bare: true });
        self.named.push(ty);
        self.derive(Rule::Named(ty, of.clone(), None), site)?;
        if self.sketching && env.call.is_none() {
            self.claim_variants(&of, vec![name.text.clone()], false, site);
        }
        self.constants.push(Constant { of, name: Name { text: name.text.clone(), span: site.span }, ty });
        Ok(Node { kind: NodeKind::Variant(self.constants.len() - 1), ty })
    }

    /// Leaves it to rustc that the enum has these variants, and no others if it `is_whole`.
    pub(in crate::front::check) fn claim_variants(
        &mut self,
        of: &RustType,
        names: Vec<Rc<str>>,
        is_whole: bool,
        site: Site,
    ) {
        let route = Route::Variants { of: of.route.clone(), names, is_whole }.into();
        self.claim(Claim::Same(of.clone(), RustType { name: of.name.clone(), route }), site);
    }
}

/// Whether it names variants and nothing else. To compare with those is to match, which needs no `PartialEq`.
pub(super) fn is_of_variants(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Some(inner) => is_of_variants(inner),
        ExprKind::List(items) => !items.is_empty() && items.iter().all(is_of_variants),
        kind => matches!(kind, ExprKind::Variant(..)),
    }
}
