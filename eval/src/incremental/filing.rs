//! Keeps things by name for as long as programs still have them.

use hashbrown::HashMap;

/// What this many programs in a row have lacked is forgotten.
const LONGEST_ABSENCE: u32 = 8;

/// Each thing comes after the number of programs that have lacked it.
pub(crate) struct Filing<T>(HashMap<String, (u32, T)>);

impl<T> Default for Filing<T> {
    fn default() -> Self {
        Filing(HashMap::new())
    }
}

impl<T: Default> Filing<T> {
    /// Takes note of the next program.
    pub fn age(&mut self, is_present: impl Fn(&str) -> bool) {
        self.0.retain(|name, (absence, _)| {
            *absence = if is_present(name) { 0 } else { *absence + 1 };
            *absence < LONGEST_ABSENCE
        });
    }

    pub fn entry(&mut self, name: &str) -> &mut T {
        &mut self.0.entry_ref(name).or_default().1
    }
}
