//! A batch of worlds, with one bit of each atom for each.

use std::ops::{BitAnd, BitOr, Not};

use fastrand::Rng;
use multiversion::multiversion;

use crate::Literal;
use crate::gates::{Gate, Gates};
use crate::random::{self, Purpose};

const WORDS: usize = 8;
pub(super) const LANES: u64 = 64 * WORDS as u64;

/// Some of the worlds of a batch.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Lanes([u64; WORDS]);

impl Lanes {
    fn first(count: u64) -> Self {
        let word =
            |word: usize| u64::MAX.unbounded_shl(count.min(LANES).saturating_sub(64 * word as u64) as u32);
        !Lanes(std::array::from_fn(word))
    }

    #[inline(always)]
    fn flipped(self, mask: u64) -> Self {
        Lanes(std::array::from_fn(|word| self.0[word] ^ mask))
    }

    /// The number of each of the worlds.
    #[inline]
    pub fn each(self, mut visit: impl FnMut(usize)) {
        for (word, mut bits) in self.0.into_iter().enumerate() {
            while bits != 0 {
                visit(64 * word + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }

    pub fn count(self) -> i64 {
        self.0.iter().map(|word| i64::from(word.count_ones())).sum()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.into_iter().fold(0, u64::bitor) == 0
    }
}

impl BitAnd for Lanes {
    type Output = Lanes;

    #[inline]
    fn bitand(self, other: Lanes) -> Lanes {
        Lanes(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for Lanes {
    type Output = Lanes;

    #[inline]
    fn bitor(self, other: Lanes) -> Lanes {
        Lanes(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl Not for Lanes {
    type Output = Lanes;

    #[inline]
    fn not(self) -> Lanes {
        self.flipped(u64::MAX)
    }
}

/// The chance of a random variable's rarer side, in units of 2⁻⁶⁴.
#[derive(Clone, Copy)]
pub(super) struct Bias {
    rarer: u64,
    is_yes_rarer: bool,
}

impl Bias {
    pub fn new([no, yes]: [f64; 2]) -> Self {
        Bias { rarer: (yes.min(no) * 2.0_f64.powi(64)) as u64, is_yes_rarer: yes < no }
    }

    /// Each world compares a random number with the chance, a bit at a time from the top. Half are decided by each bit,
    /// so about ten random bits serve each.
    #[inline(always)]
    fn random_choice(self, noise: &mut Noise) -> Lanes {
        const ALWAYS_NEEDED: u32 = 9;
        let mut below = Lanes::default();
        let mut tied = !Lanes::default();
        for bit in 0..64 {
            let digit = ((self.rarer << bit) as i64 >> 63) as u64;
            let drawn = noise.next();
            below = below | tied & drawn & Lanes([digit; WORDS]);
            tied = tied & drawn.flipped(digit);
            if bit >= ALWAYS_NEEDED && tied.is_empty() {
                break;
            }
        }
        below.flipped(u64::from(!self.is_yes_rarer).wrapping_neg())
    }
}

/// Blackman and Vigna's xoshiro256++, once for each word, so that it runs on vector instructions.
struct Noise([[u64; WORDS]; 4]);

impl Noise {
    fn new(mut seeds: Rng) -> Self {
        Noise([(); 4].map(|()| [(); WORDS].map(|()| seeds.u64(..))))
    }

    #[inline(always)]
    fn next(&mut self) -> Lanes {
        let [a, b, c, d] = &mut self.0;
        let mut drawn = Lanes::default();
        for word in 0..WORDS {
            drawn.0[word] = a[word].wrapping_add(d[word]).rotate_left(23).wrapping_add(a[word]);
            let shifted = b[word] << 17;
            let third = c[word] ^ a[word];
            let fourth = d[word] ^ b[word];
            a[word] ^= fourth;
            b[word] ^= third;
            c[word] = third ^ shifted;
            d[word] = fourth.rotate_left(45);
        }
        drawn
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn random_choice_all(worlds: &mut Worlds, biases: &[Bias], mut noise: Noise) {
    for (&(atom, _), bias) in worlds.gates.variables.iter().zip(biases) {
        worlds.truths[atom as usize] = bias.random_choice(&mut noise);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn derive_all(worlds: &mut Worlds) {
    worlds.derive_noting(|_, _| {});
}

pub(super) struct Worlds<'g> {
    gates: &'g Gates,
    /// By atom.
    pub truths: Vec<Lanes>,
    /// The lanes that count.
    used: Lanes,
}

impl<'g> Worlds<'g> {
    pub fn new(gates: &'g Gates) -> Self {
        Worlds { gates, truths: vec![Lanes::default(); gates.atom_count()], used: Lanes::default() }
    }

    /// Draws the random variables of the batch with this number, of which at most `count` worlds are used.
    pub fn random_choice(&mut self, biases: &[Bias], seed: u64, batch: u64, count: u64) {
        random_choice_all(self, biases, Noise::new(random::stream(seed, Purpose::Worlds, batch)));
        self.used = Lanes::first(count);
    }

    /// Derives every other atom from the random variables.
    pub fn derive(&mut self) {
        derive_all(self);
    }

    /// Also tells `note` of each gate, with the worlds that it was the first in.
    #[inline(always)]
    pub fn derive_noting(&mut self, mut note: impl FnMut(&Gate, Lanes)) {
        for gate in &self.gates.gates {
            self.truths[gate.head as usize] = Lanes::default();
        }
        self.gates.saturate(
            #[inline(always)]
            |gate| {
                let known = self.truths[gate.head as usize];
                let gained = self.of(gate.inputs[0]) & self.of(gate.inputs[1]) & !known;
                self.truths[gate.head as usize] = known | gained;
                note(gate, gained);
                !gained.is_empty()
            },
        );
    }

    #[inline(always)]
    pub fn of(&self, literal: Literal) -> Lanes {
        self.truths[literal.index()].flipped(u64::from(literal.is_negated()).wrapping_neg())
    }

    /// The worlds that fit the evidence.
    pub fn fitting(&self) -> Lanes {
        self.gates.evidence.iter().fold(self.used, |fitting, &known| fitting & self.of(known))
    }
}
