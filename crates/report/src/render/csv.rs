//! CSV from the same records as JSON, so that the two cannot drift apart.

use serde_json::Value;

use crate::document::Rows;

/// The fields of several JSON objects as one.
pub(crate) fn joined(parts: impl IntoIterator<Item = Value>) -> Value {
    Value::Object(
        parts
            .into_iter()
            .filter_map(|part| if let Value::Object(fields) = part { Some(fields) } else { None })
            .flatten()
            .collect(),
    )
}

pub(crate) fn csv(rows: Rows<'_>) -> String {
    const IN_MEMORY: &str = "rows of one length are written to memory";
    let mut writer = csv::Writer::from_writer(Vec::new());
    for (index, row) in rows.enumerate() {
        let Value::Object(fields) = row else { continue };
        if index == 0 {
            writer.write_record(fields.keys()).expect(IN_MEMORY);
        }
        writer.write_record(fields.values().map(cell)).expect(IN_MEMORY);
    }
    String::from_utf8_lossy(&writer.into_inner().expect(IN_MEMORY)).into_owned()
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        // A spreadsheet would run such text as a formula; the apostrophe marks it as text.
        Value::String(text) if text.starts_with(['=', '+', '-', '@']) => format!("'{text}"),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
