//! Dates and times. Each engine computes in forms of its own, to which the operands are brought first.

use super::Normaliser;
use crate::ir::calculus::{Constant, Prim};
use crate::ir::native::{Calendar, Temporal, Unit};
use crate::ir::normal::{Op, Scalar};
use crate::ir::stored::{Clock, StoredForm};
use crate::ir::types::Base;
use std::rc::Rc;

impl Normaliser<'_> {
    /// `wanted` is the form of what it meets.
    pub(super) fn literal(&self, kind: Temporal, text: &Rc<str>, wanted: &Base) -> Scalar {
        let has_nanos = text.split_once('.').is_some_and(|(_, decimals)| decimals.len() > 6);
        let is_held = match wanted.form() {
            Some(StoredForm::Date) => kind == Temporal::Date,
            Some(StoredForm::Micros(_)) => !has_nanos,
            _ => false,
        };
        Scalar::constant(Constant::Text(text.clone()), if is_held { wanted.clone() } else { Base::Text })
    }

    pub(super) fn calendar(&self, operation: Calendar, kind: Temporal, operands: &[Scalar]) -> Scalar {
        let (time, apply) = (&operands[0], |operands, base| Scalar::apply(Op::Calendar(operation), operands, base));
        if !self.dialect.has_time_types {
            let time = time.in_form(&Base::Text);
            return match operation {
                Calendar::Part(_) => apply(vec![time], Base::I64),
                Calendar::Start(_) => apply(vec![time], Base::Text),
                Calendar::Shift(_) => apply(vec![time, operands[1].clone()], Base::Text),
                Calendar::Elapsed => apply(vec![time, operands[1].in_form(&Base::Text)], Base::I64),
            };
        }
        let native = |time: &Scalar| time.in_form(&Base::Other(native_form(time, kind)));
        match operation {
            Calendar::Part(_) => apply(vec![native(time)], Base::I64),
            Calendar::Start(_) => apply(vec![native(time)], Base::Other(StoredForm::Date)),
            Calendar::Elapsed if kind == Temporal::Date => apply(operands.iter().map(native).collect(), Base::I64),
            Calendar::Elapsed => apply(operands.iter().map(|it| in_seconds(it, kind)).collect(), Base::I64),
            Calendar::Shift(_) => {
                let floor = native(time);
                let shifted = apply(vec![floor.clone(), operands[1].clone()], floor.base());
                if kind == Temporal::Date || floor == *time {
                    shifted
                } else {
                    with_nanos_of(&in_seconds(time, kind), shifted)
                }
            }
        }
    }
}

fn clock(time: &Scalar, kind: Temporal) -> Clock {
    let usual = if kind == Temporal::TimeOfDay { Clock::Time } else { Clock::Timestamp };
    time.domain.base.form().and_then(StoredForm::clock).unwrap_or(usual)
}

fn native_form(time: &Scalar, kind: Temporal) -> StoredForm {
    if kind == Temporal::Date { StoredForm::Date } else { StoredForm::Micros(clock(time, kind)) }
}

fn in_seconds(time: &Scalar, kind: Temporal) -> Scalar {
    time.in_form(&Base::Other(StoredForm::Seconds(clock(time, kind))))
}

/// The time of whole microseconds, and the digits that the other has beyond its own.
fn with_nanos_of(finer: &Scalar, floor: Scalar) -> Scalar {
    let nanos = match finer.operands_of(&Op::Precise) {
        Some(parts) => parts[2].clone(),
        None => Scalar::apply(Op::Nanos, vec![finer.clone()], Base::I64),
    };
    let step = Scalar::prim(Prim::Least, vec![nanos.clone(), Scalar::int(1)], Base::I64);
    let ceiling =
        Scalar::apply(Op::Calendar(Calendar::Shift(Unit::Microsecond)), vec![floor.clone(), step], floor.base());
    Scalar::apply(Op::Precise, vec![floor, ceiling, nanos], finer.base())
}
