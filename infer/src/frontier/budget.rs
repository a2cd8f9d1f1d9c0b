//! Counts the steps of a compiler, and looks out for an interruption.

use crate::Settings;

/// Why a compiler gave up.
#[derive(Debug)]
pub(super) enum Halt {
    Spent,
    Interrupted,
}

/// The steps that a compiler has left.
pub(super) struct Budget<'s> {
    pub left: u64,
    next_check: u64,
    pub settings: &'s Settings,
}

impl<'s> Budget<'s> {
    pub fn new(left: u64, settings: &'s Settings) -> Self {
        Budget { left, next_check: left, settings }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        self.left = self.left.checked_sub(steps as u64).ok_or(Halt::Spent)?;
        if self.left < self.next_check {
            self.next_check = self.left.saturating_sub(1 << 16);
            self.settings.check_interrupt().map_err(|_| Halt::Interrupted)?;
        }
        Ok(())
    }
}
