//! The smallest expressions of each type: variables, their fields, tables, literals and Rust values.

use super::types::{INT, as_seen, column_content, is_ordered};
use super::{Generator, data};
use crate::typing::{identical, is_flat, spell};
use crate::value::{Value, joined};
use nrc_compiler::ir::types::{Base, Int, Kind, Label, Type};

/// A variable, or a field within one.
pub struct Path {
    pub text: String,
    pub ty: Type,
    /// The position of the variable in the scope.
    pub variable: usize,
}

impl Generator<'_> {
    /// The innermost variable comes first.
    pub(super) fn paths(&self) -> Vec<Path> {
        fn extend(path: Path, paths: &mut Vec<Path>) {
            for (label, ty) in path.ty.fields() {
                extend(Path { text: format!("{}.{label}", path.text), ty: ty.clone(), ..path }, paths);
            }
            paths.push(path);
        }
        let mut paths = Vec::new();
        for (variable, (name, ty)) in self.scope.iter().enumerate().rev() {
            extend(Path { text: name.clone(), ty: ty.clone(), variable }, &mut paths);
        }
        paths
    }

    /// The tables and the uses of variables that have this type, each with a weight.
    fn at_hand(&self, ty: &Type) -> Vec<(String, usize)> {
        let mut found = Vec::new();
        for Path { text, ty: held, variable } in self.paths() {
            let nearness = if variable + 1 == self.scope.len() { 2 } else { 1 };
            let mut offer = |text: String, weight: usize| found.push((text, weight * nearness));
            match (&held, ty) {
                _ if identical(&held, ty) => offer(text, if ty.kind().is_some() { 40 } else { 10 }),
                (Type::Collection(Kind::Set, element), _) if !is_flat(element) => {}
                (Type::Collection(..), Type::Base(Base::Int(Int::I64))) => offer(format!("{text}.count()"), 6),
                (Type::Base(Base::Text), Type::Base(Base::Int(Int::I64))) => offer(format!("{text}.len()"), 1),
                (Type::Base(Base::Int(_)), Type::Base(Base::Text)) => offer(format!("{text}.to_string()"), 1),
                (Type::Base(Base::Int(_)), Type::Base(Base::F64 | Base::Int(_))) => {
                    offer(format!("({text} as {})", spell(ty)), 1);
                }
                (Type::Option(content), Type::Base(Base::Int(Int::I64))) if content.same(ty) => {
                    offer(format!("{text}.unwrap_or(1)"), 3);
                }
                (Type::Option(row), Type::Option(content)) => {
                    let fields = row.fields().iter().filter(|(_, field)| identical(field, content));
                    fields.for_each(|(label, _)| offer(format!("{text}.map(|r| r.{label})"), 10));
                }
                (Type::Option(_), Type::Base(Base::Bool)) => offer(format!("{text}.is_some()"), 2),
                _ => {}
            }
        }
        let tables = self.tables.iter().filter(|table| ty.kind() == Some(Kind::Bag) && as_seen(table).same(ty.inner()));
        found.extend(tables.map(|table| (table.name.to_string(), 40)));
        found
    }

    pub(super) fn leaf(&mut self, ty: &Type) -> String {
        if self.topic.is_some()
            && self.choices.percent(if ty.kind().is_some() { 60 } else { 30 })
            && let Some(text) = self.through_key(ty)
        {
            return text;
        }
        let mut at_hand = self.at_hand(ty);
        if ty.kind().is_some() && !at_hand.is_empty() {
            let weights: Vec<_> = at_hand.iter().map(|(_, weight)| *weight).collect();
            return at_hand.swap_remove(self.choices.weighted(&weights)).0;
        }
        let others = match ty {
            Type::Base(Base::Bool) => [2, 1, 60],
            Type::Base(_) | Type::User(..) => [3, 2, 0],
            Type::Option(_) => [1, usize::from(is_flat(ty)), 8],
            _ => [2, 0, 0],
        };
        let weights: Vec<_> = others.into_iter().chain(at_hand.iter().map(|(_, weight)| *weight)).collect();
        match (self.choices.weighted(&weights), ty) {
            (choice @ 3.., _) => at_hand.swap_remove(choice - 3).0,
            (1, _) if is_flat(ty) => self.host(ty),
            (2, Type::Base(Base::Bool)) => self.correlation(),
            (2, Type::Option(content)) => format!("Some({})", self.expression(content, 0)),
            (_, Type::Base(_) | Type::User(..)) => self.literal(ty),
            (_, Type::Option(_)) => format!("{{ let none: {} = None; none }}", spell(ty)),
            (_, Type::Collection(kind, element)) => self.comprehension(*kind, element, 0),
            (_, Type::Function(parameters, result)) => {
                let (name, parameter) = (format!("x{}", self.scope.len()), &parameters.fields()[0].1);
                self.scope.push((name.clone(), parameter.clone()));
                let body = self.expression(result, 0);
                self.scope.pop();
                format!("(|{name}: {}| {body})", spell(parameter))
            }
            _ => self.record(ty, 0),
        }
    }

    pub(super) fn record(&mut self, ty: &Type, size: usize) -> String {
        self.used.insert("record");
        let sizes = self.share(size, ty.fields().len());
        let mut fields = ty
            .fields()
            .iter()
            .zip(sizes)
            .map(|((label, ty), size)| match label {
                Label::Name(name) => format!("{name}: {}", self.expression(ty, size)),
                _ => self.expression(ty, size),
            })
            .collect::<Vec<_>>();
        if matches!(ty.fields(), [(Label::Index(_), _), ..]) {
            return format!("({})", joined(fields));
        }
        if self.choices.percent(25) {
            fields.reverse();
        }
        format!("{{ {} }}", joined(fields))
    }

    /// A type that has no literals gets a Rust value.
    fn literal(&mut self, ty: &Type) -> String {
        if self.takes_time_literal(ty) {
            return format!("{{ let time: {} = {}; time }}", spell(ty), self.time_literal(ty));
        }
        if self.topic.is_some()
            && let Some(constant) = self.enum_constant(ty)
        {
            return constant;
        }
        let value = data::value(ty, self.family, self.choices);
        let text = match ty {
            Type::User(..) => return self.host_of(ty, value),
            Type::Base(Base::Decimal) => return format!("{{ let exact: Decimal = {}; exact }}", value.text()),
            // As in Rust, a minus sign before this literal would be a compile error.
            _ if value == Value::Int(i64::MIN) => return format!("{{ let least = {value}; least }}"),
            Type::Base(Base::Int(int)) if *int != Int::I64 => format!("{value}{}", int.name()),
            _ => value.to_string(),
        };
        if text.starts_with('-') { format!("({text})") } else { text }
    }

    pub(super) fn host(&mut self, ty: &Type) -> String {
        let value = data::value(ty, self.family, self.choices);
        self.host_of(ty, value)
    }

    pub(super) fn host_of(&mut self, ty: &Type, value: Value) -> String {
        self.used.insert("Rust value");
        self.hosts.push(value);
        format!("#(p{}: {})", self.hosts.len() - 1, spell(ty))
    }

    /// A limit or an offset.
    pub(super) fn count(&mut self) -> String {
        let count = [1, 2, 3, 0][self.choices.weighted(&[9, 8, 3, 1])];
        match self.choices.weighted(&[16, 3, 1]) {
            0 => count.to_string(),
            1 => self.host_of(&INT, Value::Int(count)),
            _ => format!("{}.abs()", self.expression(&INT, 0)),
        }
    }

    pub(super) fn comparison(&mut self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">="][self.choices.weighted(&[6, 3, 1, 3, 1, 3])]
    }

    /// Compares a column of the innermost variable that has one with a column of an outer one, or else with a literal.
    pub(super) fn correlation(&mut self) -> String {
        let columns: Vec<_> = self.paths().into_iter().filter(|path| column_content(&path.ty).is_some()).collect();
        let Some(innermost) = columns.first().map(|path| path.variable) else { return "true".to_owned() };
        let (inner, outer): (Vec<_>, Vec<_>) = columns.iter().partition(|path| path.variable == innermost);
        let partners = |left: &Path| {
            let same_base = outer.iter().filter(|right| are_comparable(&left.ty, &right.ty));
            same_base.map(|right| (right.text.clone(), right.ty.base().is_some())).collect::<Vec<_>>()
        };
        let weights: Vec<_> = inner.iter().map(|left| 1 + 4 * partners(left).len()).collect();
        let left = inner[self.choices.weighted(&weights)];
        let (partners, content) = (partners(left), column_content(&left.ty).unwrap_or(&Type::BOOL));
        let (right, is_plain) = if !partners.is_empty() && self.choices.percent(90) {
            self.used.insert("correlation");
            self.choices.pick(&partners).clone()
        } else if self.takes_time_literal(content) {
            (self.time_literal(content), true)
        } else {
            (self.literal(content), true)
        };
        let operator = match self.choices.weighted(&if partners.is_empty() { [1, 2, 3] } else { [7, 1, 3] }) {
            0 => "==",
            2 if is_plain && is_ordered(&left.ty) && !content.same(&Type::BOOL) => self.comparison(),
            _ => "!=",
        };
        format!("({} {operator} {right})", left.text)
    }
}

/// Integers of different widths mix.
pub fn are_comparable(a: &Type, b: &Type) -> bool {
    match (column_content(a), column_content(b)) {
        (Some(Type::Base(Base::Int(_))), Some(Type::Base(Base::Int(_)))) => true,
        (Some(a), Some(b)) => identical(a, b),
        _ => false,
    }
}
