//! The time that an update may take before computing afresh is the better way. No result depends on it.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The default has no end.
#[derive(Default)]
pub(crate) struct Budget(Option<Mutex<Account>>);

struct Account {
    end: Instant,
    /// How many investments are under way, and since when.
    investments: usize,
    paused_at: Instant,
}

impl Budget {
    pub fn new(time: Duration) -> Self {
        let now = Instant::now();
        Budget(Some(Mutex::new(Account { end: now + time, investments: 0, paused_at: now })))
    }

    #[inline]
    pub fn is_spent(&self) -> bool {
        self.account().is_some_and(|account| account.investments == 0 && Instant::now() >= account.end)
    }

    /// Does work that later updates profit from, such as building an index, and charges nothing for it.
    #[inline]
    pub fn invest<T>(&self, work: impl FnOnce() -> T) -> T {
        if let Some(mut account) = self.account() {
            account.investments += 1;
            if account.investments == 1 {
                account.paused_at = Instant::now();
            }
        }
        let result = work();
        if let Some(mut account) = self.account() {
            account.investments -= 1;
            if account.investments == 0 {
                let pause = account.paused_at.elapsed();
                account.end += pause;
            }
        }
        result
    }

    #[inline]
    fn account(&self) -> Option<MutexGuard<'_, Account>> {
        self.0.as_ref().map(|account| account.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
