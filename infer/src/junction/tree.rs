//! A binary junction tree: each node multiplies two tables, and sums out the variables that no other table has.
//!
//! So no table of a whole clique is ever stored. In each table, the variables that are eliminated last vary fastest.
//! Most tables have those, which gives the loops long runs of neighbouring cells.

use smallvec::SmallVec;

use super::kernel::Axis;

/// The variables of a table, from the slowest to the fastest.
pub(super) type Scope = SmallVec<[u32; 6]>;

/// A table of a bucket looks at this many others for its best partner.
const MOST_PARTNERS: usize = 24;

pub(super) struct Tree {
    /// For each variable, its number of states and its place in the order.
    sizes: Vec<u32>,
    ranks: Vec<u32>,
    /// Those of the variables' own tables, then that of a table which is just 1, and then that of each join.
    scopes: Vec<Scope>,
    /// The two tables of each. The last join has no variables left.
    pub joins: Vec<[usize; 2]>,
    /// How many cells all the joins go over.
    pub products: f64,
    /// One less than the most variables in one join.
    pub width: usize,
}

impl Tree {
    pub fn new(sizes: Vec<u32>, mut scopes: Vec<Scope>, order: &[u32]) -> Self {
        let mut ranks = vec![0; sizes.len()];
        (0..).zip(order).for_each(|(rank, &variable)| ranks[variable as usize] = rank);
        scopes.iter_mut().for_each(|scope| scope.sort_unstable_by_key(|&variable| ranks[variable as usize]));
        let mut uses = vec![0_u32; sizes.len()];
        scopes.iter().flatten().for_each(|&variable| uses[variable as usize] += 1);
        scopes.push(Scope::new());
        let mut tree = Tree { sizes, ranks, scopes, joins: Vec::new(), products: 0.0, width: 0 };

        // A table waits in the bucket of its first variable, and one without any in the last.
        let mut buckets = vec![SmallVec::<[usize; 2]>::new(); order.len() + 1];
        let bucket_of = |tree: &Tree, table: usize| {
            tree.scopes[table].first().map_or(order.len(), |&it| tree.ranks[it as usize] as usize)
        };
        (0..tree.unit()).for_each(|table| buckets[bucket_of(&tree, table)].push(table));
        for rank in 0..buckets.len() {
            let bucket = std::mem::take(&mut buckets[rank]);
            if let Some(table) = tree.join_all(bucket, &mut uses).filter(|_| rank < order.len()) {
                buckets[bucket_of(&tree, table)].push(table);
            }
        }
        tree
    }

    /// The table that is just 1. The results of the joins follow it.
    pub fn unit(&self) -> usize {
        self.sizes.len()
    }

    pub fn table_count(&self) -> usize {
        self.scopes.len()
    }

    pub fn cell_count(&self, table: usize) -> usize {
        self.scopes[table].iter().fold(1, |count, &it| count.saturating_mul(self.sizes[it as usize] as usize))
    }

    /// How far apart a table has the states of a variable, or 0 if it lacks the variable.
    pub fn stride(&self, table: usize, variable: u32) -> usize {
        let scope = &self.scopes[table];
        let faster =
            |place: usize| scope[place + 1..].iter().map(|&it| self.sizes[it as usize] as usize).product();
        scope.iter().position(|&it| it == variable).map_or(0, faster)
    }

    /// One for each variable of the first two tables, which have all those of the third.
    pub fn axes(&self, operands: [usize; 2], tables: [usize; 3]) -> SmallVec<[Axis; 8]> {
        let axis = |variable: u32| Axis {
            size: self.sizes[variable as usize] as usize,
            strides: tables.map(|table| self.stride(table, variable)),
        };
        self.union(operands).into_iter().map(axis).collect()
    }

    /// The memory for all its tables, and for the derivatives of the largest.
    pub fn bytes(&self) -> f64 {
        let cells = (0..self.table_count()).map(|table| self.cell_count(table) as f64);
        8.0 * (cells.clone().sum::<f64>() + 2.0 * cells.fold(0.0, f64::max))
    }

    fn union(&self, [one, other]: [usize; 2]) -> SmallVec<[u32; 16]> {
        let mut union = SmallVec::from_slice(&self.scopes[one]);
        union.extend(self.scopes[other].iter().copied().filter(|it| !self.scopes[one].contains(it)));
        union.sort_unstable_by_key(|&variable| self.ranks[variable as usize]);
        union
    }

    fn size_of(&self, variables: &[u32]) -> f64 {
        variables.iter().map(|&it| f64::from(self.sizes[it as usize])).product()
    }

    /// Joins the smallest table to the partner that it adds least to, until one is left.
    fn join_all(&mut self, mut bucket: SmallVec<[usize; 2]>, uses: &mut [u32]) -> Option<usize> {
        if let [only] = bucket[..] {
            return Some(self.join([only, self.unit()], uses));
        }
        let by_size = |tree: &Tree, bucket: &mut [usize]| {
            bucket.sort_by(|&one, &other| {
                tree.cell_count(other)
                    .cmp(&tree.cell_count(one))
                    .then_with(|| tree.scopes[one].cmp(&tree.scopes[other]))
            });
        };
        by_size(self, &mut bucket);
        while bucket.len() > 1 {
            let smallest = bucket.pop()?;
            let first = bucket.len().saturating_sub(MOST_PARTNERS);
            let cost = |&place: &usize| self.size_of(&self.union([smallest, bucket[place]])).to_bits();
            let place = (first..bucket.len()).rev().min_by_key(cost)?;
            bucket[place] = self.join([bucket[place], smallest], uses);
            by_size(self, &mut bucket[first..]);
        }
        bucket.pop()
    }

    /// `uses` counts the tables that have each variable and are not joined yet.
    fn join(&mut self, operands: [usize; 2], uses: &mut [u32]) -> usize {
        let union = self.union(operands);
        self.products += self.size_of(&union);
        self.width = self.width.max(union.len().saturating_sub(1));
        operands.iter().flat_map(|&table| &self.scopes[table]).for_each(|&it| uses[it as usize] -= 1);
        let kept = Scope::from_iter(union.into_iter().filter(|&it| uses[it as usize] > 0));
        kept.iter().for_each(|&it| uses[it as usize] += 1);
        self.scopes.push(kept);
        self.joins.push(operands);
        self.scopes.len() - 1
    }
}
