//! Which tables to join, and in what order.

use smallvec::SmallVec;

use crate::Settings;
use crate::frontier::order::Graph;
use crate::frontier::outline::{self, Leaf, Member, Outline, Totals, WIDEST};
use crate::gates::Gates;
use crate::random::{self, Purpose};

/// About how many times more states an atom gives a table, as a power of two: one on a cycle, and any other.
const CYCLIC_BITS: f64 = 1.7;
const PLAIN_BITS: f64 = 1.0;
/// By about how much an atom that two tables share divides their pairs, likewise.
const MATCH_BITS: f64 = 0.8;
/// Trying one order takes about as long as this many steps for each leaf.
const STEPS_TO_TRY: f64 = 100.0;
const MOST_TRIES: u64 = 400;
/// The estimate can be far too high, so a plan is given up unrun only if it is this many times the budget.
const HOPELESS: f64 = 1_000.0;

pub(super) struct Plan {
    /// Tables are numbered as they are made, after the leaves. The last that is made has no atoms.
    pub joins: Vec<[Option<u32>; 2]>,
    /// An estimate of its steps.
    pub cost: f64,
    /// One less than the most atoms that two tables have between them.
    pub width: usize,
}

impl Plan {
    /// Tries orders for as long as that costs less than running the best would. The seed has no say in it.
    pub fn search(gates: &Gates, settings: &Settings) -> Option<Plan> {
        let leaves = outline::leaves(gates);
        let totals = Totals::new(gates, &leaves);
        let (reduction, core) =
            Graph::new(gates.atom_count(), leaves.iter().map(|leaf| leaf.outline())).reduce();
        let mut start = Draft::new(gates, &totals, &leaves);
        start.eliminate(&reduction, f64::INFINITY)?;
        if core.is_empty() {
            return Some(start.finish());
        }
        let budget = settings.budget as f64;
        let mut best = None::<Plan>;
        for attempt in 0..MOST_TRIES {
            let limit = best.as_ref().map_or(HOPELESS * budget, |plan| plan.cost);
            let spent = attempt as f64 * STEPS_TO_TRY * leaves.len() as f64;
            if attempt > 0 && spent > limit.min(budget) || settings.interrupt.is_due() {
                break;
            }
            let mut random = random::stream(0, Purpose::Orders, attempt);
            let order = match attempt % 4 {
                1 => core.sweep(&mut random),
                kind => core.least_fill(2 * kind as u32, &mut random),
            };
            let plan = order.and_then(|order| {
                let mut draft = start.clone();
                draft.eliminate(&order, limit).map(|()| draft.finish())
            });
            best = plan.or(best);
        }
        best
    }
}

/// A table that is yet to be joined.
#[derive(Clone)]
struct Shape {
    outline: Outline,
    /// The logarithm of about how many states it has.
    bits: f64,
}

#[derive(Clone)]
struct Draft<'d> {
    gates: &'d Gates,
    totals: &'d Totals,
    shapes: Vec<Option<Shape>>,
    /// For each atom, the tables that have had it.
    tables: Vec<SmallVec<[u32; 4]>>,
    joins: Vec<[Option<u32>; 2]>,
    cost: f64,
    widest: usize,
}

impl<'d> Draft<'d> {
    fn new(gates: &'d Gates, totals: &'d Totals, leaves: &[Leaf]) -> Self {
        let tables = vec![SmallVec::new(); gates.atom_count()];
        let mut draft =
            Draft { gates, totals, shapes: Vec::new(), tables, joins: Vec::new(), cost: 0.0, widest: 0 };
        for outline in leaves.iter().map(|leaf| leaf.outline()) {
            draft.add(Shape { bits: outline.len() as f64, outline });
        }
        draft
    }

