//! Broken rules that did not stop the reading.

/// Defines [`Warning`]. A variant's doc comment is the meaning that users are shown.
macro_rules! warnings {
    ($(#[doc = $meaning:literal] $name:ident = $code:literal,)+) => {
        /// A rule of the standard that the file breaks.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Warning {
            $(#[doc = $meaning] $name,)+
        }

        impl Warning {
            /// Every warning.
            pub const ALL: &[Self] = &[$(Self::$name,)+];

            /// A name that stays the same in every release.
            pub fn code(self) -> &'static str {
                match self {
                    $(Self::$name => $code,)+
                }
            }

            /// What it means, in a sentence.
            pub fn meaning(self) -> &'static str {
                match self {
                    $(Self::$name => $meaning.trim_ascii(),)+
                }
            }
        }
    };
}

warnings! {
    /// A scan uses a Huffman table that is not defined, so that of Annex K was taken.
    MissingHuffmanTables = "missing_huffman_tables",
    /// A segment has no content.
    EmptySegment = "empty_segment",
    /// Bytes that belong to no segment were skipped.
    JunkBetweenSegments = "junk_between_segments",
    /// A scan or restart interval goes on after its last block.
    ExtraScanData = "extra_scan_data",
    /// There is no end-of-image marker.
    MissingEoi = "missing_eoi",
    /// A sequential scan has spectral selection or successive approximation set.
    BadScanParameters = "bad_scan_parameters",
    /// A sequential file codes a component again; the first scan was kept.
    RepeatedScan = "repeated_scan",
    /// A progressive scan does not follow from those before it.
    BadProgression = "bad_progression",
    /// A quantization table holds a step of zero.
    ZeroStep = "zero_step",
    /// A segment after the first scan is unreadable; the rest of the file was left.
    DamagedSegment = "damaged_segment",
    /// The data of a scan or restart interval ends early, or a component has no scan.
    Truncated = "truncated",
    /// The data of a scan holds something that is no code.
    CorruptScanData = "corrupt_scan_data",
    /// A restart marker is lost, misnumbered or out of place.
    BadRestartMarker = "bad_restart_marker",
    /// Some frequencies or low bits of a progressive file were never sent.
    UnfinishedProgression = "unfinished_progression",
    /// A marker stands in the middle of a scan's data, where most decoders give up.
    StrayMarker = "stray_marker",
}

impl Warning {
    /// Whether coefficients are missing or in doubt. Other warnings leave them whole.
    pub fn is_damage(self) -> bool {
        matches!(
            self,
            Self::Truncated
                | Self::CorruptScanData
                | Self::BadRestartMarker
                | Self::UnfinishedProgression
                | Self::StrayMarker
        )
    }

    /// Adds the warning to a list that holds each one once.
    pub(crate) fn note(self, warnings: &mut Vec<Self>) {
        if !warnings.contains(&self) {
            warnings.push(self);
        }
    }
}
