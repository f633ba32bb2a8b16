//! Inferred types to final ones.

use crate::error::Result;
use crate::front::check::ty::{Shape, Ty, Unknown};
use crate::front::check::{Checker, Site};
use crate::ir::types::{Base, Type};
use crate::limits;
use std::collections::HashMap;

pub(in crate::front::check) struct Exporter<'c, 'a> {
    checker: &'c Checker<'a>,
    known: HashMap<Ty, (Type, Extent)>,
}

/// A type shares its parts, but later stages walk it as a tree.
#[derive(Clone, Copy, Default)]
struct Extent {
    size: u32,
    depth: usize,
}

impl<'c, 'a> Exporter<'c, 'a> {
    pub fn new(checker: &'c Checker<'a>) -> Self {
        Exporter { checker, known: HashMap::new() }
    }

    pub fn export(&mut self, ty: Ty, site: Site) -> Result<Type> {
        Ok(self.measure(ty, site)?.0)
    }

    /// The type, and the number of its nodes.
    pub fn measure(&mut self, ty: Ty, site: Site) -> Result<(Type, usize)> {
        let mut extent = Extent::default();
        Ok((self.part(ty, 0, &mut extent, site)?, extent.size as usize))
    }

    /// Exports a type that lies `level` levels down, and adds it to the extent of the one around it.
    fn part(&mut self, ty: Ty, level: usize, whole: &mut Extent, site: Site) -> Result<Type> {
        let ty = self.checker.types.root(ty);
        let (exported, extent) = match self.known.get(&ty) {
            Some(known) => known.clone(),
            None if level > limits::TYPE_DEPTH => (Type::Void, Extent::default()),
            None => {
                let mut extent = Extent { size: 1, depth: 0 };
                let exported = self.build(ty, level + 1, &mut extent, site)?;
                self.known.insert(ty, (exported.clone(), extent));
                (exported, extent)
            }
        };
        *whole = Extent { size: whole.size + extent.size, depth: whole.depth.max(extent.depth + 1) };
        if level + extent.depth > limits::TYPE_DEPTH {
            return self.checker.fail(site, limits::too_large("levels in a type", limits::TYPE_DEPTH));
        }
        if whole.size > limits::SIZE {
            return self.checker.fail(site, limits::too_large("parts in a type", limits::SIZE));
        }
        Ok(exported)
    }

    fn build(&mut self, ty: Ty, level: usize, extent: &mut Extent, site: Site) -> Result<Type> {
        let checker = self.checker;
        let mut part = |ty: &Ty| self.part(*ty, level, extent, site);
        let mut function = |params: &[Ty], result: &Ty| {
            let params = params.iter().map(&mut part).collect::<Result<Vec<_>>>()?;
            Ok(Type::Function(Type::tuple(params).into(), part(result)?.into()))
        };
        Ok(match checker.types.shape(ty) {
            Shape::Function(params, result) => function(params, result)?,
            Shape::Closure(closure) => {
                let instances =
                    checker.functions.closures[*closure].instances.iter().map(|at| &checker.functions.instances[*at]);
                let types = instances.map(|it| function(&it.param_tys(), &it.body.ty)).collect::<Result<Vec<_>>>()?;
                <[Type; 1]>::try_from(types).map_or_else(Type::tuple, |[only]| only)
            }
            Shape::Base(base) => Type::Base(base.clone()),
            Shape::User(rust, base) => checker.users.exported(rust, base),
            Shape::Option(content) => part(content)?.option(),
            Shape::Collection(kind, element) => part(element)?.collection(*kind),
            Shape::Array(element, line) => part(element)?.array(line.clone()),
            Shape::Span(_) => Type::I64,
            Shape::Collated | Shape::Unknown(Unknown::Text) => Type::Base(Base::Text),
            Shape::Unknown(_) | Shape::Void => Type::Void,
            Shape::Record(name, fields) => {
                let fields = fields.iter().map(|(label, ty)| Ok((label.clone(), part(ty)?)));
                Type::Record(name.clone(), fields.collect::<Result<_>>()?)
            }
        })
    }
}
