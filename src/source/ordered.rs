//! Work on many threads, with the results in the order of the input.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::threads::spawn_beside;

/// How far each thread may run ahead of a slow item. It bounds the results held in memory.
const LEAD_PER_THREAD: usize = 64;

/// Calls `work` for each item on up to `threads` threads, and `emit` for each result in order.
///
/// Items are drawn only as they are needed. Whichever thread finishes the oldest item emits it, so
/// that no further thread has to wake for each small file.
///
/// # Errors
///
/// The first error from `emit`, which ends the run.
pub fn for_each_in_order<T, R: Send, E: Send>(
    items: impl Iterator<Item = T> + Send,
    threads: usize,
    work: impl Fn(T) -> R + Sync,
    emit: impl FnMut(R) -> Result<(), E> + Send,
) -> Result<(), E> {
    let items = Mutex::new(items.fuse().enumerate());
    let queue = Mutex::new(Queue {
        waiting: VecDeque::new(),
        emitted: 0,
        emit,
        outcome: Ok(()),
        stopped: false,
    });
    let progress = Condvar::new();
    let lead = LEAD_PER_THREAD.saturating_mul(threads.max(1));
    let worker = || {
        // Without this, a panic would leave the others waiting for its result.
        let _stop_on_panic = OnPanic(|| {
            lock(&queue).stopped = true;
            progress.notify_all();
        });
        loop {
            let Some((index, item)) = lock(&items).next() else {
                return;
            };
            let result = work(item);
            let mut queue = lock(&queue);
            let may_have_sleepers = queue.waiting.len() >= lead;
            queue.finish(index, result);
            if may_have_sleepers {
                progress.notify_all();
            }
            let queue =
                progress.wait_while(queue, |queue| !queue.stopped && queue.waiting.len() >= lead);
            if queue.unwrap_or_else(PoisonError::into_inner).stopped {
                return;
            }
        }
    };
    std::thread::scope(|scope| {
        // Where the system refuses a thread, the others take its share.
        let _ = (1..threads).try_for_each(|_| spawn_beside(scope, worker).map(drop));
        worker();
    });
    queue.into_inner().unwrap_or_else(PoisonError::into_inner).outcome
}

struct Queue<R, E, F> {
    /// A place for each item from the oldest unfinished one to the newest finished one.
    waiting: VecDeque<Option<R>>,
    emitted: usize,
    emit: F,
    outcome: Result<(), E>,
    stopped: bool,
}

impl<R, E, F: FnMut(R) -> Result<(), E>> Queue<R, E, F> {
    fn finish(&mut self, index: usize, result: R) {
        let place = index - self.emitted;
        if self.waiting.len() <= place {
            self.waiting.resize_with(place + 1, || None);
        }
        self.waiting[place] = Some(result);
        while !self.stopped
            && let Some(Some(result)) = self.waiting.pop_front_if(|oldest| oldest.is_some())
        {
            self.emitted += 1;
            self.outcome = (self.emit)(result);
            self.stopped = self.outcome.is_err();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_slow_item_keeps_its_place_and_holds_the_others_back() {
        let started = AtomicUsize::new(0);
        let mut results = Vec::new();
        let work = |item: usize| {
            started.fetch_add(1, SeqCst);
            if item.is_multiple_of(1000) {
                std::thread::sleep(Duration::from_millis(20));
                assert!(started.load(SeqCst) <= item + 3 * (LEAD_PER_THREAD + 1));
            }
            item
        };
        let emit = |item| {
            results.push(item);
            Ok::<_, ()>(())
        };
        assert_eq!(for_each_in_order(0..3000, 3, work, emit), Ok(()));
        assert!(results.into_iter().eq(0..3000));
    }

    #[test]
    fn an_error_ends_an_endless_run() {
        let emit = |item| if item == 500 { Err(item) } else { Ok(()) };
        assert_eq!(for_each_in_order(0.., 4, |item: u64| item, emit), Err(500));
    }
}
