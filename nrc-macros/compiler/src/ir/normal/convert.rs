//! Brings values of one Rust type together, whatever forms they are stored in.

use super::{Form, Op, Scalar};
use crate::ir::stored::StoredForm::{self, CanonicalJson, Date, Json, JsonText, Jsonb, Micros, Seconds, VagueUuid};
use crate::ir::syntax::Comparison;
use crate::ir::types::Base;

impl Scalar {
    /// The same value in another form. A time is rounded down to what that holds.
    pub fn in_form(&self, to: &Base) -> Scalar {
        let from = &self.domain.base;
        if !differ(from, to) {
            return self.clone();
        }
        let through = |form: StoredForm| self.in_form(&Base::Other(form)).in_form(to);
        match (&self.form, from.form(), to.form()) {
            _ if self.is_null_constant() => self.null_as(to.clone()),
            (Form::Apply(Op::Convert(source), operands, _), ..) if source == to && !is_rounded(source, from) => {
                operands[0].clone()
            }
            (Form::Apply(Op::Precise, parts, _), _, Some(Micros(_))) => parts[0].clone(),
            (Form::Apply(Op::Case, operands, _), Some(Seconds(_)), Some(Micros(_))) => {
                in_each_arm(operands, to, |arm| arm.in_form(to))
            }
            (_, None, Some(Micros(clock))) | (_, Some(Micros(clock)), None) => through(Seconds(clock)),
            // By itself, `jsonb` would take `1e3` for an integer.
            (_, None | Some(Json | JsonText), Some(Jsonb)) => {
                let canonical = self.in_form(&Base::Other(CanonicalJson));
                Scalar::node(Op::Convert(canonical.base()), vec![canonical], to.clone())
            }
            _ => Scalar::node(Op::Convert(from.clone()), vec![self.clone()], to.clone()),
        }
    }

    /// A time in seconds as the earliest time of the other form that is not before it.
    pub(super) fn rounded_up(&self, to: &Base) -> Scalar {
        match &self.form {
            _ if self.is_null_constant() => self.null_as(to.clone()),
            Form::Apply(Op::Convert(source), operands, _) if source == to => operands[0].clone(),
            Form::Apply(Op::Precise, parts, _) => parts[1].clone(),
            Form::Apply(Op::Case, operands, _) => in_each_arm(operands, to, |arm| arm.rounded_up(to)),
            _ => Scalar::node(Op::Ceiling, vec![self.clone()], to.clone()),
        }
    }

    pub(super) fn null_as(&self, base: Base) -> Scalar {
        if self.domain.partial { Scalar::undefined(base) } else { Scalar::null(base) }
    }

    /// In a form whose equality is Rust's.
    pub fn comparable(&self) -> Scalar {
        match self.domain.base.form() {
            Some(Jsonb | Json | JsonText) => self.in_form(&Base::Other(CanonicalJson)),
            _ => self.clone(),
        }
    }

    /// The values in one form, which holds them all.
    pub fn alike(mut values: Vec<Scalar>) -> Vec<Scalar> {
        if values.iter().any(|a| differ(&a.domain.base, &known_base(&values))) {
            let base = common_form(&values);
            values.iter_mut().for_each(|value| *value = value.in_form(&base));
        }
        values
    }

    /// Rust's comparison.
    pub fn compare_values(&self, comparison: Comparison, other: &Scalar) -> Scalar {
        use Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
        let Some((time, [floor, ceiling], is_mirrored)) = between_microseconds(self, other) else {
            let sides = Scalar::alike(vec![self.comparable(), other.comparable()]);
            return sides[0].compare(comparison, &sides[1]);
        };
        match if is_mirrored { comparison.mirrored() } else { comparison } {
            Eq => Scalar::all([time.equals(&floor), time.equals(&ceiling)]),
            Ne => Scalar::any([time.compare(Ne, &floor), time.compare(Ne, &ceiling)]),
            comparison @ (Lt | Ge) => time.compare(comparison, &ceiling),
            comparison @ (Le | Gt) => time.compare(comparison, &floor),
        }
    }

