//! Text that stands for an integer.

/// The integer that prints as exactly `text`: `7` and `-7` have one; `007`, `+7` and `-0` do not.
#[inline]
pub fn plain_integer(text: &str) -> Option<i64> {
    match text.as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => text.parse().ok(),
        _ => None,
    }
}

/// The bits of the integer that a text starts with, in base 2, 10 or 16, and the rest of the text.
pub fn leading_integer(text: &str) -> Option<(i64, &str)> {
    let is_negative = text.starts_with('-');
    let text = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (text, base) = match text.as_bytes() {
        [b'0', b'x', ..] => (&text[2..], 16),
        [b'0', b'b', ..] => (&text[2..], 2),
        _ => (text, 10),
    };
    let mut bits = 0_u64;
    let mut length = 0;
    for digit in text.bytes().map_while(|byte| char::from(byte).to_digit(base)) {
        bits = bits.checked_mul(base.into())?.checked_add(digit.into())?;
        length += 1;
    }
    let bits = if is_negative { bits.wrapping_neg() } else { bits };
    (length > 0).then(|| (bits.cast_signed(), &text[length..]))
}
