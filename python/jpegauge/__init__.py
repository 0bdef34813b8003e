"""Tells how much a JPEG lost, without the original and without decoding a pixel.

Every function takes a path, a file's content or a picture that `find` found, and works without
the GIL. Functions on one picture raise `OSError` if its file cannot be opened, and `Unreadable`,
a `ValueError`, if it has no result. Functions on many give an error record and go on.
"""

from importlib.metadata import version

from jpegauge._audit import audit, audit_summary
from jpegauge._many import analyze_many, analyze_shard, analyze_table, evaluate, find, report
from jpegauge._native import Picture, Unreadable
from jpegauge._one import (
    advise,
    analyze,
    compare,
    compare_blocks,
    histograms,
    inspect,
    lambda_table,
    maps,
    read_coefficients,
)
from jpegauge._results import (
    Advice,
    Agreement,
    BlockComparison,
    Comparison,
    HistogramRow,
    Listing,
    PairRow,
    PairSummary,
    PooledLambdaRow,
)
from jpegauge._sets import (
    FolderComparison,
    compare_folders,
    lambdas,
    plot_histogram,
    plot_lambdas,
    pooled_lambda_table,
)
from jpegauge._shrink import ShrinkOutcome, Shrunk, shrink, shrink_files
from jpegauge._types import (
    Audited,
    AuditSummary,
    DamageWarning,
    Fields,
    LeftOutWarning,
    Limits,
    Pixel,
    Record,
    Rules,
    Source,
    Thresholds,
)

__all__ = [
    "Advice",
    "Agreement",
    "AuditSummary",
    "Audited",
    "BlockComparison",
    "Comparison",
    "DamageWarning",
    "Fields",
    "FolderComparison",
    "HistogramRow",
    "LeftOutWarning",
    "Limits",
    "Listing",
    "PairRow",
    "PairSummary",
    "Picture",
    "Pixel",
    "PooledLambdaRow",
    "Record",
    "Rules",
    "ShrinkOutcome",
    "Shrunk",
    "Source",
    "Thresholds",
    "Unreadable",
    "advise",
    "analyze",
    "analyze_many",
    "analyze_shard",
    "analyze_table",
    "audit",
    "audit_summary",
    "compare",
    "compare_blocks",
    "compare_folders",
    "evaluate",
    "find",
    "histograms",
    "inspect",
    "lambda_table",
    "lambdas",
    "maps",
    "plot_histogram",
    "plot_lambdas",
    "pooled_lambda_table",
    "read_coefficients",
    "report",
    "shrink",
    "shrink_files",
]
__version__ = version("jpegauge")
