//! Cases as Rust source.

use crate::case::{Case, host_numbers};
use crate::database::{ddl, overrides};
use crate::engine::POSTGRES_SETTINGS;
use crate::library::LIBRARY;
use crate::typing::{row_type, spell, without_arrays};
use crate::value::{Value, joined};
use crate::verdict::Subject;
use nrc_compiler::ir::types::{Base, Engine, Kind, Label, Type};
use nrc_compiler::schema::Table;
use std::rc::Rc;

/// A program that runs the functions that `case` wrote, in order. `name` is the engine's in `schema!`.
pub fn main(name: &str, tables: &[Rc<Table>], cases: &[String]) -> String {
    let engine = tables[0].engine;
    let setup = [if engine == Engine::Postgres { POSTGRES_SETTINGS } else { "" }, ddl(engine)].concat();
    let overrides = overrides(engine);
    let reader = |table: &Rc<Table>| {
        let report = report(&format!("query! {{ {} }}", table.name), &row_type(table).collection(Kind::Bag));
        format!("fn read_{}(conn: &mut Connection) {{ {report} }}\n", table.sql_name)
    };
    let readers: String = tables.iter().map(reader).collect();
    let functions: String = cases
        .iter()
        .enumerate()
        .map(|(at, body)| format!("\nfn case{at}(conn: &mut Connection) {{\n{body}}}\n"))
        .collect();
    let calls: String = (0..cases.len()).map(|at| format!("case{at}(conn); ")).collect();
    format!(
        "#![allow(unused)]
mod connection;
mod harness;
mod rust_types;

use nrc_runtime::{{delete, insert, query, query_fn, schema, update}};
use {{connection::Connection, db::*, harness::*, rust_types::*}};

schema! {{ pub mod db = {name}(\"schema.sql\");\n{overrides}}}

query_fn! {{{LIBRARY}}}

fn main() {{
    connection::with({setup:?}, |conn| {{ db::verify(&mut *conn).unwrap(); {calls}}});
}}

{readers}{functions}"
    )
}

/// Statements that fill the tables, run the case, and read back what it may have changed.
pub fn case(case: &Case, subject: Subject) -> String {
    let mut lines = vec![format!("connection::execute(conn, {:?});", case.database.script(subject.written()))];
    let mut structs = Vec::new();
    for (number, ty) in host_numbers(&case.text).zip(&subject.program.hosts) {
        let mut host = Host { structs: &mut structs, borrows: number % 2 == 1 };
        lines.push(match &ty.as_ref().map(without_arrays) {
            Some(ty) => format!("let p{number}: {} = {};", host.ty(ty), host.value(ty, &case.hosts[&number])),
            None => format!("let p{number} = ();"),
        });
    }
    lines.extend(structs.iter().enumerate().map(|(at, fields)| format!("struct Host{at} {{ {fields} }}")));
    let count = Type::Base(Base::Int(nrc_compiler::ir::types::Int::U64));
    lines.push(report(&case.call(), &subject.result().unwrap_or(count)));
    lines.extend(subject.affected().map(|table| format!("read_{}(conn);", table.sql_name)));
    lines.iter().map(|line| format!("    {line}\n")).collect()
}

fn report(call: &str, ty: &Type) -> String {
    format!("report({call}.run(&mut *conn), |words, it| {{ {} }});", words(&without_arrays(ty), "it"))
}

/// Statements that add the words of the value that `reference` refers to. They compile only if it has this type.
fn words(ty: &Type, reference: &str) -> String {
    match ty {
        Type::Option(content) => format!("option(words, {reference}, |words, it| {{ {} }});", words(content, "it")),
        Type::Collection(_, item) => format!("list(words, {reference}, |words, it| {{ {} }});", words(item, "it")),
        Type::Base(_) | Type::User(..) => format!("leaf::<{}>(words, {reference});", spell(ty)),
        _ => ty.fields().iter().map(|(label, ty)| words(ty, &format!("&({reference}).{label}"))).collect(),
    }
}

/// Writes one Rust value.
struct Host<'a> {
    /// The fields of each struct that the case declares.
    structs: &'a mut Vec<String>,
    /// Text, bytes and lists are slices.
    borrows: bool,
}

impl Host<'_> {
    fn ty(&mut self, ty: &Type) -> String {
        match ty {
            Type::Base(Base::Text) if self.borrows => "&'static str".to_owned(),
            Type::Base(Base::Bytes) if self.borrows => "&'static [u8]".to_owned(),
            Type::Option(content) => format!("Option<{}>", self.ty(content)),
            Type::Collection(_, item) if self.borrows => format!("Box<[{}]>", self.ty(item)),
            Type::Collection(_, item) => format!("Vec<{}>", self.ty(item)),
            Type::Record(_, fields) if is_named(ty) => {
                let fields = joined(fields.iter().map(|(label, ty)| format!("{label}: {}", self.ty(ty))));
                let known = self.structs.iter().position(|other| *other == fields);
                self.structs.extend(known.is_none().then_some(fields));
                format!("Host{}", known.unwrap_or(self.structs.len() - 1))
            }
            Type::Record(_, fields) => format!("({})", joined(fields.iter().map(|(_, ty)| self.ty(ty)))),
            _ => spell(ty),
        }
    }

    fn value(&mut self, ty: &Type, value: &Value) -> String {
        let mut parts = |of| joined(value.parts().iter().map(|part| self.value(of, part)));
        match ty {
            Type::Option(content) if value.stored().is_some() => format!("Some({})", parts(content)),
            Type::Collection(_, item) => format!("[{}].into()", parts(item)),
            Type::Record(_, fields) if is_named(ty) => {
                let fields =
                    fields.iter().map(|(label, ty)| format!("{label}: {}", self.value(ty, &value.field(label))));
                let fields = joined(fields);
                format!("{} {{ {fields} }}", self.ty(ty))
            }
            Type::Record(_, fields) => {
                format!("({})", joined(fields.iter().map(|(label, ty)| self.value(ty, &value.field(label)))))
            }
            Type::Base(Base::Text | Base::Bytes) if !self.borrows => format!("{value}.into()"),
            Type::Base(Base::Decimal) | Type::User(..) => format!("Spelled::read({:?})", value.text()),
            _ => value.to_string(),
        }
    }
}

fn is_named(record: &Type) -> bool {
    matches!(record.fields(), [(Label::Name(_), _), ..])
}
