//! PostgreSQL's `numeric`.
//!
//! It travels as 16-bit words: the number of digits, the power of the first, the sign, the decimal places to show, and
//! the digits, in base 10,000.

use bytes::{BufMut, BytesMut};
use rust_decimal::Decimal;
use std::ops::RangeInclusive;

const BASE: u128 = 10_000;
const POSITIVE: u16 = 0;
const NEGATIVE: u16 = 0x4000;

pub(super) fn write(value: Decimal, out: &mut BytesMut) {
    let fraction_digits = value.scale().div_ceil(4);
    let mut rest = value.mantissa().unsigned_abs() * 10_u128.pow(fraction_digits * 4 - value.scale());
    let count = rest.checked_ilog(BASE).map_or(0, |power| power + 1);
    out.put_u16(count as u16);
    out.put_i16(count as i16 - fraction_digits as i16 - 1);
    out.put_u16(if value.is_sign_negative() { NEGATIVE } else { POSITIVE });
    out.put_u16(value.scale() as u16);
    for power in (0..count).rev().map(|power| BASE.pow(power)) {
        out.put_u16((rest / power) as u16);
        rest %= power;
    }
}

/// `None` for a NaN, an infinity, or a number with more digits than a `Decimal` holds.
pub(super) fn read(bytes: &[u8]) -> Option<Decimal> {
    let ([_, weight, sign, places], digits) = finite(bytes)?;
    let add =
        |sum: i128, digit: &[u8; 2]| sum.checked_mul(BASE as i128)?.checked_add(u16::from_be_bytes(*digit).into());
    let mut mantissa = digits.iter().try_fold(0, add)?;
    let mut scale = 4 * (i32::try_from(digits.len()).ok()? - 1 - i32::from(i16::from_be_bytes(*weight)));
    let shown = i32::from(u16::from_be_bytes(*places)).min(Decimal::MAX_SCALE as i32);
    // Zeros at the end may come and go, to show the places that the server shows as far as they fit.
    let largest = Decimal::MAX.mantissa();
    while mantissa % 10 == 0 && (scale > shown || scale > 0 && mantissa > largest) {
        (mantissa, scale) = (mantissa / 10, scale - 1);
    }
    while scale < shown && mantissa <= largest / 10 {
        (mantissa, scale) = (mantissa * 10, scale + 1);
    }
    let mantissa = if u16::from_be_bytes(*sign) == NEGATIVE { -mantissa } else { mantissa };
    Decimal::try_from_i128_with_scale(mantissa, scale.try_into().ok()?).ok()
}

/// Like `read`, but drops the decimal places that do not fit.
pub(super) fn read_rounded(bytes: &[u8]) -> Option<Decimal> {
    let ([_, weight, sign, _], digits) = finite(bytes)?;
    let weight = i32::from(i16::from_be_bytes(*weight));
    let digit = |power: i32| usize::try_from(weight - power).ok().and_then(|at| digits.get(at)).unwrap_or(&[0, 0]);
    let spell = |powers: RangeInclusive<i32>| -> String {
        powers.rev().map(|power| format!("{:04}", u16::from_be_bytes(*digit(power)))).collect()
    };
    // Eight digits after the point are 32 places, more than a `Decimal` has.
    let value: Decimal = format!("{}.{}", spell(0..=weight.max(0)), spell(-8..=-1)).parse().ok()?;
    Some(if u16::from_be_bytes(*sign) == NEGATIVE { -value } else { value })
}

type Word = [u8; 2];

/// The header and the digits.
fn finite(bytes: &[u8]) -> Option<(&[Word; 4], &[Word])> {
    let words = bytes.as_chunks().0.split_first_chunk();
    words.filter(|([_, _, sign, _], _)| matches!(u16::from_be_bytes(*sign), POSITIVE | NEGATIVE))
}
