//! PostgreSQL's `numeric`, converted without rounding.
//!
//! It travels as 16-bit words: the number of digits, the power of the first, the sign, the decimal places to show, and
//! the digits, in base 10,000.

use bytes::{BufMut, BytesMut};
use rust_decimal::Decimal;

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
    let ([_, weight, sign @ ([0, 0] | [0x40, 0]), places], digits) = bytes.as_chunks().0.split_first_chunk()? else {
        return None;
    };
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
