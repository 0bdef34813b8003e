//! Threads that get to work at once.

use std::io;
use std::thread::{self, Scope, ScopedJoinHandle};

/// Starts a thread, on another core than the caller's if it can.
///
/// Some kernels, in virtual machines above all, queue a new thread behind its parent until the next
/// tick. That is milliseconds: as long as it takes to analyze a photo.
pub(super) fn spawn_beside<'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> R + Send + 'scope,
) -> io::Result<ScopedJoinHandle<'scope, R>> {
    #[cfg(target_os = "linux")]
    let work = {
        let taken = rustix::thread::sched_getcpu();
        move || {
            // Where it is not allowed, the thread merely starts later.
            let _ = leave(taken);
            work()
        }
    };
    let handle = thread::Builder::new().spawn_scoped(scope, work)?;
    thread::yield_now();
    Ok(handle)
}

/// Moves the calling thread off a core, and leaves it as free to move as it was.
#[cfg(target_os = "linux")]
fn leave(core: usize) -> rustix::io::Result<()> {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
    if sched_getcpu() != core || core >= CpuSet::MAX_CPU {
        return Ok(());
    }
    let allowed = sched_getaffinity(None)?;
    let mut others = allowed;
    others.unset(core);
    sched_setaffinity(None, &others)?;
    sched_setaffinity(None, &allowed)
}
