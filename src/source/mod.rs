//! Where pictures come from: folders, archives, documents, and files with JPEGs inside.
//!
//! A [`Search`] turns a path into [`Item`]s, one for each picture. It finds them as they are asked
//! for, and unpacks nothing to disk. What cannot be read is an item too, whose analysis fails, so
//! nothing is lost in silence. A [`Batch`] works through items on many threads, in order.
//!
//! ```
//! use jpegauge::Options;
//! use jpegauge::source::{Batch, Search};
//!
//! # std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
//! let options = Options::default();
//! let items = Search::new(&options).path("corpus"); // or "photos.zip", "00042.tar", "scan.pdf"
//! Batch::default().run(
//!     items,
//!     &options,
//!     |item, options| item.record(options),
//!     |record| {
//!         println!("{:?}: {:.1?} dB", record.path, record.psnr);
//!         Ok::<(), std::io::Error>(())
//!     },
//! )?;
//! # Ok::<(), std::io::Error>(())
//! ```

mod allowance;
mod batch;
mod blob;
mod color;
mod compare;
mod compression;
mod dicom;
mod embedded;
mod fields;
mod files;
mod folder;
mod foreign;
mod format;
mod gate;
mod ignore;
mod item;
mod list;
pub(crate) mod memory;
mod open;
mod ordered;
mod page;
#[cfg(feature = "pdf")]
mod pdf;
mod portable;
mod scope;
mod search;
mod shrinking;
mod size;
mod tar;
mod temporary;
mod threads;
mod tiff;
#[cfg(feature = "zip")]
mod zip;

pub use batch::{Batch, check_environment};
pub use compare::{Pair, PairRow, PairStatus, PairSummary};
pub use files::{path_from_bytes, path_text};
pub use format::{is_container_name, is_shard};
pub use gate::Gate;
pub use ignore::IgnoreList;
pub use item::{Item, Items};
pub use list::paths_in_list;
pub use ordered::for_each_in_order;
pub use search::{Omission, Origin, Search};
pub use shrinking::{Destination, Shrinker};
pub use temporary::Temporary;

pub use crate::embedded::jpegs_in;
