//! Records and struct literals.

use super::Env;
use crate::error::{Result, suggestion};
use crate::front::check::solve::Rule;
use crate::front::check::tree::{Binding, Node, NodeKind, Pattern, PatternKind};
use crate::front::check::ty::{Shape, Ty};
use crate::front::check::{Checker, Site};
use crate::ir::calculus::Var;
use crate::ir::definitions::{Definition, Scope};
use crate::ir::syntax::{Expr, Name, Path, TypeExpr};
use crate::ir::types::{Label, RustType, Struct, field};

/// A value under a variable of its own, so that its fields can be read one by one.
pub(super) struct Held {
    pub var: Var,
    pub ty: Ty,
}

impl Held {
    pub(super) fn field(&self, label: &Label, ty: Ty) -> Node {
        let whole = Node { kind: NodeKind::Var(self.var.clone()), ty: self.ty };
        Node { kind: NodeKind::Field(Box::new(whole), label.clone()), ty }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn record(&mut self, fields: Vec<(Label, &'a Expr)>, env: Env<'a>) -> Result<Node> {
        let nodes = self.fields(fields, env)?;
        Ok(self.record_of(None, nodes))
    }

    fn fields(&mut self, fields: Vec<(Label, &'a Expr)>, env: Env<'a>) -> Result<Vec<(Label, Node)>> {
        let mut nodes = Vec::with_capacity(fields.len());
        for (label, value) in fields {
            nodes.push((label, self.infer(value, env)?));
        }
        Ok(nodes)
    }

    pub(super) fn record_of(&mut self, name: Option<Struct>, fields: Vec<(Label, Node)>) -> Node {
        let shape = Shape::Record(name, fields.iter().map(|(label, node)| (label.clone(), node.ty)).collect());
        Node { kind: NodeKind::Record(fields), ty: self.types.add(shape) }
    }

    pub(super) fn hold(&mut self, value: Node, bindings: &mut Vec<Binding>) -> Held {
        let (var, ty) = (self.variable(None), value.ty);
        bindings.push(Binding::Value(Pattern { kind: PatternKind::Var(var.clone()), ty }, value));
        Held { var, ty }
    }

    /// `{ fields, ..base }`, perhaps after the name of a struct.
    pub(super) fn braced(
        &mut self,
        path: Option<&Path>,
        written: &'a [(Name, Expr)],
        base: Option<&'a Expr>,
        env: Env<'a>,
    ) -> Result<Node> {
        if let Some(path) = path
            && let Some(ty) = self.known_struct(path, base.is_some(), env)?
        {
            return self.filled(ty, path, written, base, env);
        }
        let nodes =
            self.fields(written.iter().map(|(name, value)| (Label::Name(name.text.clone()), value)).collect(), env)?;
        match (path, base) {
            (_, None) => {
                Ok(self.record_of(path.map(|path| Struct { rust: self.rust_type(path, env), table: None }), nodes))
            }
            (Some(path), Some(base)) => {
                let advice = "give it `#[derive(QueryRecord)]`, and name it without `Self` or an alias";
                self.fail(env.site(base.span), format!("`..` needs to know the fields of `{}`; {advice}", path.text))
            }
            (None, Some(base)) => {
                let (given, node) =
                    (nodes.iter().map(|(label, node)| (label.clone(), node.ty)).collect(), self.infer(base, env)?);
                let ty = self.derive(Rule::Spread(given, node.ty), env.site(base.span))?;
                Ok(Node { kind: NodeKind::Spread(nodes, Box::new(node)), ty })
            }
        }
    }

    /// Without `..`, a table's struct is built like any other whose fields only rustc knows.
    fn known_struct(&mut self, path: &Path, has_base: bool, env: Env<'a>) -> Result<Option<Ty>> {
        let site = env.site(path.last.span);
        match env.scope.definitions.get(&path.text).map(|position| &self.definitions[*position]) {
            Some(Definition::Record(rust, fields, scope)) => {
                self.struct_type(rust, fields, scope, false, site).map(Some)
            }
            Some(Definition::Table(table, rust)) if has_base => self.row(table, rust, site).map(Some),
            _ => Ok(None),
        }
    }

    pub(super) fn struct_type(
        &mut self,
        rust: &RustType,
        fields: &'a TypeExpr,
        scope: &'a Scope,
        host: bool,
        site: Site,
    ) -> Result<Ty> {
        let start = self.named.len();
        let ty = self.written_type(fields, host, Env { call: Some(site), ..Env::new(scope) }, site)?;
        self.in_fields.extend(&self.named[start..]);
        let Shape::Record(_, fields) = self.types.shape(ty).clone() else { return Ok(ty) };
        Ok(self.types.add(Shape::Record(Some(Struct { rust: rust.clone(), table: None }), fields)))
    }

    /// A literal of a struct whose fields are known.
    fn filled(
        &mut self,
        ty: Ty,
        path: &Path,
        written: &'a [(Name, Expr)],
        base: Option<&'a Expr>,
        env: Env<'a>,
    ) -> Result<Node> {
        let Shape::Record(name, declared) = self.types.shape(ty).clone() else { return self.unbound(path, env) };
        let labels: Vec<String> = declared.iter().map(|(label, _)| label.to_string()).collect();
        if let Some((name, _)) =
            written.iter().find(|(name, _)| field(&declared, &Label::Name(name.text.clone())).is_none())
        {
            let advice = suggestion(&name.text, &labels.iter().map(|it| &**it).collect::<Vec<_>>(), "fields");
            return self.fail(env.site(name.span), format!("`{}` has no field `{}`{advice}", path.text, name.text));
        }
        let mut bindings = Vec::new();
        let held =
            base.map(|base| self.infer(base, env).map(|node| (self.hold(node, &mut bindings), base))).transpose()?;
        let mut fields = Vec::new();
        for ((label, ty), text) in declared.iter().zip(&labels) {
            let (node, site) = match (written.iter().find(|(name, _)| *name.text == **text), &held) {
                (Some((_, value)), _) => (self.infer(value, env)?, env.site(value.span)),
                (None, Some((held, base))) => {
                    let site = env.site(base.span);
                    (held.field(label, self.derive(Rule::Field(held.ty, label.clone()), site)?), site)
                }
                (None, None) => {
                    let problem = format!("`{}` needs a value for `{label}`", path.text);
                    return self.fail(env.site(path.last.span), format!("{problem}; add `{label}: value`, or `..row`"));
                }
            };
            let ty = self.derive(Rule::Fill(node.ty, *ty), site)?;
            fields.push((label.clone(), node.converted(ty)));
        }
        Ok(within(bindings, self.record_of(name, fields)))
    }
}

pub(super) fn within(bindings: Vec<Binding>, body: Node) -> Node {
    if bindings.is_empty() { body } else { Node { ty: body.ty, kind: NodeKind::Let(bindings, Box::new(body)) } }
}
