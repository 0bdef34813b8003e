//! What the table and the charts need of every file, kept as JSON text to stay small.

use serde_json::{Value, json};

use super::Entry;
use crate::Verdict;

/// Fields of the record, or else of the advice. A row ends with the index of its verdict.
const COLUMNS: [&str; 24] = [
    "path",
    "status",
    "error",
    "warnings",
    "width",
    "height",
    "bytes",
    "bits_per_pixel",
    "process",
    "psnr_overall",
    "ssimulacra2",
    "ssimulacra2_low",
    "ssimulacra2_high",
    "encoder",
    "quality",
    "quality_exact",
    "ijg_quality",
    "first_quality",
    "decoded_share",
    "damage_y",
    "advice",
    "advised_quality",
    "saved_bytes",
    "reason",
];

#[derive(Debug, Default)]
pub(super) struct Rows {
    count: usize,
    json: String,
    /// Those that occur, each once.
    verdicts: Vec<Verdict>,
}

impl Rows {
    /// Returns the index of the new row.
    pub fn add(&mut self, Entry { record, advice, .. }: &Entry) -> usize {
        let verdict = Verdict::of(record);
        let known = self.verdicts.iter().position(|&known| known == verdict);
        let verdict = known.unwrap_or_else(|| {
            self.verdicts.push(verdict);
            self.verdicts.len() - 1
        });
        let reason = advice.as_ref().and_then(|advice| Some(advice.reason?.to_string()));
        let (record, mut advice) = (json!(record), json!(advice));
        advice["reason"] = reason.into();
        let cells = COLUMNS.map(|name| shortened(record.get(name).unwrap_or(&advice[name])));
        let row: Value = cells.into_iter().chain([verdict.into()]).collect();
        self.json += if self.count == 0 { "" } else { "," };
        self.json += &row.to_string();
        self.count += 1;
        self.count - 1
    }

    pub fn into_json(self) -> String {
        let words = |verdict: &Verdict| {
            json!({
                "brief": verdict.brief(),
                "sentence": verdict.to_string(),
                "grade": verdict.grade().map(|grade| grade.name()),
                "isSuspect": matches!(verdict, Verdict::AtBest(_)),
            })
        };
        let (columns, verdicts) =
            (json!(COLUMNS), Value::from_iter(self.verdicts.iter().map(words)));
        format!(r#"{{"columns":{columns},"verdicts":{verdicts},"rows":[{}]}}"#, self.json)
    }
}

/// Three decimals are more than the page shows, and a third of the bytes.
fn shortened(value: &Value) -> Value {
    match value.as_f64().filter(|_| value.is_f64()) {
        Some(number) => json!((1000.0 * number).round() / 1000.0),
        None => value.clone(),
    }
}
