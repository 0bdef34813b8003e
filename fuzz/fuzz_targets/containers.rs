//! Any bytes, searched as a container. The search must end, and say something.

#![no_main]

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use jpegauge::Options;
use jpegauge::source::Search;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Analyses are slow, and the other targets try them. Only a TIFF page has one of its own.
    let is_tiff = bytes.starts_with(b"II") || bytes.starts_with(b"MM");
    for embedded in [false, true] {
        let mut options = Options::default();
        (options.limits.max_pixels, options.limits.max_bytes) = (1 << 18, 1 << 22);
        options.pixel = bytes.len().is_multiple_of(8);
        let (mut search, has_spoken) = (Search::new(&options), Arc::new(AtomicBool::new(false)));
        (search.all, search.embedded, search.max_unpacked) = (true, embedded, 1 << 20);
        let listener = Arc::clone(&has_spoken);
        search.on_omission(move |_, _| listener.store(true, Relaxed));
        let items = match embedded {
            true => search.reader("input", std::io::Cursor::new(bytes.to_vec())),
            false => search.bytes("input", bytes.to_vec()),
        };
        for (index, item) in items.enumerate() {
            has_spoken.store(true, Relaxed);
            if is_tiff && index < 2 && !embedded {
                item.record(&options);
            } else {
                let _ = item.bytes(&options);
            }
        }
        assert!(has_spoken.load(Relaxed), "the file was passed over in silence");
    }
});
