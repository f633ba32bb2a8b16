//! Type names, and the statements that define types.

use super::catalog::{Attribute, Catalog, Definition, Element, Fill, Name, SqlType, rename};
use super::cursor::{Cursor, Path};
use super::labels::Labels;
use super::not_null::NotNull;
use super::tokens::Kind;
use super::{Objection, Problem, Result, column};

/// The standard's names, each with the server's own. A longer phrase comes before its start.
pub(super) const SPELLINGS: [(&str, &str); 22] = [
    ("integer", "int4"),
    ("int", "int4"),
    ("bigint", "int8"),
    ("smallint", "int2"),
    ("boolean", "bool"),
    ("character varying", "varchar"),
    ("character", "bpchar"),
    ("char varying", "varchar"),
    ("char", "bpchar"),
    ("national character varying", "varchar"),
    ("national character", "bpchar"),
    ("national char varying", "varchar"),
    ("national char", "bpchar"),
    ("nchar varying", "varchar"),
    ("nchar", "bpchar"),
    ("double precision", "float8"),
    ("real", "float4"),
    ("float", "float8"),
    ("decimal", "numeric"),
    ("dec", "numeric"),
    ("bit varying", "varbit"),
    ("bit", "\"bit\""),
];

/// The server's types, which hide a user's types of the same names.
pub(super) const BUILT_IN: &str = "int4 int8 text varchar bool timestamp timestamptz numeric uuid jsonb int2 float4 \
    float8 bpchar bytea date time timetz interval json name oid money inet cidr macaddr xml varbit tsvector tsquery \
    box circle line lseg path point polygon record trigger void unknown internal";

impl SqlType {
    pub fn given(name: &str) -> SqlType {
        SqlType { element: Element::Given(name.into()), is_array: false }
    }

    /// The server also calls an array of its own type by that type's name after an underscore.
    pub fn array_element(&self) -> Option<SqlType> {
        if self.is_array {
            return Some(SqlType { element: self.element.clone(), is_array: false });
        }
        let name = self.given_name()?.strip_prefix("\"_")?.strip_suffix('"')?;
        BUILT_IN.split(' ').any(|it| it == name).then(|| SqlType::given(name))
    }

    /// The name of a type that is neither an array nor defined in the schema.
    pub fn given_name(&self) -> Option<&str> {
        if let SqlType { element: Element::Given(name), is_array: false } = self { Some(name) } else { None }
    }
}

pub(super) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

pub(super) fn type_name(input: &mut Cursor<'_>, catalog: &Catalog) -> Result<SqlType> {
    if input.is_empty() || input.at("not null primary unique default references check constraint") {
        return Err(input.expected("a type"));
    }
    let is_float = input.at("float");
    let mut element = match SPELLINGS.iter().find(|(phrase, _)| input.eat(phrase)) {
        Some((_, name)) => Element::Given((*name).into()),
        None => named(&input.path()?, catalog),
    };
    let is = |name: &str| element == Element::Given(name.into());
    while is("interval") && input.eat_any("year month day hour minute second to") {}
    let precision = input.inside("(").and_then(|mut it| it.next_if(Kind::Number)?.text.parse::<u32>().ok());
    if is_float && precision.is_some_and(|bits| bits <= 24) {
        element = Element::Given("float4".into());
    } else if !input.eat("without time zone") && input.eat("with time zone") {
        element = Element::Given(if is("time") { "timetz" } else { "timestamptz" }.into());
    }
    let mut is_array = input.eat("array");
    while input.inside("[").is_some() {
        is_array = true;
    }
    Ok(SqlType { element, is_array })
}

fn named(path: &Path, catalog: &Catalog) -> Element {
    let namespace = path.namespace.as_deref().filter(|namespace| *namespace != "pg_catalog");
    if namespace.is_none() && BUILT_IN.split(' ').any(|name| name == path.name) {
        return Element::Given(path.name.as_str().into());
    }
    match (catalog.find(&catalog.type_names, path), namespace) {
        (Some((_, id)), _) => Element::Defined(*id),
        (None, Some(namespace)) => Element::Given(format!("{}.{}", quoted(namespace), quoted(&path.name)).into()),
        (None, None) => Element::Given(quoted(&path.name).into()),
    }
}

