//! Calls the library, and lays its results out for JavaScript.

use jpegauge::internals::live_page;
use jpegauge::shrink::shrink;
use jpegauge::{Analysis, EarlierSaveTest, Error, ErrorKind, LambdaRow, LambdaTable, Maps, Region};
use serde_json::{Value, json};

use crate::request::{Call, Request};

/// A value, and the arrays that are too long to be part of it.
type Reply = (Value, Vec<Vec<u8>>);

/// JSON with either a `value` or an `error`, and then the arrays.
pub fn to(request: Request, file: &[u8]) -> Vec<Vec<u8>> {
    let (json, arrays) = match answer(request, file) {
        Ok((value, arrays)) => (Value::from_iter([("value", value)]), arrays),
        Err(error) => {
            let (kind, message) = (kind_name(error.kind()), error.to_string());
            (json!({"error": {"kind": kind, "message": message}}), Vec::new())
        }
    };
    std::iter::once(json.to_string().into_bytes()).chain(arrays).collect()
}

fn answer(Request { call, choices, path, cause }: Request, file: &[u8]) -> Result<Reply, Error> {
    let (options, target) = (choices.options(), choices.target());
    let value = match call {
        Call::Analyze => {
            let fields = choices.fields()?;
            json!(fields.row(&Analysis::new(file, &options)?.record_of(&fields)?))
        }
        Call::LambdaTable => lambda_table(&jpegauge::lambda_table(file, &options)?),
        Call::Maps => return Ok(maps(&jpegauge::maps(file, &options)?)),
        Call::Shrink => {
            let shrunk = shrink(file, &choices.shrink_settings(), &options)?;
            let reason = shrunk.outcome.reason.map(|reason| reason.to_string());
            let value = json!({"outcome": shrunk.outcome, "reason": reason});
            return Ok((value, vec![shrunk.file.into_owned()]));
        }
        Call::Legend => live_page::legend(target),
        Call::Row => live_page::row(path, file, target, &options),
        Call::PlainRow => live_page::plain_row(path, file, &options),
        Call::UnreadableRow => live_page::unreadable_row(path, cause),
        Call::Detail => live_page::detail(file, &options)?,
    };
    Ok((value, Vec::new()))
}

fn kind_name(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::Malformed => "malformed",
        ErrorKind::Truncated => "truncated",
        ErrorKind::TooLarge => "too_large",
        _ => "unsupported",
    }
}

fn lambda_table(table: &LambdaTable) -> Value {
    let with_histogram = |row: &LambdaRow| {
        let mut fields = json!(row);
        fields["histogram"] = json!(row.histogram);
        fields
    };
    let rows = Value::from_iter(table.rows.iter().map(with_histogram));
    json!({"status": table.status, "warnings": table.warnings, "rows": rows})
}

fn maps(maps: &Maps) -> Reply {
    let region = |&Region { left, top, width, height, blocks, evidence, .. }: &Region| {
        json!({
            "left": left, "top": top, "width": width, "height": height,
            "blocks": blocks, "evidence": evidence,
        })
    };
    let value = json!({
        "status": maps.status,
        "warnings": maps.warnings,
        "rows": maps.rows,
        "columns": maps.columns,
        "psnr": maps.psnr,
        "regions": Value::from_iter(maps.regions.iter().map(region)),
        "earlier_save_test": match maps.earlier_save_test {
            EarlierSaveTest::Done => "done",
            EarlierSaveTest::NoEarlierSave => "no_earlier_save",
            _ => "trace_too_weak",
        },
        "finding": maps.finding(),
    });
    let mse = maps.mse.iter().flat_map(|mse| mse.to_le_bytes()).collect();
    (value, vec![mse, maps.lacks_earlier_save.iter().copied().map(u8::from).collect()])
}
