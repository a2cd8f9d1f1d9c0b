//! Exact marginals, by variable elimination and a pass back through its cliques.
//!
//! A clique's table has an entry for each setting of its bits. Its own bit is the lowest of the index, and those of its
//! separator follow. Messages are logarithms, because those that reach a hub multiply far past the range of a double.

use bgl_base::Interrupt;
use smallvec::SmallVec;

use super::Field;
use super::order::Clique;

struct Tree<'a> {
    field: &'a Field,
    cliques: &'a [Clique],
    /// For each bit, the place of its clique.
    places: Vec<usize>,
    /// For each clique, the factors between its bit and its separator.
    factors: Vec<SmallVec<[u32; 4]>>,
}

/// For each factor, the chance that its edge took a 1.
pub(super) fn solve(field: &Field, cliques: &[Clique], interrupt: &Interrupt) -> Option<Vec<f64>> {
    let tree = Tree::new(field, cliques);
    // For each clique that has children, the sum of their messages, and later its own posterior.
    let mut tables = vec![Vec::new(); cliques.len()];
    let mut waiting = vec![0_u32; cliques.len()];
    for place in 0..cliques.len() {
        (!interrupt.is_due()).then_some(())?;
        let Some(parent) = tree.parent(place) else { continue };
        let (potential, scales) = tree.potential(place, &tables[place]);
        let message =
            potential.as_chunks().0.iter().zip(scales).map(|([zero, one], scale)| (zero + one).ln() + scale);
        let message = Vec::from_iter(message);
        let projection = tree.projection(parent, place);
        tables[parent].resize(projection.len(), 0.0);
        tables[parent].iter_mut().zip(projection).for_each(|(sum, entry)| *sum += message[entry]);
        waiting[parent] += 1;
    }

    let mut chances = vec![0.0; field.factors.len()];
    for place in (0..cliques.len()).rev() {
        (!interrupt.is_due()).then_some(())?;
        let (mut posterior, _) = tree.potential(place, &tables[place]);
        let mut marginal = vec![0.0; posterior.len() / 2];
        match tree.parent(place) {
            None => marginal[0] = 1.0,
            Some(parent) => {
                let entries = tree.projection(parent, place).into_iter().zip(&tables[parent]);
                entries.for_each(|(entry, chance)| marginal[entry] += chance);
                waiting[parent] -= 1;
                if waiting[parent] == 0 {
                    tables[parent] = Vec::new();
                }
            }
        }
        for (pair, chance) in posterior.as_chunks_mut::<2>().0.iter_mut().zip(marginal) {
            let scale = chance / (pair[0] + pair[1]).max(f64::MIN_POSITIVE);
            *pair = pair.map(|entry| entry * scale);
        }
        if waiting[place] > 0 {
            tables[place].clone_from(&posterior);
        }
        let joints = pair_marginals(posterior);
        for &factor in &tree.factors[place] {
            let joint = joints[tree.other_end(place, factor)];
            chances[factor as usize] = field.factors[factor as usize].chance_of_one(joint);
        }
    }
    Some(chances)
}

/// The joint marginal of a table's own bit with each bit of its separator.
fn pair_marginals(mut table: Vec<f64>) -> Vec<[[f64; 2]; 2]> {
    let by_own_bit = |half: &[f64]| {
        half.as_chunks().0.iter().fold([0.0; 2], |sum, [zero, one]| [sum[0] + zero, sum[1] + one])
    };
    let mut joints = Vec::new();
    while table.len() > 2 {
        let half = table.len() / 2;
        let (lower, upper) = table.split_at_mut(half);
        joints.push([by_own_bit(lower), by_own_bit(upper)]);
        lower.iter_mut().zip(upper).for_each(|(lower, upper)| *lower += *upper);
        table.truncate(half);
    }
    joints.reverse();
    joints
}

impl<'a> Tree<'a> {
    fn new(field: &'a Field, cliques: &'a [Clique]) -> Self {
        let mut places = vec![0; cliques.len()];
        cliques.iter().enumerate().for_each(|(place, clique)| places[clique.bit as usize] = place);
        let mut factors = vec![SmallVec::new(); cliques.len()];
        for (number, factor) in (0..).zip(&field.factors) {
            let [one, other] = factor.bits.map(|bit| places[bit as usize]);
            factors[one.min(other)].push(number);
        }
        Tree { field, cliques, places, factors }
    }

    /// The first later clique that has all of this one's separator.
    fn parent(&self, place: usize) -> Option<usize> {
        self.cliques[place].separator.iter().map(|&bit| self.places[bit as usize]).min()
    }

    /// Where in a clique's separator one of its factors ends.
    fn other_end(&self, place: usize, factor: u32) -> usize {
        let bits = self.field.factors[factor as usize].bits;
        let found = self.cliques[place].separator.iter().position(|bit| bits.contains(bit));
        found.expect("a factor links two neighbours")
    }

    /// For each entry of a parent's table, the setting of its child's separator.
    fn projection(&self, parent: usize, child: usize) -> Vec<usize> {
        let Clique { bit, separator } = &self.cliques[parent];
        let mut entries = Vec::with_capacity(2 << separator.len());
        entries.push(0);
        for bit in [bit].into_iter().chain(separator) {
            let mask =
                self.cliques[child].separator.iter().position(|other| other == bit).map_or(0, |at| 1 << at);
            let half = entries.len();
            entries.extend_from_within(..);
            entries[half..].iter_mut().for_each(|entry| *entry |= mask);
        }
        entries
    }

    /// The product of a clique's prior, its factors and any `messages`. Each pair of entries is scaled, and comes with
    /// the logarithm of its scale.
    fn potential(&self, place: usize, messages: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let width = self.cliques[place].separator.len();
        let mut likelihoods = vec![[0.5; 2]; width];
        for &factor in &self.factors[place] {
            likelihoods[self.other_end(place, factor)] = self.field.factors[factor as usize].likelihoods;
        }
        let mut table = Vec::with_capacity(2 << width);
        table.extend([1.0 - self.field.prior, self.field.prior]);
        for [zero, one] in likelihoods {
            let half = table.len();
            table.extend_from_within(..);
            for (part, other) in table.chunks_mut(half).zip([zero, one]) {
                let weigh = |pair: &mut [f64; 2]| *pair = [pair[0] * (zero + other), pair[1] * (one + other)];
                part.as_chunks_mut().0.iter_mut().for_each(weigh);
            }
        }
        let mut scales = vec![0.0; 1 << width];
        let pairs = table.as_chunks_mut::<2>().0.iter_mut().zip(&mut scales);
        for ((pair, scale), &[zero, one]) in pairs.zip(messages.as_chunks().0) {
            *scale = zero.max(one);
            pair[usize::from(one < zero)] *= (-(zero - one).abs()).exp();
        }
        (table, scales)
    }
}
