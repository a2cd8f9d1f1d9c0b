//! The running result of an aggregate, packed into one integer.

use smallvec::SmallVec;

/// The values of all the fields of a [`Fold`]. That of no rows is 0.
pub type State = u128;

/// How a field combines two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Their sum. They may be negative.
    Add,
    /// The greater. Neither is negative.
    Max,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub operation: Operation,
    pub shift: u32,
    pub width: u32,
    mask: State,
}

/// The layout of some fields.
#[derive(Clone, Debug, Default)]
pub struct Fold {
    pub(super) fields: SmallVec<[Field; 2]>,
    pub(super) width: u32,
}

impl Field {
    /// Its value in a state.
    pub fn of(self, state: State) -> i128 {
        let aligned = state << (State::BITS - self.shift - self.width);
        aligned.cast_signed() >> (State::BITS - self.width)
    }
}

impl Fold {
    /// Adds a field, and puts each row's amount in that row's state. Gives the field's number, if there is room for it.
    pub fn add_field(
        &mut self,
        operation: Operation,
        amounts: &[i128],
        states: &mut [State],
    ) -> Option<usize> {
        let mut sizes = amounts.iter().map(|amount| amount.unsigned_abs());
        let greatest = match operation {
            Operation::Add => sizes.try_fold(0, u128::checked_add)?,
            Operation::Max => sizes.max().unwrap_or(0),
        };
        // One more bit is for the sign.
        let field = self.push(operation, State::BITS - greatest.leading_zeros() + 1)?;
        for (state, amount) in states.iter_mut().zip(amounts) {
            *state |= amount.cast_unsigned() << field.shift & field.mask;
        }
        Some(self.fields.len() - 1)
    }

    fn push(&mut self, operation: Operation, width: u32) -> Option<Field> {
        let shift = self.width;
        self.width = Some(shift + width).filter(|&it| it <= State::BITS)?;
        let field = Field { operation, shift, width, mask: State::MAX >> (State::BITS - width) << shift };
        self.fields.push(field);
        Some(field)
    }

    /// Adds the fields of another. Gives how far its states must be shifted, if there is room.
    pub(super) fn append(&mut self, other: &Fold) -> Option<u32> {
        let shift = self.width;
        other.fields.iter().try_for_each(|field| self.push(field.operation, field.width).map(drop))?;
        Some(shift)
    }

    /// The value of the field with this number.
    pub fn value(&self, state: State, field: usize) -> i128 {
        self.fields[field].of(state)
    }

    #[inline]
    pub(super) fn combine(&self, one: State, other: State) -> State {
        self.fields.iter().fold(0, |both, &Field { operation, mask, .. }| {
            both | match operation {
                Operation::Add => (one & mask).wrapping_add(other & mask) & mask,
                Operation::Max => (one & mask).max(other & mask),
            }
        })
    }

    /// In order, the state of each set of these rows, the empty one included. None, if there are more than `most`.
    pub fn possible(&self, rows: &[State], most: usize) -> Option<Vec<State>> {
        let mut rows = rows.to_vec();
        rows.sort_unstable();
        let mut states = vec![0];
        for alike in rows.chunk_by(PartialEq::eq) {
            // Batches of 1, 2, 4 and so on can make up any number of them.
            let mut left = alike.len();
            let mut size = 1;
            while left > 0 {
                let batch = alike[..size.min(left)].iter().fold(0, |all, &row| self.combine(all, row));
                states.extend_from_within(..);
                let half = states.len() / 2;
                states[half..].iter_mut().for_each(|state| *state = self.combine(*state, batch));
                states.sort();
                states.dedup();
                (states.len() <= most).then_some(())?;
                left = left.saturating_sub(size);
                size *= 2;
            }
        }
        Some(states)
    }
}
