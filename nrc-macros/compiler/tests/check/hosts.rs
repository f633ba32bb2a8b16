use super::{Checked, Form, expect, spell};

pub(super) fn hosts(checked: &Checked) -> String {
    checked.program.hosts.iter().map(|ty| ty.as_ref().map_or("unused".to_owned(), spell)).collect::<Vec<_>>().join("; ")
}

#[test]
fn a_rust_value_takes_its_type_from_its_use() {
    let cases = [
        ("Pet.filter(|p| p.legs > #a && p.owner == #b && #c).take(#d)", "i16; Option<i64>; bool; i64"),
        ("Pet.filter(|p| p.id in #a && p.nick in #b)", "List<i64>; List<Option<String>>"),
        ("Pet.filter(|p| (p.id, p.name) in #a || p == #b)", "List<(i64, String)>; Pet"),
        ("let n = #n; Pet.filter(|p| p.owner == n && p.id == n)", "i64"),
        ("Pet.filter(|p| #a.is_none_or(|a| p.owner == a))", "Option<i64>"),
        ("Pet.filter(|p| #a.is_none_or(|ids| p.id in ids))", "Option<List<i64>>"),
        (
            "Pet.filter(|p| #a.map(|a| p.id == a).unwrap_or(true) && p.id in #b.map(|b| b + 1))",
            "Option<i64>; List<i64>",
        ),
        ("#a.map(|a| a + 1).map(|a| a * 2).sum()", "List<i64>"),
        ("#a.map(|a| a + 1).map(|a| a * 2).is_some()", "Option<i64>"),
        ("Pet.filter(|p| p.owner == #a.map(|a| a + 1) && #b.map(|b| b + 1).is_empty())", "Option<i64>; List<i64>"),
        ("let xs: Bag<i64> = #a.map(|a| a + 1); if true { #b.map(|b| b + 1) } else { None }", "List<i64>; Option<i64>"),
        ("for p in Pet order by #a.map(|a| a * p.id) yield p", "Option<i64>"),
        ("(#(a: [_]).map(|a| a + 1), #(b: Option<_>).map(|b| b + 1))", "List<i64>; Option<i64>"),
        ("Pet.filter(|p| #a.contains(p.name) && #b.contains(#c))", "String; String; String"),
        ("Pet.filter(|p| #a + #b == p.owner)", "i64; i64"),
        ("(\"x\" + #a, #b.len(), #c * 2, #d.round())", "String; String; i64; f64"),
        ("for (id, name) in #rows for p in Pet where p.id == id && p.name == name yield p", "List<(i64, String)>"),
        ("if #a { #b } else { Pet.map(|p| p.id) }", "bool; List<i64>"),
        ("match #sort { Some(\"name\") => 1, _ => 2 }", "Option<String>"),
        ("let f = |x| x == #a; 1", "unused"),
    ];
    expect("", Form::Query, hosts, &cases);
}

#[test]
fn mentions_of_one_name_inform_each_other() {
    let cases = [
        ("Pet.filter(|p| #ids.is_empty() || p.id in #ids)", "List<i64>; List<i64>"),
        ("Pet.filter(|p| #id.is_none() || p.id == #id)", "Option<i64>; Option<i64>"),
        ("Pet.filter(|p| #s.is_empty() || p.nick == #s)", "String; Option<String>"),
        ("Pet.filter(|p| p.id == #id).map(|p| #id)", "i64; i64"),
    ];
    expect("", Form::Query, hosts, &cases);
}

#[test]
fn an_ambiguous_or_unsendable_value_is_refused() {
    let cases = [
        ("#a", "error: `#(a: Type)`"),
        ("#a == #b", "error: ambiguous"),
        ("#a.is_some()", "error: `#(a: Option<Type>)`"),
        ("for x in #xs yield x", "error: `#(xs: [Type])`"),
        ("Pet.filter(|p| p.id == #form.id)", "error: `#(form.id)`"),
        ("#xs.map(|x| x + 1)", "error: `#(xs: [_])` for a collection"),
        ("Pet.filter(|p| #xs.contains(p.owner))", "error: `x in xs`"),
        ("#(xs: [[i64]])", "error: cannot hold collections"),
        ("#(xs: Bag<i64>)", "error: `[T]`"),
        ("Pet.filter(#f)", "error: cannot call Rust code"),
    ];
    expect("", Form::Query, hosts, &cases);
}
