//! Random graphs, as the input relations of a shape.

use crate::oracle::dice::Dice;
use crate::oracle::value::{Row, Value};

/// Which nodes the edges join.
#[derive(Clone, Copy, Debug)]
pub enum Layout {
    /// Any two.
    Uniform,
    /// Two of the same run of this many.
    Islands(usize),
    /// Most edges end at the first few nodes.
    Skewed,
    /// Each node but the first few points at one that has a smaller number by this factor.
    Tree(usize),
}

/// What the nodes are called.
#[derive(Clone, Copy, Debug)]
pub enum Naming {
    Dense,
    /// Integers with wide gaps, but small enough to be their own ids.
    Scattered,
    Huge,
    Text,
}

#[derive(Clone, Copy, Debug)]
pub struct Inputs {
    pub nodes: usize,
    pub edges: usize,
    pub layout: Layout,
    pub naming: Naming,
}

impl Inputs {
    /// A small graph of any layout and naming.
    pub fn small(dice: &mut Dice) -> Self {
        let nodes = dice.pick(&[6, 20, 40]);
        let layout = dice.pick(&[Layout::Uniform, Layout::Islands(5), Layout::Skewed, Layout::Tree(2)]);
        let naming = dice.pick(&[Naming::Dense, Naming::Scattered, Naming::Huge, Naming::Text]);
        Inputs { nodes, edges: dice.within(nodes..=2 * nodes), layout, naming }
    }

    /// The rows of an input, which its name describes.
    pub fn rows(self, name: &str, dice: &mut Dice) -> Vec<Row> {
        let row = |number: usize| {
            let (from, to) = self.ends(number, dice);
            let from = self.node(from);
            let to = self.node(to);
            let weight = dice.within(1..=9) as i64;
            match name {
                "start" | "marked" => vec![self.node(dice.below(self.nodes))],
                "tagged" | "banned" => {
                    vec![Value::Text(dice.below(3) as u32), self.node(dice.below(self.nodes))]
                }
                "edge" | "other" => vec![from, to],
                "road" => vec![from, to, Value::Int(weight)],
                "toll" => vec![from, to, dice.pick(&[Value::Int(weight), Value::Halves(weight)])],
                "event" | "booking" => {
                    let kind = Value::Text(dice.below(3) as u32);
                    let day = Value::Int(dice.below(2) as i64);
                    vec![kind, from, day, to, Value::Int(weight)]
                }
                _ => panic!("`{name}` is not an input, and has no rule"),
            }
        };
        let count = match name {
            "start" => self.nodes.min(20) / 2 + self.nodes / 50,
            "marked" => self.nodes / 2,
            "tagged" | "banned" => self.nodes.min(9_000),
            _ => self.edges,
        };
        (0..count).map(row).collect()
    }

    fn ends(self, number: usize, dice: &mut Dice) -> (usize, usize) {
        let one = dice.below(self.nodes);
        let other = dice.below(self.nodes);
        match self.layout {
            Layout::Uniform => (one, other),
            Layout::Islands(size) => (one, one / size * size + other % size),
            Layout::Skewed => (one, other >> dice.below(self.nodes.ilog2() as usize)),
            Layout::Tree(fan) => (number % self.nodes, number % self.nodes / fan),
        }
    }

    fn node(self, number: usize) -> Value {
        // Multiplying by an odd number permutes the integers below a power of two.
        let mixed = |bits: u32| (number as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) % (1 << bits);
        match self.naming {
            Naming::Dense => Value::Int(number as i64),
            Naming::Scattered => Value::Int(mixed(23) as i64),
            Naming::Huge => Value::Int(mixed(62) as i64 - (1 << 61)),
            Naming::Text => Value::Text(mixed(23) as u32),
        }
    }
}
