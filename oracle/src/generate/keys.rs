//! `Table.get(key)`, `row.parent()` and `Table.of(row)`.
//!
//! A record with a row's fields has no keys, and the generator's types do not tell the two apart. So the name of a variable
//! says whether it is a table's own row.

use super::Generator;
use super::types::{BOOL, as_seen};
use crate::typing::identical;
use crate::value::joined;
use nrc_compiler::ir::types::{Kind, Type};
use nrc_compiler::schema::Table;

/// Starts the names of the variables that hold a table's own row.
pub const OWN_ROW: char = 'w';

/// What keys lead to from a variable.
#[derive(Clone)]
pub struct Way {
    pub text: String,
    pub ty: Type,
    constructs: Vec<&'static str>,
}

impl Way {
    fn then(&self, text: String, ty: Type, constructs: &[&'static str]) -> Way {
        Way { text, ty, constructs: [&self.constructs, constructs].concat() }
    }
}

impl<'a> Generator<'a> {
    pub(super) fn table_of(&self, row: &Type) -> &'a Table {
        self.tables.iter().find(|table| identical(&as_seen(table), row)).expect("the type is a table's row")
    }

    /// The parents of a row, then its children.
    fn ways_from(&self, row: &Way) -> Vec<Way> {
        let (table, mut ways) = (self.table_of(&row.ty), Vec::new());
        for link in &table.links {
            let Some(target) = self.tables.iter().find(|it| it.id == link.target) else { continue };
            let is_nullable = link.columns.iter().any(|(at, _)| table.columns[*at].optional);
            let mut constructs = vec![if is_nullable { "nullable key" } else { "key to a parent" }];
            constructs.extend((link.columns.len() > 1).then_some("key of two columns"));
            let ty = if is_nullable { as_seen(target).option() } else { as_seen(target) };
            ways.push(row.then(format!("{}.{}()", row.text, link.name), ty, &constructs));
        }
        for child in self.tables {
            let links: Vec<_> = child.links.iter().filter(|link| link.target == table.id).collect();
            for link in &links {
                let (method, construct) = match links.len() {
                    1 => ("of".to_owned(), "of"),
                    _ => (format!("of_{}", link.name), "of_key"),
                };
                let text = format!("{}.{method}({})", child.name, row.text);
                ways.push(row.then(text, as_seen(child).collection(Kind::Bag), &[construct]));
            }
        }
        ways
    }

    /// Through one key, and then through two, from the innermost of the tables' own rows.
    fn ways(&self) -> [Vec<Way>; 2] {
        let own = self.scope.iter().rfind(|(name, _)| name.starts_with(OWN_ROW) || name == "row");
        let start = own.map(|(name, ty)| Way { text: name.clone(), ty: ty.clone(), constructs: Vec::new() });
        let (near, mut far) = (start.map(|row| self.ways_from(&row)).unwrap_or_default(), Vec::new());
        for way in near.iter().filter(|way| way.ty.kind().is_none()) {
            let Type::Option(row) = &way.ty else {
                far.extend(self.ways_from(&way.then(way.text.clone(), way.ty.clone(), &["chain of keys"])));
                continue;
            };
            let unwrapped = way.then(format!("{}.unwrap()", way.text), (**row).clone(), &["chain of keys"]);
            far.extend(self.ways_from(&unwrapped).into_iter().chain([unwrapped]));
            for next in self.ways_from(&way.then("r".to_owned(), (**row).clone(), &["chain of keys"])) {
                let (method, ty) = match &next.ty {
                    Type::Option(_) => ("and_then", next.ty.clone()),
                    ty => ("map", ty.clone().option()),
                };
                far.push(next.then(format!("{}.{method}(|r| {})", way.text, next.text), ty, &[]));
            }
        }
        [near, far]
    }

    fn take_way(&mut self, [near, far]: [Vec<Way>; 2]) -> Option<Way> {
        let ways = if near.is_empty() || !far.is_empty() && self.choices.percent(30) { far } else { near };
        let way = (!ways.is_empty()).then(|| self.choices.pick(&ways).clone())?;
        self.used.extend(&way.constructs);
        Some(way)
    }

    pub(super) fn follow(&mut self) -> Option<Way> {
        self.take_way(self.ways())
    }

    /// A value of this type that a key leads to, or a field of one.
    pub(super) fn through_key(&mut self, ty: &Type) -> Option<String> {
        let parts = |way: Way| {
            let field = |(label, ty): &(_, Type)| way.then(format!("{}.{label}", way.text), ty.clone(), &[]);
            way.ty.fields().iter().map(field).chain([way.clone()]).collect::<Vec<_>>()
        };
        let ways = self.ways().map(|it| it.into_iter().flat_map(parts).filter(|way| identical(&way.ty, ty)).collect());
        self.take_way(ways).map(|way| way.text)
    }

    /// Rows of the innermost variable's own table, as a collection or an `Option`.
    pub(super) fn step(&mut self, row: &Type) -> String {
        let leads_back = |way: &Way| way.ty.fields().is_empty() && identical(way.ty.inner(), row);
        let ways = self.ways().map(|it| it.into_iter().filter(leads_back).collect());
        match self.choices.percent(60).then(|| self.take_way(ways)).flatten() {
            Some(way) => way.text,
            None => self.own_rows(row),
        }
    }

    /// Some of a table's rows.
    pub(super) fn own_rows(&mut self, row: &Type) -> String {
        let name = format!("{OWN_ROW}{}", self.scope.len());
        self.scope.push((name.clone(), row.clone()));
        let size = self.choices.bias(4) / 3;
        let condition = self.expression(&BOOL, size);
        self.scope.pop();
        format!("{}.filter(|{name}| {condition})", self.table_of(row).name)
    }

    /// An `Option` of one of a table's rows.
    pub(super) fn get(&mut self, row: &Type) -> String {
        let table = self.table_of(row);
        let key = table.primary.iter().map(|at| &table.columns[*at]);
        if table.primary.is_empty() || key.clone().any(|column| column.field.is_empty()) {
            return format!("{}.first()", self.own_rows(row));
        }
        let key: Vec<_> = key.map(|column| self.expression(row.field(&column.label()), 0)).collect();
        format!("{}.get(({}))", table.name, joined(key))
    }
}
