//! Rust values.

use super::Env;
use crate::error::{Result, fail};
use crate::front::check::show::REVERSED;
use crate::front::check::tree::{Node, NodeKind};
use crate::front::check::ty::Freedom;
use crate::front::check::{Checker, Site, dialect, elaborate};
use crate::ir::types::Label;
use crate::ir::types::{Kind, Type};
use crate::limits;

impl<'a> Checker<'a> {
    /// A Rust value has one type, however often the function around it is instantiated.
    pub(super) fn host(&mut self, position: usize, env: Env<'a>) -> Result<Node> {
        let host = &self.hosts[position];
        let site = env.site(host.span);
        let ty = match (self.host_tys[position], &host.ty) {
            (Some(ty), _) => ty,
            (None, Some(written)) => self.written_type(written, true, env, site)?,
            (None, None) => self.types.free(Freedom { host: true, bare: false }),
        };
        self.host_tys[position] = Some(ty);
        Ok(Node { kind: NodeKind::Host(position), ty })
    }

    /// The final types, if each can be sent to the engine.
    pub(in crate::front::check) fn host_types(&self) -> Result<Vec<Option<Type>>> {
        let mut exporter = elaborate::Exporter::new(self);
        let mut types = Vec::new();
        let lacks_lists = dialect::of(self.engine()).lists;
        for (host, ty) in self.hosts.iter().zip(&self.host_tys) {
            let ty = ty.map(|ty| exporter.export(ty, Site { span: host.span, within: None })).transpose()?;
            if let Some(Err(problem)) = ty.as_ref().map(|ty| columns(ty, false, lacks_lists)) {
                return fail(host.span, problem);
            }
            types.push(ty);
        }
        Ok(types)
    }
}

/// The number of parameters that a Rust value of this type takes, or why it cannot be one.
fn columns(ty: &Type, in_list: bool, lacks_lists: Option<&str>) -> std::result::Result<usize, String> {
    match ty {
        Type::Void => Ok(0),
        Type::Base(_) | Type::User(..) => Ok(1),
        Type::Option(content) => Ok(columns(content, in_list, lacks_lists)? + usize::from(content.base().is_none())),
        Type::Record(_, fields) if matches!(fields.first(), Some((Label::Reversed | Label::Arm(_), _))) => {
            Err(REVERSED.into())
        }
        Type::Record(_, fields) => fields.iter().map(|(_, field)| columns(field, in_list, lacks_lists)).sum(),
        Type::Function(..) => {
            Err("a Rust value cannot be a function; write it as a closure in the query, or with `query_fn!`".into())
        }
        Type::Collection(kind, element) if in_list => {
            let single = if let Type::Option(content) = &**element { content } else { element };
            match lacks_lists {
                None if *kind == Kind::List && single.base().is_some_and(|base| base.element().is_none()) => Ok(1),
                None => {
                    Err("a Rust collection can hold only lists of single values; pass `(parent, child)` pairs".into())
                }
                Some(problem) => Err(problem.into()),
            }
        }
        Type::Collection(Kind::List, element) => match columns(element, true, lacks_lists)? {
            ..=limits::LIST_COLUMNS => Ok(1),
            _ => Err(limits::too_large("columns in the elements of a Rust collection", limits::LIST_COLUMNS)),
        },
        Type::Collection(..) => Err("a Rust collection is a list; write its type as `[T]`".into()),
    }
}
