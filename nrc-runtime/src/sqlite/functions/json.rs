//! JSON as serde_json reads it. SQLite's own functions differ on repeated keys, large numbers and odd characters in a path.

use super::{Call, Function, Outcome, unfit};
use crate::contract::cell::{Cell, Storage};
use crate::types::{Stored, json::canonical};
use rusqlite::types::Value;
use serde_json::Value as Json;

pub(super) const FUNCTIONS: &[Function] = &[
    ("nrc_json", 1, comparable),
    ("nrc_json_member", 2, |call| Ok(as_text(document(call)?.get(call.text(1)?)))),
    ("nrc_json_item", 2, item),
    ("nrc_json_text", 1, |call| Ok(document(call)?.as_str().map(str::to_owned).into())),
    ("nrc_json_integer", 1, |call| Ok(document(call)?.as_i64().into())),
    ("nrc_json_float", 1, |call| Ok(document(call)?.as_f64().into())),
    ("nrc_json_bool", 1, |call| Ok(document(call)?.as_bool().into())),
    ("nrc_json_is_array", 1, |call| Ok(document(call)?.is_array().into())),
    ("nrc_json_items", 1, items),
];

fn document(call: &Call<'_>) -> Result<Json, String> {
    Json::decode(call.cell(0), Storage::Unknown).map_err(|_| unfit(call.cell(0), "JSON"))
}

fn as_text(json: Option<&Json>) -> Value {
    json.map(Json::to_string).into()
}

/// Text that is equal exactly where serde_json's values are. What is no JSON becomes a blob, which equals no JSON and is
/// an error when read. To fail at once would also fail the rows that another condition rules out.
fn comparable(call: &Call<'_>) -> Outcome {
    let cell = call.cell(0);
    let bytes = if let Cell::Text(bytes) | Cell::Bytes(bytes) = cell { bytes } else { &[] };
    Ok(canonical(cell).map_or_else(|| Value::Blob(bytes.to_vec()), Value::Text))
}

fn item(call: &Call<'_>) -> Outcome {
    let (document, position) = (document(call)?, usize::try_from(call.integer(1)?).ok());
    Ok(as_text(position.and_then(|at| document.get(at))))
}

/// For `json_each`: an array of strings, each the JSON of an item, so that it gives them as they are.
fn items(call: &Call<'_>) -> Outcome {
    let texts = document(call)?.as_array().map(|items| items.iter().map(Json::to_string).collect::<Json>());
    Ok(as_text(texts.as_ref()))
}
