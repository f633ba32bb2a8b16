//! The name and type of an expression in a view, where they are plain. A guess is never made.

use super::catalog::{Attribute, Catalog, Element, SqlType};
use super::cursor::{Cursor, Path};
use super::query::{Scope, is_query, query};
use super::tokens::{Kind, Token};
use super::types::type_name;

/// The type of a string or a NULL that takes the type around it, and is otherwise text.
pub(super) const LITERAL: &str = "unknown";
const NUMBERS: [&str; 6] = ["int2", "int4", "int8", "numeric", "float4", "float8"];
const LOGICAL: &str = "= <> != < <= > >= ~ ~* !~ !~* ~~ ~~* !~~ !~~* and or not is isnull notnull in like ilike similar \
    between overlaps";
const WORD_OPERATORS: &str = "and or not is in like ilike similar between overlaps escape to distinct from symmetric";

/// The functions whose type is the same for all arguments.
const FIXED: [(&str, &str); 8] = [
    ("count row_number rank dense_rank", "int8"),
    ("char_length octet_length strpos position ntile cardinality array_length", "int4"),
    ("bool_and bool_or every exists", "bool"),
    ("concat concat_ws format to_char md5 initcap left right lpad rpad split_part array_to_string", "text"),
    ("now current_timestamp", "timestamptz"),
    ("current_date", "date"),
    ("json_agg json_build_object json_build_array json_object_agg to_json row_to_json", "json"),
    ("jsonb_agg jsonb_build_object jsonb_build_array jsonb_object_agg to_jsonb", "jsonb"),
];

fn typed(name: &str) -> Attribute {
    Attribute { ty: Some(SqlType::given(name)), ..Attribute::default() }
}

/// The name of a value's type under all domains, with every kind of string as text; empty if there is none.
fn family(value: &Attribute, catalog: &Catalog) -> String {
    match catalog.base_type(value).as_ref().and_then(SqlType::given_name).unwrap_or_default() {
        "varchar" => "text".to_owned(),
        name => name.to_owned(),
    }
}

/// The type that holds two alternatives, under the name of the first.
pub(super) fn common_type(one: Attribute, other: &Attribute, catalog: &Catalog) -> Attribute {
    let (a, b) = (family(&one, catalog), family(other, catalog));
    let rank = |name: &str| NUMBERS.iter().position(|number| *number == name);
    let ty = match (rank(&a), rank(&b)) {
        _ if one.ty == other.ty => one.ty.clone(),
        (Some(a), Some(b)) => Some(SqlType::given(NUMBERS[a.max(b)])),
        _ if a == LITERAL => catalog.base_type(other),
        _ if b == LITERAL || a == b && !a.is_empty() => catalog.base_type(&one),
        _ => None,
    };
    let collation = collation_of([&one, other], catalog);
    Attribute { name: one.name, ty, collation, ..Attribute::default() }
}

fn collation_of<'a>(values: impl IntoIterator<Item = &'a Attribute>, catalog: &'a Catalog) -> Option<std::rc::Rc<str>> {
    values.into_iter().flat_map(|value| catalog.domains(value)).find_map(|value| value.collation.clone())
}

fn alternatives(values: &[Attribute], catalog: &Catalog) -> Attribute {
    let common = values.iter().cloned().reduce(|one, other| common_type(one, &other, catalog)).unwrap_or_default();
    if family(&common, catalog) == LITERAL { typed("text") } else { common }
}