fn define(catalog: &mut Catalog, path: &Path, definition: Definition) -> Result<()> {
    let name = catalog.new_name(path)?;
    // A script that defines a type twice guards against the error. Only a shell is filled in later.
    if catalog.type_names.get(&name).is_some_and(|old| !matches!(catalog.types[*old], Definition::Other)) {
        catalog.objection = Some(Objection::DuplicateObject);
        return Ok(());
    }
    catalog.type_names.insert(name, catalog.types.len());
    catalog.types.push(definition);
    Ok(())
}

pub(super) fn create_type(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    let path = input.path()?;
    let definition = if input.eat("as enum") {
        Definition::Enum(Labels::new(input.inside("(").map(Cursor::list).unwrap_or_default()))
    } else if let Some(fields) = input.eat("as").then(|| input.inside("(")).flatten() {
        let field = |field| Ok(column::definition(field, catalog)?.0);
        Definition::Composite(fields.list().into_iter().map(field).collect::<Result<_>>()?)
    } else {
        Definition::Other
    };
    define(catalog, &path, definition)
}

pub(super) fn create_domain(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    let path = input.path()?;
    input.eat("as");
    let mut domain = Attribute { ty: Some(type_name(&mut input, catalog)?), ..Attribute::default() };
    let checks = column::constraints(input, &mut domain)?.checks;
    catalog.other_names.extend(checks.into_iter().map(|check| check.name).chain(domain.not_null.names.iter().cloned()));
    domain.not_null.names.insert(super::naming::joined_name(&path.name, "", "not_null"));
    define(catalog, &path, Definition::Domain(domain))
}

/// `ALTER TYPE` or `ALTER DOMAIN`.
pub(super) fn alter(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    let path = input.path()?;
    let Some((name, &id)) = catalog.find(&catalog.type_names, &path) else { return Ok(()) };
    if let Some(new) = moved(&mut input, name)? {
        rename(&mut catalog.type_names, |_, other| (*other == id).then(|| new.clone()));
        return Ok(());
    }
    match &mut catalog.types[id] {
        Definition::Domain(domain) => catalog.other_names.extend(alter_domain(input, &path.name, domain)?),
        Definition::Enum(labels) if input.eat("add value") => labels.add(input),
        Definition::Enum(labels) if input.eat("rename value") => labels.rename(input),
        Definition::Composite(_) if input.has("attribute") && input.has("cascade") => {
            return Err(Problem::unknowable(path.offset, "a change to the type of typed tables"));
        }
        composite @ Definition::Composite(_) if input.has("attribute") => *composite = Definition::Other,
        _ => {}
    }
    Ok(())
}

/// Gives the new name of a constraint, if there is one. From version 17, NOT NULL is such a constraint.
fn alter_domain(mut input: Cursor<'_>, name: &str, domain: &mut Attribute) -> Result<Option<String>> {
    let (not_null, mut new_name) = (&mut domain.not_null, None);
    let is_own = |it: &NotNull, name: &str| it.names.iter().any(|own| super::naming::may_be_numbered(own, name));
    not_null.names.insert(super::naming::joined_name(name, "", "not_null"));
    if input.eat("set not null") {
        not_null.join(&NotNull::sure());
    } else if input.eat("drop not null") {
        *not_null = NotNull::default();
    } else if input.eat("add") {
        new_name = input.eat("constraint").then(|| input.name()).transpose()?;
        if input.eat("not null") {
            not_null.join(&NotNull {
                is_unsure: true,
                names: new_name.iter().cloned().collect(),
                ..NotNull::default()
            });
        }
    } else if input.eat("drop constraint") {
        input.eat("if exists");
        not_null.is_unsure |= is_own(not_null, &input.name()?);
    } else if input.eat("rename constraint") {
        let old = input.name()?;
        input.expect("to")?;
        new_name = Some(input.name()?);
        not_null.names.extend(new_name.clone().filter(|_| is_own(not_null, &old)));
    } else if input.eat("set default") {
        (domain.fill, domain.default) = column::default(&mut input)?;
    } else if input.eat("drop default") {
        domain.fill = Fill::Nothing;
    }
    Ok(new_name)
}

/// The name that `RENAME TO` or `SET SCHEMA` gives, if one of them is next.
pub(super) fn moved(input: &mut Cursor<'_>, old: &Name) -> Result<Option<Name>> {
    Ok(if input.eat("rename to") {
        Some(Name { name: input.name()?, ..old.clone() })
    } else if input.eat("set schema") {
        Some(Name { namespace: input.name()?, ..old.clone() })
    } else {
        None
    })
}
