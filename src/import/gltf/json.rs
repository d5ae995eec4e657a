//! Parses the JSON of a glTF file, and tolerates the ways in which exporters commonly bend it.

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::import::error::ParseError;

/// Parses `json`. An integer may be written as `4.0`, and a property that is `null` is taken to be
/// absent.
pub(super) fn parse<T: DeserializeOwned>(json: &str) -> Result<T, ParseError> {
    let error = match serde_json::from_str(json) {
        Ok(parsed) => return Ok(parsed),
        Err(error) => error,
    };
    // Few files need tidying, so only those that fail pay for it.
    let mut tree: Value = serde_json::from_str(json).map_err(|syntax_error| located(&syntax_error))?;
    tidy(&mut tree);
    serde_json::from_str(&tree.to_string()).map_err(|remaining| {
        // Positions in the tidied text mean nothing to the user.
        if message(&remaining) == message(&error) {
            located(&error)
        } else {
            ParseError { line: None, cause: format!("the JSON is not valid glTF: {}", message(&remaining)) }
        }
    })
}

fn tidy(value: &mut Value) {
    match value {
        Value::Number(number) => {
            if let Some(float) = number.as_f64()
                && float == (float as u64) as f64
            {
                *number = (float as u64).into();
            }
        }
        Value::Array(items) => {
            for item in items {
                tidy(item);
            }
        }
        Value::Object(properties) => {
            properties.retain(|_, property| !property.is_null());
            for property in properties.values_mut() {
                tidy(property);
            }
        }
        _ => {}
    }
}

/// The message of an error, without the position that serde_json appends to it.
fn message(error: &serde_json::Error) -> String {
    error.to_string().split(" at line ").next().unwrap_or_default().to_owned()
}

fn located(error: &serde_json::Error) -> ParseError {
    let cause = format!("the JSON is not valid glTF at column {}: {}", error.column(), message(error));
    ParseError::at(error.line(), cause)
}
