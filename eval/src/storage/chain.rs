//! Indexes on some of a table's key columns.

use std::sync::OnceLock;

use super::keys::{Keys, Rows};
use super::{Key, NO_ROW};

/// Links the rows that agree in some columns. It costs four bytes a row, and can grow with its table.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    columns: Box<[usize]>,
    groups: Keys,
    /// For each group, its last row, and how many it has as far as a byte can count.
    ends: Vec<u32>,
    sizes: Vec<u8>,
    longest: u8,
    /// For each row, the one before it in its group.
    previous: Vec<u32>,
    /// For each row, the one after it. Only a table that has lost a row pays for this.
    following: Option<Vec<u32>>,
    others: Chains,
}

/// A table's chains. Readers can add one while others are in use.
#[derive(Clone, Debug, Default)]
pub(super) struct Chains(OnceLock<Box<Chain>>);

impl Chain {
    /// The last row whose ids in the chain's columns are `key`.
    #[inline(always)]
    pub(crate) fn first(&self, key: impl Key) -> Option<u32> {
        self.groups.find(key).map(|group| self.ends[group as usize]).filter(|&row| row != NO_ROW)
    }

    /// Fills `rows` with the [`first`](Self::first) row of each key, or with [`NO_ROW`].
    pub(crate) fn first_each(&self, columns: &[&[u32]], rows: &mut [u32]) {
        self.groups.find_each(columns, rows);
        rows.iter_mut().for_each(|row| *row = self.ends.get(*row as usize).map_or(NO_ROW, |&end| end));
    }

    /// The next row of the same group.
    #[inline(always)]
    pub(crate) fn next(&self, row: u32) -> Option<u32> {
        Some(self.previous[row as usize]).filter(|&row| row != NO_ROW)
    }

    /// The rows whose ids in the chain's columns are `key`.
    pub(crate) fn rows(&self, key: impl Key) -> impl Iterator<Item = u32> {
        std::iter::successors(self.first(key), |&row| self.next(row))
    }

    /// How many rows its largest group has taken in, up to 255.
    pub(crate) fn longest(&self) -> usize {
        self.longest.into()
    }

    fn build(columns: &[usize], rows: &Rows) -> Self {
        let mut chain = Chain {
            columns: columns.into(),
            groups: Keys::distinct(columns.len()),
            ends: Vec::new(),
            sizes: Vec::new(),
            longest: 0,
            previous: Vec::with_capacity(rows.len as usize),
            following: None,
            others: Chains::default(),
        };
        (0..rows.len).for_each(|row| chain.link(rows.get(row)));
        chain
    }

    fn link(&mut self, ids: &[u32]) {
        let columns = &self.columns;
        let (group, is_new) = self.groups.insert(|place| ids[columns[place]]);
        if is_new {
            self.ends.push(NO_ROW);
            self.sizes.push(0);
        }
        let last = &mut self.ends[group as usize];
        let size = &mut self.sizes[group as usize];
        *size = size.saturating_add(1);
        self.longest = self.longest.max(*size);
        let row = self.previous.len() as u32;
        let before = std::mem::replace(last, row);
        self.previous.push(before);
        if let Some(following) = &mut self.following {
            following.push(NO_ROW);
            link_to(following, before, row);
        }
    }

    fn swap_remove(&mut self, rows: &Rows, row: u32) {
        let mut following = self.following.take().unwrap_or_else(|| {
            let mut following = vec![NO_ROW; self.previous.len()];
            (0..).zip(&self.previous).for_each(|(row, &before)| link_to(&mut following, before, row));
            following
        });
        let last = rows.len - 1;
        let own = (self.previous[row as usize], following[row as usize]);
        self.relink(rows, &mut following, row, own);
        if row != last {
            self.relink(rows, &mut following, last, (row, row));
        }
        self.previous.swap_remove(row as usize);
        following.swap_remove(row as usize);
        self.following = Some(following);
    }

    /// Makes the links that lead back to `row`, and forward to it, lead to these rows.
    fn relink(&mut self, rows: &Rows, following: &mut [u32], row: u32, (back, forward): (u32, u32)) {
        link_to(following, self.previous[row as usize], forward);
        match following[row as usize] {
            NO_ROW => {
                let group = self.groups.find(|place| rows.id(row, self.columns[place]));
                link_to(&mut self.ends, group.unwrap_or(NO_ROW), back);
            }
            later => self.previous[later as usize] = back,
        }
    }
}

/// Sets the link of `row`, if there is such a row.
fn link_to(links: &mut [u32], row: u32, target: u32) {
    if let Some(link) = links.get_mut(row as usize) {
        *link = target;
    }
}

impl Chains {
    pub(super) fn on(&self, columns: &[usize], rows: &Rows) -> &Chain {
        let chain = self.0.get_or_init(|| Box::new(Chain::build(columns, rows)));
        if chain.columns.iter().eq(columns) { chain } else { chain.others.on(columns, rows) }
    }

    /// See [`Keys::swap_remove`].
    pub(super) fn swap_remove(&mut self, rows: &Rows, row: u32) {
        if let Some(chain) = self.0.get_mut() {
            chain.swap_remove(rows, row);
            chain.others.swap_remove(rows, row);
        }
    }

    /// Links in the row that the table has just added.
    #[inline]
    pub(super) fn note(&mut self, ids: &[u32]) {
        let mut chains = self;
        while let Some(chain) = chains.0.get_mut() {
            chain.link(ids);
            chains = &mut chain.others;
        }
    }
}
