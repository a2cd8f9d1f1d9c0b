//! What a part of a linear program can look like from outside.
//!
//! A state guesses which atoms of the outline are true, and every gate of the part must agree. That alone would let
//! a cycle hold itself up. So each true atom also has its *supporters*: the atoms of its cycle from which the part
//! derives it. By the time nothing else can derive it, it must be founded or have a supporter that still may be.

use hashbrown::{HashMap, HashTable};

use crate::circuit::Circuit;
use crate::frontier::outline::{self, Member, Outline, Totals};
use crate::frontier::{Budget, Halt};

/// A cell has these flags, and below them a bit for each supporter, by its place in the outline.
pub(super) const TRUE: u32 = 1 << 30;
pub(super) const FOUNDED: u32 = 1 << 31;
pub(super) const SUPPORTERS: u32 = TRUE - 1;

pub(super) struct Table {
    pub outline: Outline,
    /// For each state, a cell for each atom.
    pub cells: Vec<u32>,
    pub states: Vec<State>,
}

#[derive(Clone, Copy)]
pub(super) struct State {
    /// The node of the circuit that has its weight.
    pub node: u32,
    /// Whether its weight is 0, and it is there only for a derivative. The product of two such has none.
    pub is_faint: bool,
}

/// A kind of table.
pub(super) trait Join: Sized {
    /// In the table of a leaf, an atom needs all its supporters together.
    fn of_leaf(table: Table) -> Self;

    /// Pairs the states that agree on the shared atoms, and forgets the atoms that nothing else mentions.
    fn join(
        &self,
        other: &Self,
        totals: &Totals,
        circuit: &mut Circuit,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Halt>;

    fn first_state(&self) -> Option<State>;
}

/// The atoms of two tables, with those that stay first. Sets of them are masks.
pub(super) struct Layout {
    pub members: Vec<Member>,
    pub kept: usize,
    pub shared: u32,
    pub open: u32,
}

impl Layout {
    pub fn new(one: &Outline, other: &Outline, totals: &Totals) -> Self {
        let mut all: Vec<(Member, bool)> = outline::union(one, other).collect();
        all.sort_by_key(|(member, _)| !totals.is_kept(member));
        let mask = |has: &dyn Fn(&(Member, bool)) -> bool| {
            all.iter().rev().fold(0, |mask, it| mask << 1 | u32::from(has(it)))
        };
        Layout {
            kept: all.partition_point(|(member, _)| totals.is_kept(member)),
            shared: mask(&|(_, is_shared)| *is_shared),
            open: mask(&|(member, _)| totals.is_open(member)),
            members: all.iter().map(|&(member, _)| member).collect(),
        }
    }

    /// Where it has an atom.
    pub fn place(&self, own: &Member) -> usize {
        self.members.iter().position(|member| member.atom == own.atom).unwrap_or_default()
    }

    /// Each state of a table laid out so, after the shared atoms that are true in it.
    fn spread<const WIDTH: usize>(&self, table: &Table) -> impl Iterator<Item = (u32, [u32; WIDTH], State)> {
        let mut places = [0; WIDTH];
        for (place, own) in places.iter_mut().zip(&table.outline) {
            *place = self.place(own);
        }
        let width = table.outline.len();
        table.states.iter().enumerate().map(move |(number, &state)| {
            let mut truths = 0;
            let mut cells = [0; WIDTH];
            for (&cell, &place) in table.cells[number * width..][..width].iter().zip(&places) {
                cells[place] =
                    each_bit(cell & SUPPORTERS).fold(cell & !SUPPORTERS, |moved, it| moved | 1 << places[it]);
                truths |= u32::from(cell != 0) << place;
            }
            (truths & self.shared, cells, state)
        })
    }

