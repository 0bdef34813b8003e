//! Broken rules that did not stop the reading.

/// A rule of the standard that the file breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// A scan uses a Huffman table that is not defined; that of Annex K was taken.
    MissingHuffmanTables,
    /// A segment has no content.
    EmptySegment,
    /// Bytes that belong to no segment were skipped.
    JunkBetweenSegments,
    /// A scan or restart interval goes on after its last block.
    ExtraScanData,
    /// There is no end-of-image marker.
    MissingEoi,
    /// A sequential scan has spectral selection or successive approximation set.
    BadScanParameters,
    /// A sequential file codes a component again; the first scan was kept.
    RepeatedScan,
    /// A progressive scan does not follow from those before it.
    BadProgression,
    /// A quantization table holds a step of zero.
    ZeroStep,
    /// A segment after the first scan is unreadable; the rest of the file was left.
    DamagedSegment,
    /// The data of a scan or restart interval ends early, or a component has no scan.
    Truncated,
    /// The data of a scan holds something that is no code.
    CorruptScanData,
    /// A restart marker is lost, misnumbered or out of place.
    BadRestartMarker,
    /// Some frequencies or low bits of a progressive file were never sent.
    UnfinishedProgression,
}

impl Warning {
    /// A name that stays the same in every release.
    pub fn code(self) -> &'static str {
        match self {
            Self::MissingHuffmanTables => "missing_huffman_tables",
            Self::EmptySegment => "empty_segment",
            Self::JunkBetweenSegments => "junk_between_segments",
            Self::ExtraScanData => "extra_scan_data",
            Self::MissingEoi => "missing_eoi",
            Self::BadScanParameters => "bad_scan_parameters",
            Self::RepeatedScan => "repeated_scan",
            Self::BadProgression => "bad_progression",
            Self::ZeroStep => "zero_step",
            Self::DamagedSegment => "damaged_segment",
            Self::Truncated => "truncated",
            Self::CorruptScanData => "corrupt_scan_data",
            Self::BadRestartMarker => "bad_restart_marker",
            Self::UnfinishedProgression => "unfinished_progression",
        }
    }

    /// Whether coefficients are missing or in doubt. Other warnings leave them whole.
    pub fn is_damage(self) -> bool {
        matches!(
            self,
            Self::Truncated
                | Self::CorruptScanData
                | Self::BadRestartMarker
                | Self::UnfinishedProgression
        )
    }

    /// Adds the warning to a list that holds each one once.
    pub(crate) fn note(self, warnings: &mut Vec<Self>) {
        if !warnings.contains(&self) {
            warnings.push(self);
        }
    }
}
