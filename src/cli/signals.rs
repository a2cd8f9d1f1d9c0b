//! Ends the process at Ctrl-C, SIGTERM or SIGHUP, after removing any half-written files.
//!
//! A signal's default action would leave those behind. And process 1, as in a container, has no default actions at all.

use std::process;

use bgl_engine::internal::whole_file::drafts;

/// Who answers Ctrl-C.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CtrlC {
    EndsTheProcess,
    /// The command has a handler of its own.
    IsLeftAlone,
}

/// If that cannot be arranged, the signals keep their default actions.
#[cfg(unix)]
pub fn catch(ctrl_c: CtrlC) {
    use std::sync::mpsc;
    use std::thread;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;

    let mut wanted = vec![SIGTERM, SIGHUP];
    wanted.extend((ctrl_c == CtrlC::EndsTheProcess).then_some(SIGINT));
    wanted.retain(|&signal| !is_ignored(signal));
    let (registering, registered) = mpsc::channel::<()>();
    // The thread registers the handlers, because without a thread they would swallow the signals.
    _ = thread::Builder::new().stack_size(256 << 10).spawn(move || {
        let signals = Signals::new(wanted);
        drop(registering);
        if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
            end_by(signal);
        }
    });
    _ = registered.recv();
}

#[cfg(unix)]
fn end_by(signal: i32) -> ! {
    drafts::remove_all();
    // A shell stops its script only if the command died of the signal, which process 1 cannot.
    if process::id() != 1 {
        _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    process::exit(128 + signal)
}

/// `nohup` and a shell's `&` start a command with some signals ignored, and those must stay so.
#[cfg(unix)]
#[expect(unsafe_code, reason = "no safe call tells a signal's action")]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only writes to it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub fn catch(ctrl_c: CtrlC) {
    const INTERRUPTED: i32 = 130;
    if ctrl_c == CtrlC::EndsTheProcess {
        _ = ctrlc::set_handler(|| {
            drafts::remove_all();
            process::exit(INTERRUPTED)
        });
    }
}
