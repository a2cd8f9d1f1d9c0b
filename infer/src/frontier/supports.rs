//! Tables for a program whose rules can have two recursive premises.
//!
//! Their states are those of `table`, except that an atom can need several supporters together. So it has a list of
//! *supports*: the least sets of atoms from which the part derives it. An empty support founds it.

use hashbrown::HashMap;
use indexmap::IndexMap;
use smallvec::SmallVec;

use crate::circuit::Circuit;
use crate::frontier::outline::{Outline, Totals};
use crate::frontier::table::{FOUNDED, Join, Layout, SUPPORTERS, State, Table, each_bit};
use crate::frontier::{Budget, Halt};

/// A pair of states takes about as long as this many of a linear program, and one more for each support.
const STEPS_FOR_A_PAIR: usize = 3;

pub(super) struct SupportTable {
    outline: Outline,
    states: IndexMap<Guess, State, foldhash::fast::RandomState>,
}

/// Atoms go by their places in the outline, and sets of them are masks.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Guess {
    truths: u32,
    supports: SmallVec<[Support; 12]>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Support {
    atom: u32,
    from: u32,
}

impl Guess {
    /// Adds a support, unless it is circular or no better than one that is there.
    fn add(&mut self, new: Support) {
        let covers = |one: Support, other: Support| one.atom == other.atom && one.from & !other.from == 0;
        if new.from >> new.atom & 1 == 0 && !self.supports.iter().any(|&old| covers(old, new)) {
            self.supports.retain(|&mut old| !covers(new, old));
            self.supports.push(new);
        }
    }

    /// Lets each support that has the atom use the atom's own supports in its place.
    fn pass_through(&mut self, atom: u32) {
        let (own, users): (SmallVec<[Support; 8]>, SmallVec<[Support; 8]>) = self
            .supports
            .iter()
            .copied()
            .filter(|it| it.atom == atom || it.from >> atom & 1 == 1)
            .partition(|it| it.atom == atom);
        for user in users {
            own.iter().for_each(|it| self.add(Support { from: user.from & !(1 << atom) | it.from, ..user }));
        }
    }

    /// The state of both parts together, unless an atom is true that can no longer be derived.
    fn combine(&self, other: &Guess, layout: &Layout) -> Option<Guess> {
        let mut both = Guess { truths: self.truths | other.truths, supports: self.supports.clone() };
        other.supports.iter().for_each(|&support| both.add(support));
        let needed = both.supports.iter().fold(0, |all, support| all | support.from);
        each_bit(needed).for_each(|atom| both.pass_through(atom as u32));
        both.supports.retain(|support| support.from & !layout.open == 0);
        let supported = both.supports.iter().fold(0, |all, support| all | 1 << support.atom);
        (both.truths & !layout.open & !supported == 0).then_some(())?;
        both.truths &= (1 << layout.kept) - 1;
        both.supports.retain(|support| (support.atom as usize) < layout.kept);
        both.supports.sort_unstable();
        Some(both)
    }
}

impl SupportTable {
    /// Each state, laid out so.
    fn spread(&self, layout: &Layout) -> impl Iterator<Item = (Guess, State)> {
        let places = Vec::from_iter(self.outline.iter().map(|own| layout.place(own) as u32));
        self.states.iter().map(move |(guess, &state)| {
            let moved = |mask: u32| each_bit(mask).fold(0, |moved, old| moved | 1 << places[old]);
            let supports = guess
                .supports
                .iter()
                .map(|it| Support { atom: places[it.atom as usize], from: moved(it.from) });
            (Guess { truths: moved(guess.truths), supports: supports.collect() }, state)
        })
    }
}

impl Join for SupportTable {
    fn of_leaf(Table { outline, cells, states }: Table) -> Self {
        let width = outline.len();
        let guess = |number: usize| {
            let mut guess = Guess { truths: 0, supports: SmallVec::new() };
            for (atom, &cell) in (0..).zip(&cells[number * width..][..width]) {
                guess.truths |= u32::from(cell != 0) << atom;
                if cell & (FOUNDED | SUPPORTERS) != 0 {
                    guess.add(Support { atom, from: cell & SUPPORTERS });
                }
            }
            guess
        };
        SupportTable { states: (0..).map(guess).take(states.len()).zip(states).collect(), outline }
    }

    fn first_state(&self) -> Option<State> {
        self.states.values().next().copied()
    }

    fn join(
        &self,
        other: &Self,
        totals: &Totals,
        circuit: &mut Circuit,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Halt> {
        let layout = Layout::new(&self.outline, &other.outline, totals);
        let mut by_truths = HashMap::<u32, Vec<(Guess, State)>>::new();
        other
            .spread(&layout)
            .for_each(|it| by_truths.entry(it.0.truths & layout.shared).or_default().push(it));
        let mut joined =
            SupportTable { outline: layout.members[..layout.kept].into(), states: IndexMap::default() };
        for (guess, state) in self.spread(&layout) {
            let partners = by_truths.get(&(guess.truths & layout.shared)).into_iter().flatten();
            for (partner_guess, partner) in partners.filter(|(_, it)| !(state.is_faint && it.is_faint)) {
                budget.spend(STEPS_FOR_A_PAIR + guess.supports.len() + partner_guess.supports.len())?;
                let Some(combined) = guess.combine(partner_guess, &layout) else { continue };
                let sum = joined
                    .states
                    .entry(combined)
                    .or_insert_with(|| State { node: circuit.node(), is_faint: true });
                sum.is_faint &= state.is_faint | partner.is_faint;
                circuit.add_product(sum.node, [state.node, partner.node]);
            }
        }
        Ok(joined)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use crate::frontier::plan::Plan;
    use crate::frontier::{Budget, diagram, elimination};
    use crate::gates::Gates;
    use crate::{BooleanProblem, Ground, Problem, Settings, Wanted, circuit, simplify};

    #[test]
    fn they_agree_with_decision_diagrams() {
        let settings = Settings::default();
        let mut nonlinear = 0;
        for seed in 0..300 {
            let mut random = Rng::with_seed(seed);
            let mut ground = Ground::default();
            let atoms = Vec::from_iter((0..random.usize(3..8)).map(|_| ground.atom()));
            for _ in 0..random.usize(10..22) {
                let coin = ground.choose(&[random.f64()], None).outcome(0);
                let body = Vec::from_iter((0..random.usize(..4)).map(|_| atoms[random.usize(..atoms.len())]));
                ground.rule(atoms[random.usize(..atoms.len())], body.into_iter().chain([coin]));
            }
            let problem = BooleanProblem::of(&Problem { ground, queries: atoms, evidence: Vec::new() });
            let gates = Gates::new(&simplify::settled(&problem, false));
            nonlinear += usize::from(!gates.is_linear());
            let budget = || Budget::new(u64::MAX, &settings);
            let by_tables =
                elimination::compile(&gates, &Plan::search(&gates, &settings).unwrap(), &mut budget())
                    .unwrap();
            let read = |circuit| circuit::read(circuit, Wanted::default(), None, &settings).unwrap();
            let by_diagrams = diagram::compile(&gates, &mut budget()).unwrap().into_iter().flat_map(read);
            for (one, other) in read(by_tables).into_iter().zip(by_diagrams) {
                assert!((one.probability - other.probability).abs() < 1e-12, "{seed}");
            }
        }
        assert!(nonlinear > 100);
    }
}
