//! How much one file may unpack to, with all that is nested in it.
//!
//! It starts at [`Search::max_unpacked`](super::Search::max_unpacked), and grows with each byte of
//! the file that is read. So a large archive of pictures never meets it, and a bomb meets it early.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::Error;

/// JPEGs shrink by a few percent and text to a tenth; a bomb needs a thousand to one.
const RATIO: u64 = 200;

#[derive(Clone)]
pub(super) struct Allowance(Arc<Mutex<Account>>);

struct Account {
    start: u64,
    balance: u64,
    /// The bytes of the file that have earned nothing yet. Members that overlap earn only once.
    unread: u64,
}

impl Allowance {
    /// For a file of `length` bytes, if that is known.
    pub fn new(start: u64, length: Option<u64>) -> Self {
        let account = Account { start, balance: start, unread: length.unwrap_or(u64::MAX) };
        Self(Arc::new(Mutex::new(account)))
    }

    /// Notes that so many bytes of the file were read.
    pub fn earn(&self, bytes: u64) {
        let mut account = self.account();
        let bytes = bytes.min(account.unread);
        account.unread -= bytes;
        account.balance = account.balance.saturating_add(bytes.saturating_mul(RATIO));
    }

    /// Notes that so many bytes are unpacked, unless they are too many.
    pub fn spend(&self, bytes: u64) -> Result<(), Error> {
        let mut account = self.account();
        account.balance = account.balance.checked_sub(bytes).ok_or_else(|| account.refusal())?;
        Ok(())
    }

    /// Refuses what not even the rest of the file could pay for.
    pub fn foresee(&self, bytes: u64) -> Result<(), Error> {
        let account = self.account();
        let most = account.balance.saturating_add(account.unread.saturating_mul(RATIO));
        if bytes <= most { Ok(()) } else { Err(account.refusal()) }
    }

    fn account(&self) -> MutexGuard<'_, Account> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Account {
    fn refusal(&self) -> Error {
        let start = self.start;
        let cause = format!("it unpacks to over {start} bytes more than {RATIO} times its size");
        Error::past_limit(cause, "Search", "max_unpacked")
    }
}