    /// Rust's `==` on two `Option`s of one column each.
    pub fn same_value(&self, other: &Scalar) -> Scalar {
        if let Some((time, bounds, _)) = between_microseconds(self, other) {
            return Scalar::all(bounds.map(|bound| time.same(&bound)));
        }
        let sides = Scalar::alike(vec![self.comparable(), other.comparable()]);
        sides[0].same(&sides[1])
    }
}

/// Numbers of different widths need no conversion, and nothing is known of an unknown form.
fn differ(a: &Base, b: &Base) -> bool {
    let is_blob = |base: &Base| matches!(base, Base::Bytes | Base::Other(VagueUuid));
    a != b
        && !(is_blob(a) && is_blob(b))
        && *a != Base::Unknown
        && *b != Base::Unknown
        && !(a.is_number() && b.is_number())
}

fn known_base(values: &[Scalar]) -> Base {
    values.iter().map(Scalar::base).find(|base| *base != Base::Unknown).unwrap_or(Base::Unknown)
}

fn is_rounded(from: &Base, to: &Base) -> bool {
    matches!((from.form(), to.form()), (Some(Seconds(_)), Some(Micros(_))))
}

fn common_form(values: &[Scalar]) -> Base {
    let present: Vec<&Scalar> =
        values.iter().filter(|value| !value.is_null_constant() && value.domain.base != Base::Unknown).collect();
    let forms = || present.iter().filter_map(|value| value.domain.base.form());
    match &present[..] {
        [] => known_base(values),
        [first, rest @ ..] if rest.iter().all(|value| !differ(&value.domain.base, &first.domain.base)) => first.base(),
        _ if let Some(clock) = forms().find_map(StoredForm::clock) => Base::Other(Seconds(clock)),
        _ if forms().any(|form| form == CanonicalJson) => Base::Other(CanonicalJson),
        // Unlike text, this reaches an engine's function as JSON.
        _ if present.iter().all(|it| matches!(it.domain.base.form(), Some(Json | Jsonb))) => Base::Other(Json),
        _ if forms().any(StoredForm::is_json) => Base::Other(JsonText),
        _ if forms().any(|form| form == Date) => Base::Other(Date),
        _ if forms().any(|form| form == VagueUuid) && present.iter().any(|it| it.domain.base == Base::Text) => {
            Base::Text
        }
        // The other forms hold the same values, so a column keeps its own, and with it its index.
        [first, ..] => {
            let worth =
                |value: &&&Scalar| (value.is_indexed(), !value.extent.is_closed(), !value.domain.base.is_text());
            present.iter().max_by_key(worth).unwrap_or(first).base()
        }
    }
}

/// A time of whole microseconds, the nearest such times to a finer one, and whether the finer one came first.
/// Compared with those, a column keeps its index.
fn between_microseconds(a: &Scalar, b: &Scalar) -> Option<(Scalar, [Scalar; 2], bool)> {
    let (time, finer, is_mirrored, clock) = match (a.domain.base.form(), b.domain.base.form()) {
        (Some(Micros(_)), Some(Micros(_))) => return None,
        (Some(Micros(clock)), _) => (a, b, false, clock),
        (_, Some(Micros(clock))) => (b, a, true, clock),
        _ => return None,
    };
    let (base, seconds) = (time.base(), finer.in_form(&Base::Other(Seconds(clock))));
    (finer.domain.base != Base::Unknown)
        .then(|| (time.clone(), [seconds.in_form(&base), seconds.rounded_up(&base)], is_mirrored))
}

fn in_each_arm(operands: &[Scalar], base: &Base, convert: impl Fn(&Scalar) -> Scalar) -> Scalar {
    let is_result = |at: usize| at % 2 == 1 || at + 1 == operands.len();
    let operands = operands.iter().enumerate().map(|(at, it)| if is_result(at) { convert(it) } else { it.clone() });
    Scalar::apply(Op::Case, operands.collect(), base.clone())
}
