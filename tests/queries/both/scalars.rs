use super::db::Dept;
use super::{Database, value};
use nrc_runtime::query;

#[test]
fn parts_of_a_text_are_rusts() {
    let texts = ["", " é=ü=", "==", "a\t"];
    let found = value! {
        for t in #(texts: [String]) for p in #(texts: [String]).map(|p| p.chars().skip(2).take(1).collect()) where !Dept.is_empty()
        yield (t.chars().count(), t.trim_ascii_start(), t.trim_ascii_end(), t.strip_prefix(p), t.strip_suffix(p), t.split_once(p))
    };
    let expected = texts.iter().flat_map(|t| {
        texts.map(|p| {
            let p: &str = &p.chars().skip(2).take(1).collect::<String>();
            let [prefix, suffix] = [t.strip_prefix(p), t.strip_suffix(p)].map(|it| it.map(String::from));
            let sides = t.split_once(p).map(|(a, b)| (a.to_owned(), b.to_owned()));
            (
                t.chars().count() as i64,
                t.trim_ascii_start().to_owned(),
                t.trim_ascii_end().to_owned(),
                prefix,
                suffix,
                sides,
            )
        })
    });
    assert_eq!(found, expected.collect::<Vec<_>>());
}

#[test]
fn any_count_of_characters_but_a_negative_one_will_do() {
    let cut = |n: i64| query! { Dept.filter(|d| d.id == 1).map(|_| ("añb".chars().take(#n).collect(), "añb".chars().skip(#n).collect::<String>())) };
    let cut = |n| cut(n).run(Database::new().conn()).map(|mut rows| rows.remove(0));
    assert_eq!([2, i64::MAX].map(|n| cut(n).unwrap()), [("añ".into(), "b".into()), ("añb".into(), String::new())]);
    assert!(cut(-1).is_err());
}

#[test]
fn roots_and_powers_are_rusts_or_undefined() {
    let numbers = [
        0.0,
        1.0,
        -1.0,
        0.5,
        -2.0,
        3.0,
        710.0,
        -800.0,
        1024.0,
        -1075.0,
        1074.0,
        1e300,
        f64::INFINITY,
        f64::NEG_INFINITY,
    ];
    let found = value! {
        for x in #numbers for y in #numbers where !Dept.is_empty()
        yield (Some(x.sqrt()), Some(x.exp()), Some(x.ln()), Some(x.log10()), Some(x.powf(y)), Some(x.powi(-3)), Some(x.signum()))
    };
    let pairs = numbers.iter().flat_map(|x: &f64| numbers.map(|y| (*x, y)));
    for ((x, y), found) in pairs.zip(found) {
        let expected = [x.sqrt(), x.exp(), x.ln(), x.log10(), x.powf(y), x.powi(-3), x.signum()];
        for (found, expected) in <[Option<f64>; 7]>::from(found).into_iter().zip(expected) {
            let is_close = |found: f64| expected.is_finite() && (found - expected).abs() <= expected.abs() * 1e-14;
            assert!(found.map_or(!expected.is_finite(), is_close), "{x} and {y} gave {found:?} for {expected}");
        }
    }
}

#[test]
fn clamp_and_signum_work_on_integers() {
    assert_eq!(
        value! { for d in Dept order by d.id yield ((d.id - 2).signum(), (d.id * 2).clamp(3, 5)) },
        [(-1, 3), (0, 4), (1, 5)]
    );
    assert!(query! { Dept.map(|d| d.id.clamp(d.id, 2)) }.run(Database::new().conn()).is_err());
}
