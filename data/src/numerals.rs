//! Numbers that are written with a decimal comma, or with marks between their thousands.

use std::borrow::Cow;

/// The plain spelling, if the text is a number with this decimal mark.
pub(super) fn plain(text: &str, decimal: char) -> Option<String> {
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let (whole, fraction) =
        mantissa.split_once(decimal).map_or((mantissa, None), |(whole, rest)| (whole, Some(rest)));
    let digits = whole.trim_start_matches(['-', '+']);
    let marks = [if decimal == ',' { '.' } else { ',' }, ' ', '\'', '’', '\u{a0}', '\u{202f}'];
    let are_digits = |part: &str| part.bytes().all(|it| it.is_ascii_digit());
    let mut groups = digits.split(marks);
    let first = groups.next().filter(|first| are_digits(first))?;
    let can_lead = (1..=3).contains(&first.len()) && !first.starts_with('0');
    let is_number = groups.all(|group| can_lead && group.len() == 3 && are_digits(group))
        && fraction.map_or(!first.is_empty(), |fraction| !fraction.is_empty() && are_digits(fraction));
    let fraction = fraction.map(|fraction| format!(".{fraction}")).unwrap_or_default();
    let plain = is_number.then(|| format!("{}{fraction}{exponent}", whole.replace(marks, "")))?;
    plain.parse::<f64>().is_ok().then_some(plain)
}

/// The decimal mark that it needs to be a number: a comma for `0,5`, and a point for `0.5` and `1,234,567`.
pub(super) fn shown_mark(text: &str) -> Option<char> {
    let text = undecorated(text).0;
    match (plain(&text, '.'), plain(&text, ',')) {
        (Some(_), None) => Some('.'),
        (None, Some(_)) => Some(','),
        _ => None,
    }
}

/// Whether it is one number with a decimal point and another with a decimal comma, as `1,234` is.
pub(super) fn is_ambiguous(text: &str) -> bool {
    let text = undecorated(text).0;
    plain(&text, '.').zip(plain(&text, ',')).is_some_and(|(one, other)| one != other)
}

/// Without spaces around it, a typesetter's minus or a percent sign. Also tells whether it had the last.
pub(super) fn undecorated(text: &str) -> (Cow<'_, str>, bool) {
    let (text, is_percent) =
        text.trim().strip_suffix('%').map_or((text.trim(), false), |rest| (rest.trim_end(), true));
    (text.strip_prefix('−').map_or(text.into(), |rest| format!("-{rest}").into()), is_percent)
}

/// The float that a 32-bit one was written as. Widened as it stands, 0.1 would be 0.10000000149011612. A whole
/// number keeps all its digits, as it may be an id.
pub fn widen(number: f32) -> f64 {
    if number.fract() == 0.0 { number.into() } else { number.to_string().parse().unwrap_or(f64::NAN) }
}
