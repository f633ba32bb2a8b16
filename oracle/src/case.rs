//! One query or write with its data, and the text in which it is printed and read back.

use crate::database::Database;
use crate::frontend::Frontend;
use crate::interpret::{Input, predict};
use crate::typing::{Types, row_type, spell};
use crate::value::{Value, joined};
use nrc_compiler::parse::Form;
use nrc_compiler::types::{Kind, Type};
use std::collections::{BTreeMap, HashMap};
use std::fmt;

pub(crate) const MACROS: [(Form, &str); 4] =
    [(Form::Query, "query"), (Form::Insert, "insert"), (Form::Update, "update"), (Form::Delete, "delete")];

pub struct Case {
    pub(crate) form: Form,
    /// Each Rust value in it is written `#(p0: Type)`.
    pub(crate) text: String,
    /// By the number in its name.
    pub(crate) hosts: BTreeMap<usize, Value>,
    pub(crate) database: Database,
}

fn host_numbers(text: &str) -> impl Iterator<Item = usize> {
    text.split("#(p").skip(1).filter_map(|rest| rest.split_once(':')?.0.parse().ok())
}

impl Case {
    /// The Rust values as the parser numbers them.
    pub(crate) fn hosts_in_order(&self) -> Vec<Value> {
        host_numbers(&self.text).map(|number| self.hosts[&number].clone()).collect()
    }

    /// Reads what `Display` writes. A table that is left out is empty, and a line that starts with `//` is a comment.
    pub(crate) fn parse(text: &str, frontend: &Frontend) -> Result<Case, String> {
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
        let call = lines.next().and_then(|line| line.strip_suffix('}')?.split_once("! {"));
        let (name, text) = call.ok_or("a case starts with a line such as `query! { … }`")?;
        let (form, _) = MACROS.into_iter().find(|(_, it)| *it == name).ok_or(format!("no macro is called `{name}`"))?;
        let definitions = lines.map(|line| line.split_once(" = ").ok_or(format!("expected `name = value`: {line}")));
        let definitions = definitions.collect::<Result<HashMap<_, _>, _>>()?;
        let mut database = Database { engine: frontend.tables[0].engine, tables: Vec::new() };
        let empty = database.clone();
        let value = |ty: &Type, literal: &str| {
            let program = frontend.check(Form::Query, &format!("let value: {} = {literal}; value", spell(ty)))?;
            let input = Input { database: &empty, hosts: &[] };
            Ok::<_, String>(predict(&program, &Types::of_program(&program)?, input, |_| true)?.value)
        };
        for table in &frontend.tables {
            let rows = value(&row_type(table).collection(Kind::Bag), definitions.get(&*table.name).unwrap_or(&"[]"))?;
            database.tables.push((table.clone(), rows));
        }
        let mut hosts = BTreeMap::new();
        for (number, ty) in host_numbers(text).zip(frontend.check(form, text)?.hosts) {
            let literal = definitions.get(&*format!("p{number}")).ok_or(format!("`p{number}` has no value"))?;
            hosts.insert(number, ty.map_or(Ok(Value::Undefined), |ty| value(&ty, literal))?);
        }
        Ok(Case { form, text: text.trim().to_owned(), hosts, database })
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = MACROS.into_iter().find_map(|(form, name)| (form == self.form).then_some(name));
        writeln!(f, "{}! {{ {} }}", name.unwrap_or_default(), self.text)?;
        self.hosts.iter().try_for_each(|(number, value)| writeln!(f, "p{number} = {value}"))?;
        let mut tables = self.database.tables.iter().filter(|(_, rows)| !rows.parts().is_empty());
        tables.try_for_each(|(table, rows)| writeln!(f, "{} = [{}]", table.name, joined(rows.parts())))
    }
}