    /// The state of both parts together, unless an atom is true that can no longer be derived.
    #[inline]
    fn combine<const WIDTH: usize>(
        &self,
        one: &[u32; WIDTH],
        other: &[u32; WIDTH],
        truths: u32,
    ) -> Option<[u32; WIDTH]> {
        let mut cells: [u32; WIDTH] = std::array::from_fn(|place| one[place] | other[place]);
        // Each side is transitively closed, so support can pass between them only through a shared atom.
        for through in each_bit(truths) {
            let bit = 1 << through;
            let passed = cells[through % WIDTH];
            cells.iter_mut().for_each(|cell| *cell |= if *cell & bit != 0 { passed } else { 0 });
        }
        let mut is_groundless = false;
        for (cell, own) in cells.iter_mut().zip(const { single_bits::<WIDTH>() }) {
            *cell &= if *cell & FOUNDED != 0 { TRUE | FOUNDED } else { TRUE | self.open & !own };
            is_groundless |= (*cell == TRUE) & (self.open & own == 0);
        }
        (!is_groundless).then_some(cells)
    }
}

impl Join for Table {
    fn of_leaf(table: Table) -> Self {
        table
    }

    fn first_state(&self) -> Option<State> {
        self.states.first().copied()
    }

    fn join(
        &self,
        other: &Table,
        totals: &Totals,
        circuit: &mut Circuit,
        budget: &mut Budget<'_>,
    ) -> Result<Table, Halt> {
        let (small, large) =
            if self.states.len() < other.states.len() { (self, other) } else { (other, self) };
        let layout = Layout::new(&small.outline, &large.outline, totals);
        // Fixed widths let the loops over cells use vector instructions.
        match layout.members.len() {
            0..=4 => join::<4>(small, large, &layout, circuit, budget),
            5..=8 => join::<8>(small, large, &layout, circuit, budget),
            9..=12 => join::<12>(small, large, &layout, circuit, budget),
            13..=16 => join::<16>(small, large, &layout, circuit, budget),
            _ => join::<32>(small, large, &layout, circuit, budget),
        }
    }
}

fn join<const WIDTH: usize>(
    small: &Table,
    large: &Table,
    layout: &Layout,
    circuit: &mut Circuit,
    budget: &mut Budget<'_>,
) -> Result<Table, Halt> {
    let mut partners: Vec<_> = layout.spread::<WIDTH>(small).collect();
    partners.sort_by_key(|&(truths, _, state)| (truths, state.is_faint));
    let by_truths: HashMap<u32, _> =
        partners.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run)).collect();

    let width = layout.kept;
    let mut joined = Table { outline: layout.members[..width].into(), cells: Vec::new(), states: Vec::new() };
    // With its hash beside each number, the table can grow without a look at the cells.
    let mut numbers = HashTable::<(u32, u32)>::new();
    let widened = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
    for (truths, cells, state) in layout.spread::<WIDTH>(large) {
        let mut partners = by_truths.get(&truths).copied().unwrap_or_default();
        if state.is_faint {
            partners = &partners[..partners.partition_point(|(_, _, partner)| !partner.is_faint)];
        }
        let known = joined.cells.len();
        for (_, partner_cells, partner) in partners {
            let Some(combined) = layout.combine(&cells, partner_cells, truths) else { continue };
            let combined = &combined[..width];
            let own = hash(combined);
            let is_same = |&(hash, number): &(u32, u32)| {
                hash == own && joined.cells[number as usize * width..][..width].iter().eq(combined)
            };
            let entry = numbers.entry(widened(own), is_same, |&(hash, _)| widened(hash));
            let number = entry.or_insert((own, joined.states.len() as u32)).get().1 as usize;
            if number == joined.states.len() {
                joined.cells.extend_from_slice(combined);
                joined.states.push(State { node: circuit.node(), is_faint: true });
            }
            joined.states[number].is_faint &= state.is_faint | partner.is_faint;
            circuit.add_product(joined.states[number].node, [state.node, partner.node]);
        }
        // Cells count too, so that the budget bounds memory as well as time.
        budget.spend(partners.len() + (joined.cells.len() - known) / 4)?;
    }
    Ok(joined)
}

#[inline]
fn hash(cells: &[u32]) -> u32 {
    let stir =
        |hash: u64, &cell: &u32| (hash.rotate_left(26) ^ u64::from(cell)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (cells.iter().fold(0, stir) >> 32) as u32
}

#[inline]
pub(super) fn each_bit(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        place
    })
}

const fn single_bits<const WIDTH: usize>() -> [u32; WIDTH] {
    let mut bits = [0; WIDTH];
    let mut place = 0;
    while place < WIDTH {
        bits[place] = 1 << place;
        place += 1;
    }
    bits
}
