//! The place of a statement as one integer, so that a row can say where it came from.

use bgl_base::{FileId, Span};

use crate::Constant;

const LENGTH_BITS: u32 = u16::BITS;
const FILE_SHIFT: u32 = LENGTH_BITS + u32::BITS;

/// A span, packed so that an earlier one is a smaller integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place(pub i64);

impl Place {
    /// No place, which comes after every other.
    pub const NOWHERE: Place = Place(i64::MAX);

    /// The place of `span`. Of a very long span only the start is kept.
    pub fn of(span: Span) -> Self {
        let Ok(file) = i16::try_from(span.file.0) else { return Self::NOWHERE };
        let length = u16::try_from(span.end.saturating_sub(span.start)).unwrap_or(0);
        Place(i64::from(file) << FILE_SHIFT | i64::from(span.start) << LENGTH_BITS | i64::from(length))
    }

    /// The span that it stands for.
    pub fn span(self) -> Option<Span> {
        let file = FileId((self.0 >> FILE_SHIFT) as u32);
        let start = (self.0 >> LENGTH_BITS) as u32;
        (self != Self::NOWHERE).then(|| Span { file, start, end: start + u32::from(self.0 as u16) })
    }
}

impl From<Place> for Constant {
    fn from(place: Place) -> Self {
        Constant::Int(place.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn span(file: u32, start: u32, end: u32) -> Span {
        Span { file: FileId(file), start, end }
    }

    #[test]
    fn keeps_spans_and_their_order() {
        let spans = [span(0, 0, 9), span(0, 10, 12), span(0, u32::MAX - 1, u32::MAX), span(7, 3, 40)];
        assert_eq!(spans.map(|span| Place::of(span).span()), spans.map(Some));
        assert!(spans.map(Place::of).is_sorted());
    }

    #[test]
    fn drops_what_does_not_fit() {
        assert_eq!(Place::of(span(1, 5, 100_000)).span(), Some(span(1, 5, 5)));
        assert_eq!(Place::of(span(40_000, 5, 6)).span(), None);
    }
}
