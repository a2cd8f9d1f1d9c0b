//! Tells a typing mistake from a name that is meant to differ.

/// Whether the two differ only in case, or by one letter that is added, changed or swapped with the next.
///
/// It is stricter than [`closest`](crate::closest), since it accuses text that is valid. `Cost1` and `Cost2`,
/// `NameA` and `NameB`, or `Date` and `Rate` are different names.
pub fn is_typo(one: &str, other: &str) -> bool {
    // Four bytes are the longest letter.
    if one == other || one.len().abs_diff(other.len()) > 4 {
        return false;
    }
    let start = shared_bytes(one.chars(), other.chars());
    let end = shared_bytes(one[start..].chars().rev(), other[start..].chars().rev());
    let differences = [one, other].map(|text| &text[start..text.len() - end]);
    let is_meant = |(text, difference): (&str, &str)| {
        difference.contains(|letter: char| letter.is_numeric()) || is_word(text, start, difference)
    };
    match differences.map(|difference| difference.chars().count()) {
        [0, 0] => true,
        _ if one.chars().count().max(other.chars().count()) < 3 => false,
        _ if [one, other].into_iter().zip(differences).any(is_meant) => false,
        [0, 1] | [1, 0] => true,
        [1, 1] => start > 0,
        [2, 2] => differences[0].chars().zip(differences[1].chars().rev()).all(|(a, b)| is_same_letter(a, b)),
        _ => false,
    }
}

fn is_same_letter(one: char, other: char) -> bool {
    one.len_utf8() == other.len_utf8() && (one == other || one.to_lowercase().eq(other.to_lowercase()))
}

fn shared_bytes(one: impl Iterator<Item = char>, other: impl Iterator<Item = char>) -> usize {
    one.zip(other).take_while(|&(a, b)| is_same_letter(a, b)).map(|(letter, _)| letter.len_utf8()).sum()
}

/// Whether the `part` of the text at `start` is a word of its own, as `B` is in `NameB`, `BName` and `name_b`.
fn is_word(text: &str, start: usize, part: &str) -> bool {
    let before = text[..start].chars().next_back();
    let mut after = text[start + part.len()..].chars();
    let is_capital = part.starts_with(char::is_uppercase);
    let begins = before.is_none_or(|letter| !letter.is_alphabetic() || letter.is_lowercase() && is_capital);
    let ends = match after.next() {
        Some(letter) if letter.is_uppercase() => after.next().is_some_and(char::is_lowercase),
        next => next.is_none_or(|letter| !letter.is_alphabetic()),
    };
    part.starts_with(char::is_alphabetic) && begins && ends
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typo_is_one_letter_inside_a_word() {
        let typos = [
            "Role Rol",
            "mine mien",
            "Id ID",
            "User Usr",
            "Account Acount",
            "Amount Amoumt",
            "Zürich Zurich",
        ];
        let others = [
            "A B",
            "X1 X2",
            "Cost Cost2",
            "NameA NameB",
            "XMin YMin",
            "a_b a_c",
            "Date Rate",
            "Min Max",
            "To T",
            "é ü",
        ];
        for (pairs, expected) in [(&typos[..], true), (&others[..], false)] {
            for (one, other) in pairs.iter().filter_map(|pair| pair.split_once(' ')) {
                assert_eq!([is_typo(one, other), is_typo(other, one)], [expected; 2], "{one} and {other}");
            }
        }
    }
}
