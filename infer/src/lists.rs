//! Many short lists in one allocation.

/// A list for each number below a bound.
#[derive(Clone)]
pub struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Each item goes in the list whose number it comes with, and they keep their order.
    pub fn new(count: usize, items: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        items.clone().for_each(|(list, _)| starts[list as usize + 2] += 1);
        (2..count + 2).for_each(|list| starts[list] += starts[list - 1]);
        let mut placed = vec![T::default(); starts[count + 1] as usize];
        for (list, item) in items {
            let next = &mut starts[list as usize + 1];
            placed[*next as usize] = item;
            *next += 1;
        }
        Lists { starts, items: placed }
    }

    /// Where each list starts and the last one ends, and their items end to end.
    pub fn into_parts(self) -> (Vec<u32>, Vec<T>) {
        (self.starts, self.items)
    }
}

impl<T> std::ops::Index<u32> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: u32) -> &[T] {
        &self.items[self.starts[list as usize] as usize..self.starts[list as usize + 1] as usize]
    }
}
