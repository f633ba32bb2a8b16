//! One query or write with its data, and the text in which it is printed and read back.

use crate::database::Database;
use crate::family;
use crate::frontend::Frontend;
use crate::interpret::{Input, predict};
use crate::opaque::{Content, Opaque};
use crate::typing::{Types, row_type, spell, without_arrays};
use crate::value::{Value, joined};
use nrc_compiler::front::parse::Form;
use nrc_compiler::ir::types::{Base, Engine, Kind, Type};
use nrc_compiler::schema::Table;
use std::collections::{BTreeMap, HashMap};
use std::fmt;

pub(crate) const MACROS: [(Form, &str); 4] =
    [(Form::Query, "query"), (Form::Insert, "insert"), (Form::Update, "update"), (Form::Delete, "delete")];

const ONLY_POSTGRES: &str = "engine = postgres";

pub struct Case {
    pub(crate) form: Form,
    /// Each Rust value in it is written `#(p0: Type)`.
    pub(crate) text: String,
    /// By the number in its name.
    pub(crate) hosts: BTreeMap<usize, Value>,
    pub(crate) database: Database,
}

pub(crate) fn host_numbers(text: &str) -> impl Iterator<Item = usize> {
    text.split("#(p").skip(1).filter_map(|rest| rest.split_once(':')?.0.parse().ok())
}

impl Case {
    /// The Rust values as the parser numbers them.
    pub(crate) fn hosts_in_order(&self) -> Vec<Value> {
        host_numbers(&self.text).map(|number| self.hosts[&number].clone()).collect()
    }

    /// The cases in a file, where blank lines part them, that can run on this engine.
    pub(crate) fn printed(file: &str, engine: Engine) -> impl Iterator<Item = &str> {
        let suits = move |text: &str| engine == Engine::Postgres || !text.lines().any(|it| it.trim() == ONLY_POSTGRES);
        file.split("\n\n").filter(move |text| !text.trim().is_empty() && suits(text))
    }

    fn needs_postgres(&self) -> bool {
        let mut values = self.hosts.values().chain(self.database.tables.iter().map(|(_, rows)| rows));
        let is_own = |table: &Table| family::ONLY_POSTGRES.iter().any(|it| it.tables.contains(&&*table.sql_name));
        self.text.contains("Decimal")
            || values.any(|value| value.holds(|it| matches!(it, Value::Decimal(_))))
            || self.database.tables.iter().any(|(table, _)| is_own(table) && self.text.contains(&*table.name))
    }

    /// The macro's call.
    pub(crate) fn call(&self) -> String {
        let name = MACROS.into_iter().find_map(|(form, name)| (form == self.form).then_some(name));
        format!("{}! {{ {} }}", name.unwrap_or_default(), self.text)
    }

    /// Reads what `Display` writes. A table that is left out is empty, and a line that starts with `//` is a comment.
    pub(crate) fn parse(text: &str, frontend: &Frontend) -> Result<Case, String> {
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
        let call = lines.next().and_then(|line| line.strip_suffix('}')?.split_once("! {"));
        let (name, text) = call.ok_or("a case starts with a line such as `query! { … }`")?;
        let (form, _) = MACROS.into_iter().find(|(_, it)| *it == name).ok_or(format!("no macro is called `{name}`"))?;
        let definitions = lines.map(|line| line.split_once(" = ").ok_or(format!("expected `name = value`: {line}")));
        let definitions = definitions.collect::<Result<HashMap<_, _>, _>>()?;
        let mut database = Database {
            engine: frontend.tables[0].engine,
            tables: Vec::new(),
            is_parallel: definitions.get("plans") == Some(&"parallel"),
        };
        let empty = database.clone();
        let value = |ty: &Type, literal: &str| {
            let ty = &without_arrays(ty);
            let program =
                frontend.check(Form::Query, &format!("let value: {} = {literal}; value", spell(&as_printed(ty))))?;
            let input = Input::new(&empty, &[]);
            Ok::<_, String>(from_printed(ty, &predict(&program, &Types::of_program(&program)?, input, |_| true)?.value))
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

/// The type of the literal that a value is printed as.
fn as_printed(ty: &Type) -> Type {
    match ty {
        _ if Opaque::of(ty).is_some_and(|it| matches!(it.content, Content::Integer | Content::Label)) => Type::I64,
        Type::User(..) | Type::Base(Base::Decimal) => Type::Base(Base::Text),
        Type::Option(content) => as_printed(content).option(),
        Type::Collection(kind, element) => as_printed(element).collection(*kind),
        Type::Record(_, fields) => {
            Type::Record(None, fields.iter().map(|(label, ty)| (label.clone(), as_printed(ty))).collect())
        }
        _ => ty.clone(),
    }
}

fn from_printed(ty: &Type, value: &Value) -> Value {
    let mut parts = value.parts().into_iter().map(|part| from_printed(ty.inner(), &part));
    match ty {
        Type::Option(_) => Value::Option(parts.next().map(Into::into)),
        Type::Collection(kind, _) => Value::collection(*kind, parts.collect()),
        Type::Record(_, fields) => {
            Value::record(fields.iter().map(|(label, ty)| (label.clone(), from_printed(ty, &value.field(label)))))
        }
        _ => Value::from_text(ty, &value.text()),
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.call())?;
        if self.needs_postgres() {
            writeln!(f, "{ONLY_POSTGRES}")?;
        }
        if self.database.is_parallel {
            writeln!(f, "plans = parallel")?;
        }
        self.hosts.iter().try_for_each(|(number, value)| writeln!(f, "p{number} = {value}"))?;
        let mut tables = self.database.tables.iter().filter(|(_, rows)| !rows.parts().is_empty());
        tables.try_for_each(|(table, rows)| writeln!(f, "{} = [{}]", table.name, joined(rows.parts())))
    }
}