/// Reads an expression as operands between operators. Precedence does not matter for the types that are told.
pub(super) fn expression(input: &mut Cursor<'_>, outer: &Scope<'_>) -> Option<Attribute> {
    let scope = &outer.inner()?;
    let (mut operands, mut operators) = (Vec::new(), Vec::<&Token<'_>>::new());
    loop {
        let before = operators.len();
        while input.at(WORD_OPERATORS) || input.tokens.first().is_some_and(|token| token.kind == Kind::Operator) {
            operators.extend(input.next());
        }
        if input.at("at") && !operands.is_empty() {
            operators.push(input.tokens.first()?);
            input.expect("at time zone").ok()?;
        }
        if operators.len() == before && !operands.is_empty() {
            break;
        }
        operands.push(operand(input, scope)?);
        if input.at("isnull notnull") {
            operators.extend(input.next());
        }
    }
    if operators.is_empty() {
        return operands.pop();
    }
    let families: Vec<String> = operands.iter().map(|operand| family(operand, scope.catalog)).collect();
    let all_are = |words: &str| operators.iter().all(|operator| operator.is_any(words));
    let has_array = operands.iter().any(|it| scope.catalog.base_type(it).is_some_and(|ty| ty.is_array));
    let is_prefix = |operator: &Token<'_>| operator.is("~") && operands.len() == 1;
    let result = if operators.iter().any(|operator| operator.is_any(LOGICAL) && !is_prefix(operator)) {
        return Some(typed("bool"));
    } else if all_are("||") && !has_array && families.iter().any(|it| it == "text" || it == "bpchar")
        || all_are("- > >>") && families[0].starts_with("json") && operators.last()?.is(">>")
    {
        typed("text")
    } else if all_are("+ - * / %") && families.iter().all(|it| NUMBERS.contains(&&**it) && it != "float4") {
        Attribute { name: String::new(), ..alternatives(&operands, scope.catalog) }
    } else {
        Attribute::default()
    };
    Some(Attribute { collation: collation_of(&operands, scope.catalog), ..result })
}

fn operand(input: &mut Cursor<'_>, scope: &Scope<'_>) -> Option<Attribute> {
    let mut value = primary(input, scope)?;
    loop {
        if input.eat("::") {
            value = cast(value, input, scope.catalog)?;
        } else if input.eat("collate") {
            value.collation = Some(input.path().ok()?.name.into());
        } else if input.eat(".") {
            (value.name, value.ty) = (input.name().ok()?, None);
        } else if input.inside("[").is_some() {
            value.ty = None;
        } else {
            return Some(value);
        }
    }
}

/// A cast of something without a name is called after the type.
fn cast(value: Attribute, input: &mut Cursor<'_>, catalog: &Catalog) -> Option<Attribute> {
    let written = { *input }.path().ok()?.name;
    let ty = type_name(input, catalog).ok()?;
    let name = match &ty.element {
        _ if !value.name.is_empty() && value.name != "case" => value.name.clone(),
        Element::Given(name) if !name.contains('"') => name.to_string(),
        _ => written,
    };
    Some(Attribute { name, ty: Some(ty), collation: collation_of([&value], catalog), ..value })
}

fn primary(input: &mut Cursor<'_>, scope: &Scope<'_>) -> Option<Attribute> {
    if let Some(number) = input.next_if(Kind::Number) {
        let whole = number.text.parse::<i64>().map(|value| if i32::try_from(value).is_ok() { "int4" } else { "int8" });
        return Some(typed(whole.unwrap_or("numeric")));
    }
    if input.next_if(Kind::Text).is_some() || input.eat("null") {
        return Some(typed(LITERAL));
    }
    if input.eat_any("true false") {
        return Some(Attribute { name: "bool".to_owned(), ..typed("bool") });
    }
    if let Some(mut inside) = input.inside("(") {
        if is_query(inside) {
            return query(inside, scope, false)?.into_iter().next();
        }
        return Some(expression(&mut inside, scope).filter(|_| inside.is_empty()).unwrap_or_default());
    }
    if let Some(inside) = input.inside("case") {
        return Some(case(inside, scope));
    }
    if input.eat("cast") {
        let mut inside = input.inside("(")?;
        let value = expression(&mut inside.until("as"), scope).unwrap_or_default();
        inside.next();
        return cast(value, &mut inside, scope.catalog);
    }
    let mut literal = *input;
    if let Some(value) = cast(Attribute::default(), &mut literal, scope.catalog)
        && literal.next_if(Kind::Text).is_some()
    {
        *input = literal;
        return Some(value);
    }
    let is_keyword = input.at("current_date current_timestamp");
    let path = input.path().ok()?;
    match input.inside("(") {
        None if !is_keyword => Some(scope.column(path.namespace.as_deref(), &path.name)),
        arguments => {
            while input.eat_any("filter over") || input.eat("within group") {
                input.next();
            }
            Some(call(path, arguments, scope))
        }
    }
}

fn case(mut input: Cursor<'_>, scope: &Scope<'_>) -> Attribute {
    let (mut results, mut name) = (Vec::new(), None);
    input.until("then");
    while let Some(keyword) = input.next() {
        let result = expression(&mut input, scope).filter(|_| input.is_empty() || input.at("when else"));
        name = result.as_ref().map(|it| it.name.clone()).filter(|name| keyword.is("else") && !name.is_empty());
        results.push(result.unwrap_or_default());
        input.until("then else");
    }
    Attribute { name: name.unwrap_or_else(|| "case".to_owned()), ..alternatives(&results, scope.catalog) }
}

fn call(function: Path, arguments: Option<Cursor<'_>>, scope: &Scope<'_>) -> Attribute {
    let argument = |mut input: Cursor<'_>| {
        input.eat_any("distinct all");
        expression(&mut input, scope).unwrap_or_default()
    };
    let arguments: Vec<Attribute> = arguments.into_iter().flat_map(Cursor::list).map(argument).collect();
    let first = arguments.first().cloned().unwrap_or_default();
    let given = |name| Some(SqlType::given(name));
    let ty = match (&*function.name, &*family(&first, scope.catalog)) {
        _ if function.namespace.as_ref().is_some_and(|namespace| namespace != "pg_catalog") => None,
        ("coalesce" | "greatest" | "least" | "nullif", _) => alternatives(&arguments, scope.catalog).ty,
        ("min" | "max" | "abs" | "lag" | "lead" | "first_value" | "last_value", _) => scope.catalog.base_type(&first),
        ("sum", "int2" | "int4") => given("int8"),
        ("sum" | "avg", "int2" | "int4" | "int8" | "numeric") => given("numeric"),
        ("sum", "float4") => given("float4"),
        ("round" | "floor" | "ceil" | "trunc", "numeric") => given("numeric"),
        ("sum" | "avg" | "round" | "floor" | "ceil" | "trunc", "float4" | "float8") => given("float8"),
        ("length", "text" | "bpchar" | "bytea") => given("int4"),
        ("lower" | "upper" | "trim" | "btrim" | "ltrim" | "rtrim", "text" | "bpchar") => given("text"),
        ("substr" | "substring" | "replace" | "string_agg", "text" | "bpchar") => given("text"),
        (name, _) => FIXED.iter().find(|(names, _)| names.split(' ').any(|it| it == name)).and_then(|it| given(it.1)),
    };
    let name = if function.name == "trim" { "btrim".to_owned() } else { function.name };
    Attribute { name, ty, collation: collation_of(&arguments, scope.catalog), ..Attribute::default() }
}
