use crate::db::Pet;
use crate::{each, run};

#[test]
fn searches_are_exact() {
    each!(p: (p.name.contains("ex"), p.name.contains("%"), p.name.contains("R"), p.name.contains("")));
    each!(p: (p.name.starts_with("r"), p.name.starts_with("_"), p.name.ends_with("_off"), p.name.ends_with("X")));
    each!(p: (p.name == "rex", p.name != "Rex", p.name.eq_ignore_ascii_case("REX"), p.name.is_empty()));
    each!(p: [(p.name < "a", p.name >= "Rex")] [(p.name.as_str() < "a", p.name.as_str() >= "Rex")]);
}

#[test]
fn changes() {
    each!(p: (p.name.to_ascii_lowercase(), p.name.to_ascii_uppercase(), p.name.trim_ascii().to_string()));
    each!(p: (p.name.replace("e", "ee"), p.name.replace("%", ""), p.name.replace("", "-"), p.name + "!" + "?"));
    each!(p: [p.name.len()] [p.name.len() as i64]);
}

#[test]
fn replace_takes_any_text_for_any_other() {
    let texts = ["", "a", "\0", "\0\0", "\0é", "é\0é\0\0\0𝄞"];
    let expected = texts.iter().flat_map(|s| texts.iter().flat_map(move |from| texts.map(|to| s.replace(from, to))));
    assert_eq!(
        run!(let texts = #(texts: [String]); for s in texts for from in texts for to in texts yield s.replace(from, to)),
        expected.collect::<Vec<_>>()
    );
    each!(p: p.name.replace("e", "\0").replace("\0", "-"));
}

#[test]
fn like_and_collate_are_the_engines() {
    assert_eq!(run!(Pet.filter(|p| p.name.like("r_x")).count()), 2);
    assert_eq!(run!(for p in Pet where p.legs < 8 order by p.name desc limit 2 yield p.id), [2, 1]);
    assert_eq!(run!(for p in Pet order by p.name.collate("NOCASE") desc, p.id limit 2 yield p.id), [1, 2]);
}

#[test]
fn a_full_text_table_can_be_searched() {
    nrc_runtime::query_fn! {
        #[sql_name = "match"]
        extern fn finds(search: String, text: Option<String>) -> bool;
    }
    assert_eq!(run!(for s in crate::db::Story where finds(#("dog"), s.body) yield s.title), [Some("Lost".to_owned())]);
}
