//! Tells on standard error what a search passed over.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use jpegauge::source::{Omission, Search, path_text};

use crate::output::complain;

/// The omissions that are too common to name one by one.
#[derive(Default)]
pub struct LeftOut {
    by_name: AtomicU64,
    by_content: AtomicU64,
    links: AtomicU64,
}

impl LeftOut {
    /// Counts those, and reports the others as they happen.
    pub fn listen_to(search: &mut Search) -> Arc<Self> {
        let left_out = Arc::new(Self::default());
        let counts = Arc::clone(&left_out);
        search.on_omission(move |path, omission| match omission {
            Omission::Name => drop(counts.by_name.fetch_add(1, Relaxed)),
            Omission::Content => drop(counts.by_content.fetch_add(1, Relaxed)),
            Omission::Link => drop(counts.links.fetch_add(1, Relaxed)),
            Omission::LaterFrames => {
                complain(format_args!("{}: {omission}; --embedded takes all", path_text(path)));
            }
            _ => complain(format_args!("{}: {omission}", path_text(path))),
        });
        left_out
    }

    pub fn report(&self) {
        for (count, noun, reason) in [
            (&self.by_name, "file", " by name; --all tries every file by its content"),
            (&self.by_content, "file", " with no JPEG found"),
            (&self.links, "link", " to a folder or inside an archive"),
        ] {
            match count.load(Relaxed) {
                0 => {}
                1 => complain(format_args!("left out 1 {noun}{reason}")),
                count => complain(format_args!("left out {count} {noun}s{reason}")),
            }
        }
    }
}