    /// Joins the tables of each atom in turn. None, if one is too wide or the cost passes the limit.
    fn eliminate(&mut self, atoms: &[u32], limit: f64) -> Option<()> {
        for &atom in atoms {
            let mut bucket = std::mem::take(&mut self.tables[atom as usize]).into_vec();
            bucket.retain(|&table| self.shapes[table as usize].is_some());
            if let [only] = bucket[..] {
                self.join([Some(only), None])?;
            }
            self.join_alike(&mut bucket)?;
            while bucket.len() > 1 {
                bucket.sort_by(|&one, &other| self.shape(other).bits.total_cmp(&self.shape(one).bits));
                let smallest = bucket.pop()?;
                let burdens = bucket.iter().map(|&partner| self.burden(smallest, partner)).enumerate();
                let (place, _) =
                    burdens.min_by(|(_, a), (_, b)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)))?;
                bucket[place] = self.join([Some(smallest), Some(bucket[place])])?;
            }
            (self.cost < limit).then_some(())?;
        }
        Some(())
    }

    /// A hub can have any number of tables, but only a few different outlines.
    fn join_alike(&mut self, bucket: &mut Vec<u32>) -> Option<()> {
        let atoms = |draft: &Self, table: u32| {
            SmallVec::<[u32; 4]>::from_iter(draft.shape(table).outline.iter().map(|it| it.atom))
        };
        bucket.sort_by_cached_key(|&table| atoms(self, table));
        for table in std::mem::take(bucket) {
            let alike = bucket.pop_if(|last| atoms(self, *last) == atoms(self, table));
            bucket.push(if alike.is_some() { self.join([alike, Some(table)])? } else { table });
        }
        Some(())
    }

    /// How many atoms joining a table adds to its partner, and what that costs.
    fn burden(&self, table: u32, partner: u32) -> (f64, f64) {
        let (joined, pairs, _) = self.joined(self.shape(table), self.shape(partner));
        (joined.outline.len().saturating_sub(self.shape(partner).outline.len()) as f64, pairs)
    }

    /// The result, the logarithm of about how many pairs of states make it, and how many atoms the two have.
    fn joined(&self, one: &Shape, other: &Shape) -> (Shape, f64, usize) {
        let mut outline = Outline::new();
        let mut pairs = one.bits + other.bits;
        let mut width = 0;
        for (member, is_shared) in outline::union(&one.outline, &other.outline) {
            outline.extend(self.totals.is_kept(&member).then_some(member));
            pairs -= if is_shared { MATCH_BITS } else { 0.0 };
            width += 1;
        }
        let bits = |it: &Member| {
            if self.gates.cycles[it.atom as usize].is_some() { CYCLIC_BITS } else { PLAIN_BITS }
        };
        (Shape { bits: outline.iter().map(bits).sum::<f64>().min(pairs), outline }, pairs, width)
    }

    fn join(&mut self, tables: [Option<u32>; 2]) -> Option<u32> {
        let empty = || Shape { outline: Outline::new(), bits: 0.0 };
        let [one, other] =
            tables.map(|table| table.and_then(|it| self.shapes[it as usize].take()).unwrap_or_else(empty));
        let (joined, pairs, width) = self.joined(&one, &other);
        self.cost += pairs.exp2();
        self.joins.push(tables);
        self.widest = self.widest.max(width);
        (width <= WIDEST).then(|| self.add(joined))
    }

    fn add(&mut self, shape: Shape) -> u32 {
        let table = self.shapes.len() as u32;
        shape.outline.iter().for_each(|member| self.tables[member.atom as usize].push(table));
        self.shapes.push(Some(shape));
        table
    }

    fn shape(&self, table: u32) -> &Shape {
        self.shapes[table as usize].as_ref().expect("a bucket has only tables that are not joined yet")
    }

    /// Multiplies the tables that are left, which have no atoms.
    fn finish(mut self) -> Plan {
        let left: Vec<u32> =
            (0..self.shapes.len() as u32).filter(|&it| self.shapes[it as usize].is_some()).collect();
        left.into_iter().fold(None, |product, table| self.join([product, Some(table)]));
        Plan { joins: self.joins, cost: self.cost, width: self.widest.saturating_sub(1) }
    }
}
