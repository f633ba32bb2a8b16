//! Brings values of one Rust type together, whatever forms they are stored in.

use super::{Form, Op, Scalar};
use crate::ir::calculus::{Constant, Prim};
use crate::ir::stored::StoredForm::{
    self, CanonicalJson, Date, Json, JsonText, Jsonb, Letters, Micros, Seconds, SimpleUuid, Time, UpperUuid, VagueUuid,
};
use crate::ir::stored::TimeForm;
use crate::ir::syntax::Comparison;
use crate::ir::types::Base;

impl Scalar {
    /// The same value in another form. A time is rounded down to what that holds.
    pub fn in_form(&self, to: &Base) -> Scalar {
        let (from, to) = (&self.domain.base, &settled(to, &self.domain.base));
        if !differ(from, to) {
            return self.clone();
        }
        let through = |form: StoredForm| self.in_form(&Base::Other(form)).in_form(to);
        match (&self.form, from.form(), to.form()) {
            _ if self.is_null_constant() => self.null_as(to.clone()),
            (Form::Apply(Op::Convert(source), operands, _), ..) if source == to && !is_rounded(source, from) => {
                operands[0].clone()
            }
            (Form::Apply(Op::Precise, parts, _), ..) if parts[0].domain.base == *to => parts[0].clone(),
            (Form::Constant(Constant::Bool(truth)), _, Some(Letters)) => {
                Scalar::constant(Constant::Text(if *truth { "t" } else { "f" }.into()), to.clone())
            }
            // SQLite's further forms convert to and from the usual text.
            (_, Some(Time(_) | UpperUuid | SimpleUuid), _) | (_, _, Some(Time(_) | UpperUuid | SimpleUuid))
                if settled(from, to) != Base::Text && *to != Base::Text =>
            {
                let from = settled(from, to);
                let text = Scalar::node(Op::Convert(from.clone()), vec![self.clone()], Base::Text);
                if self.domain.base == from { self.in_form(&Base::Text) } else { text }.in_form(to)
            }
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

    /// A time with all its digits as the earliest time of the other form that is not before it.
    pub(super) fn rounded_up(&self, to: &Base) -> Scalar {
        match &self.form {
            _ if self.is_null_constant() => self.null_as(to.clone()),
            Form::Apply(Op::Convert(source), operands, _) if source == to => operands[0].clone(),
            Form::Apply(Op::Precise, parts, _) if parts[1].domain.base == *to => parts[1].clone(),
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
            // A slice starts at 1, wherever the array does.
            _ if self.domain.base.element().is_some() && !self.is_null_constant() => {
                Scalar::node(Op::Rebased, vec![self.clone()], self.base())
            }
            _ => self.clone(),
        }
    }

    /// The column that holds this `bool` as a letter. The letters sort as the truths do, and an index has them.
    pub fn letters(&self) -> Option<&Scalar> {
        self.operands_of(&Op::Convert(Base::Other(Letters)))?.first()
    }

    /// Such a column, and the truth for which this condition tests it.
    pub fn tested_letter(&self) -> Option<(&Scalar, bool)> {
        match self.operands_of(&Op::Prim(Prim::Not)) {
            Some(denied) => Some((denied[0].letters()?, false)),
            None => Some((self.letters()?, true)),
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
        let Some((time, [floor, ceiling], is_mirrored)) = between_steps(self, other) else {
            let sides = comparands(self, other);
            return match &sides[0].domain.base {
                Base::Collated(collation) => {
                    let texts = sides.iter().map(|side| side.in_form(&Base::Text)).collect();
                    Scalar::apply(Op::Under(comparison, collation.clone()), texts, Base::Bool)
                }
                _ => Scalar::all(
                    [sides[0].compare(comparison, &sides[1])]
                        .into_iter()
                        .chain(for_other_index(self, other, comparison)),
                ),
            };
        };
        match if is_mirrored { comparison.mirrored() } else { comparison } {
            Eq => Scalar::all(
                [time.equals(&floor), time.equals(&ceiling)].into_iter().chain(for_other_index(self, other, Eq)),
            ),
            Ne => Scalar::any([time.compare(Ne, &floor), time.compare(Ne, &ceiling)]),
            comparison @ (Lt | Ge) => time.compare(comparison, &ceiling),
            comparison @ (Le | Gt) => time.compare(comparison, &floor),
        }
    }

    /// Rust's `==` on two `Option`s of one column each.
    pub fn same_value(&self, other: &Scalar) -> Scalar {
        if let Some((time, bounds, _)) = between_steps(self, other) {
            return Scalar::all(bounds.map(|bound| time.same(&bound)));
        }
        let sides = comparands(self, other);
        if let Base::Collated(_) = sides[0].domain.base {
            let are_equal =
                Scalar::all([self.not_null(), other.not_null(), self.compare_values(Comparison::Eq, other)]);
            return Scalar::any([are_equal, Scalar::all([self.is_null(), other.is_null()])]);
        }
        sides[0].same(&sides[1])
    }
}

fn comparands(a: &Scalar, b: &Scalar) -> Vec<Scalar> {
    match a.letters().or(b.letters()).filter(|column| column.is_indexed()) {
        Some(column) => [a, b].map(|side| side.in_form(&column.domain.base)).into(),
        // A time of limited precision fits any form that has none, so an index on that is kept.
        None if let Some(whole) = [a, b].iter().find(|it| it.is_indexed() && !is_limited(&it.domain.base))
            && [a, b].iter().any(|it| is_limited(&it.domain.base)) =>
        {
            [a, b].map(|side| side.in_form(&whole.domain.base)).into()
        }
        None => Scalar::alike(vec![a.comparable(), b.comparable()]),
    }
}

/// Where two indexed columns of SQLite's are equated across forms, each index gets a condition of its own.
fn for_other_index(a: &Scalar, b: &Scalar, comparison: Comparison) -> Vec<Scalar> {
    let is_further = |it: &Scalar| matches!(it.domain.base.form(), Some(Time(_) | UpperUuid | SimpleUuid));
    let is_join = comparison == Comparison::Eq && a.is_indexed() && b.is_indexed() && (is_further(a) || is_further(b));
    let sides = [(a, b), (b, a)].into_iter().filter(|_| is_join && differ(&a.domain.base, &b.domain.base));
    sides.map(|(own, other)| own.equals(&other.in_form(&own.domain.base))).collect()
}

/// What a column of unknown type holds, given the form of a value that it meets: its type's usual form on SQLite.
fn settled(base: &Base, met: &Base) -> Base {
    match (base, met.form()) {
        (Base::Unknown, Some(Time(_))) => Base::Text,
        (Base::Unknown, Some(UpperUuid | SimpleUuid)) => Base::Other(VagueUuid),
        _ => base.clone(),
    }
}

/// Numbers of different widths need no conversion, and nothing is known of an unknown form.
fn differ(a: &Base, b: &Base) -> bool {
    let is_blob = |base: &Base| matches!(base, Base::Bytes | Base::Other(VagueUuid));
    let (a, b) = (&settled(a, b), &settled(b, a));
    let (a, b) = a.element().zip(b.element()).unwrap_or((a, b));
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
    matches!((from.form(), to.form()), (Some(Seconds(_)), Some(Micros(_)))) || is_limited(to)
}

fn is_limited(base: &Base) -> bool {
    base.time_form().is_some_and(TimeForm::is_limited)
}

fn common_form(values: &[Scalar]) -> Base {
    let (unknown, present): (Vec<&Scalar>, Vec<&Scalar>) =
        values.iter().filter(|value| !value.is_null_constant()).partition(|value| value.domain.base == Base::Unknown);
    let forms = || present.iter().filter_map(|value| value.domain.base.form());
    match &present[..] {
        _ if !unknown.is_empty() && forms().any(|form| matches!(form, Time(_) | UpperUuid | SimpleUuid)) => Base::Text,
        [] => known_base(values),
        [first, rest @ ..] if rest.iter().all(|value| !differ(&value.domain.base, &first.domain.base)) => first.base(),
        _ if let Some(clock) = forms().find_map(StoredForm::clock) => Base::Other(Seconds(clock)),
        _ if present.iter().any(|it| is_limited(&it.domain.base)) => Base::Text,
        _ if let Some(collated) = present.iter().find(|it| matches!(it.domain.base, Base::Collated(_))) => {
            collated.base()
        }
        _ if forms().any(|form| form == CanonicalJson) => Base::Other(CanonicalJson),
        // Unlike text, this reaches an engine's function as JSON.
        _ if present.iter().all(|it| matches!(it.domain.base.form(), Some(Json | Jsonb))) => Base::Other(Json),
        _ if forms().any(StoredForm::is_json) => Base::Other(JsonText),
        _ if forms().any(|form| form == Date) => Base::Other(Date),
        _ if forms().any(|form| form == VagueUuid) && present.iter().any(|it| it.domain.base.is_text()) => Base::Text,
        // The other forms hold the same values, so a column keeps its own, and with it its index.
        [first, ..] => {
            let worth =
                |value: &&&Scalar| (value.is_indexed(), !value.extent.is_closed(), !value.domain.base.is_text());
            present.iter().max_by_key(worth).unwrap_or(first).base()
        }
    }
}

/// A time in a form of limited precision, the nearest such times to a finer one, and whether the finer one came first.
/// Compared with those, a column keeps its index.
fn between_steps(a: &Scalar, b: &Scalar) -> Option<(Scalar, [Scalar; 2], bool)> {
    let rounded = |time: &Scalar, finer: &Scalar, is_mirrored: bool| {
        let whole = match (time.domain.base.form()?, finer.domain.base.form()) {
            (Micros(_), Some(Micros(_))) => return None,
            (Micros(clock), _) if finer.domain.base != Base::Unknown => Base::Other(Seconds(clock)),
            // The other way round is one comparison, which serves unless only this side has an index to lose.
            (Time(form), _) if form.is_limited() && differ(&time.domain.base, &finer.domain.base) => {
                (finer.extent.is_closed() || time.is_indexed() && !finer.is_indexed()).then_some(Base::Text)?
            }
            _ => return None,
        };
        let (base, whole) = (time.base(), finer.in_form(&whole));
        Some((time.clone(), [whole.in_form(&base), whole.rounded_up(&base)], is_mirrored))
    };
    rounded(a, b, false).or_else(|| rounded(b, a, true))
}

fn in_each_arm(operands: &[Scalar], base: &Base, convert: impl Fn(&Scalar) -> Scalar) -> Scalar {
    let is_result = |at: usize| at % 2 == 1 || at + 1 == operands.len();
    let operands = operands.iter().enumerate().map(|(at, it)| if is_result(at) { convert(it) } else { it.clone() });
    Scalar::apply(Op::Case, operands.collect(), base.clone())
}
