//! Ends runs when the process takes too much memory, before the kernel ends the process.
//!
//! One thread watches for all runs, and sleeps while there is none.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, LazyLock, Mutex, MutexGuard, Once, PoisonError, Weak};
use std::thread;
use std::time::Duration;

const PULSE: Duration = Duration::from_millis(5);

static WATCH: Mutex<Watch> = Mutex::new(Watch { busy: 0, alarms: Vec::new() });
static WORK_BEGAN: Condvar = Condvar::new();

struct Watch {
    busy: usize,
    /// Each run's flag, and its limit unless that is the default.
    alarms: Vec<(Weak<AtomicBool>, Option<u64>)>,
}

/// While one exists, memory is watched.
pub(crate) struct Busy(());

impl Busy {
    pub fn begin() -> Self {
        static WATCHER: Once = Once::new();
        // If no thread can start, neither can the run.
        WATCHER.call_once(|| drop(thread::Builder::new().stack_size(256 << 10).spawn(keep_watch)));
        watch().busy += 1;
        WORK_BEGAN.notify_one();
        Busy(())
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        watch().busy -= 1;
    }
}

/// A flag that is raised for good once resident memory passes the limit.
pub(crate) fn alarm(limit: Option<u64>) -> Arc<AtomicBool> {
    let flag = Arc::default();
    let mut watch = watch();
    if watch.alarms.len() == watch.alarms.capacity() {
        watch.alarms.retain(|(flag, _)| flag.strong_count() > 0);
    }
    watch.alarms.push((Arc::downgrade(&flag), limit));
    flag
}

/// Four fifths of what the machine or its container has, and at most half of any cap on the address space.
#[doc(hidden)]
pub fn default_limit() -> u64 {
    static LIMIT: LazyLock<u64> = LazyLock::new(|| {
        let capped = address_space().map_or(u64::MAX, |cap| cap / 2);
        let Ok(mut system) = sysinfo::System::new() else { return capped };
        system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
        let own = sysinfo::get_current_pid().ok().and_then(|pid| {
            let nothing = sysinfo::ProcessRefreshKind::nothing();
            system.refresh_processes_specifics(sysinfo::ProcessesToUpdate::Some(&[pid]), false, nothing);
            system.process(pid)?.cgroup_limits()
        });
        let groups = own.into_iter().chain(system.cgroup_limits()).map(|group| group.total_memory);
        let totals =
            groups.chain([system.total_memory()]).filter(|&total| total > 0).map(|total| total / 5 * 4);
        totals.fold(capped, u64::min)
    });
    *LIMIT
}

/// What `ulimit -v` or `ulimit -d` allows.
#[cfg(unix)]
#[doc(hidden)]
pub fn address_space() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

#[cfg(not(unix))]
#[doc(hidden)]
pub fn address_space() -> Option<u64> {
    None
}

/// How many bytes the process has resident.
#[doc(hidden)]
pub fn in_use() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

fn watch() -> MutexGuard<'static, Watch> {
    WATCH.lock().unwrap_or_else(PoisonError::into_inner)
}

fn keep_watch() {
    loop {
        drop(WORK_BEGAN.wait_while(watch(), |watch| watch.busy == 0));
        thread::sleep(PULSE);
        let (Some(stats), default) = (memory_stats::memory_stats(), default_limit()) else { return };
        for (flag, limit) in &watch().alarms {
            if let Some(flag) =
                flag.upgrade().filter(|_| stats.physical_mem as u64 > limit.unwrap_or(default))
            {
                flag.store(true, Ordering::Release);
            }
        }
    }
}
