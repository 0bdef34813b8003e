//! Holds files to a [`Policy`], and sums up a set.
//!
//! ```
//! # std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
//! use jpegauge::audit::{Outcome, Policy, Rule, Summary};
//!
//! let mut policy = Policy::default();
//! policy.min_quality = Some(50);
//! policy.no_damage = true;
//!
//! let audited = policy.judge(jpegauge::analyze(&std::fs::read("corpus/leaves-q20.jpg")?));
//! assert_eq!(audited.outcome, Some(Outcome::Fail));
//! assert_eq!(audited.breaches[0].rule, Rule::MinQuality);
//! assert_eq!(audited.breaches[0].message, "quality 20 is below 50");
//!
//! let mut summary = Summary::default();
//! summary.add(&audited);
//! assert_eq!((summary.passed, summary.failed), (0, 1));
//! # Ok::<(), std::io::Error>(())
//! ```

mod policy;
mod rules;
mod summary;

use serde::{Serialize, Serializer};

use crate::Record;
pub use policy::{ENCODERS, InvalidPolicy, Policy, SUBSAMPLINGS};
pub use rules::Rule;
pub use summary::{EncoderUse, Summary, UnnamedTables};

/// Whether a file keeps every rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// It does.
    Pass,
    /// It breaks at least one.
    Fail,
}

/// A rule that a file breaks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Breach {
    /// The rule.
    pub rule: Rule,
    /// The file's value beside the rule's, for people.
    pub message: String,
}

/// A file's record, and how it fared. It serializes flat: the record's fields, then `verdict` and
/// `broken_rules`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Audited {
    /// What was judged.
    #[serde(flatten)]
    pub record: Record,
    /// `None` for a file that could not be read, which neither passes nor fails.
    #[serde(rename = "verdict")]
    pub outcome: Option<Outcome>,
    /// The rules that it breaks.
    #[serde(rename = "broken_rules", serialize_with = "names_of_rules")]
    pub breaches: Vec<Breach>,
}

fn names_of_rules<S: Serializer>(breaches: &[Breach], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(breaches.iter().map(|breach| breach.rule))
}
