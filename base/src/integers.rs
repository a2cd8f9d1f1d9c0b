//! Text that stands for an integer.

/// The integer that prints as exactly `text`: `7` and `-7` have one; `007`, `+7` and `-0` do not.
#[inline]
pub fn plain_integer(text: &str) -> Option<i64> {
    match text.as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => text.parse().ok(),
        _ => None,
    }
}
