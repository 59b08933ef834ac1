//! Numbers too large for a float to tell from their neighbours.
//!
//! The validator compares floats. Where a document's number and one of the schema's differ only in
//! digits that a float drops, the document's is handed over as the next float in its direction.

use std::cmp::Ordering;

use serde_json::{Number, Value as Json};

use crate::syntax::{Kind, Tree, Value};

/// From here on, not every whole number is a float.
const LARGE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// The large numbers of a schema, as the validator has them and as they are written.
#[derive(Default)]
pub struct LargeNumbers(Vec<(Number, String)>);

impl LargeNumbers {
    pub fn note(&mut self, schema: &str) {
        let tree = Tree::of_json(schema);
        let numbers = tree.values().filter(|value| value.kind() == Some(Kind::Number));
        self.0.extend(numbers.filter_map(|value| Some((large(value)?, value.text().to_owned()))));
    }

    /// A copy of `value` that compares with the schema's numbers as its digits do.
    pub fn json_of(&self, value: Value) -> Json {
        let member =
            |child: Value| (child.key().unwrap_or_default().into_owned(), self.json_of(child));
        match value.kind() {
            _ if self.0.is_empty() => value.to_json(),
            Some(Kind::Array) => value.children().map(|child| self.json_of(child)).collect(),
            Some(Kind::Object) => value.children().map(member).collect(),
            Some(Kind::Number) => self.stand_in(value).map_or_else(|| value.to_json(), Json::from),
            _ => value.to_json(),
        }
    }

    fn stand_in(&self, value: Value) -> Option<Number> {
        let (ours, written) = (large(value)?, value.as_number()?);
        let float = ours.as_f64()?;
        let twins = || self.0.iter().filter(|(theirs, _)| theirs.as_f64() == Some(float));
        let order = |digits: &str| compare_digits(&written, digits);
        if let Some((equal, _)) = twins().find(|(_, digits)| order(digits).is_eq()) {
            return Some(equal.clone());
        }
        // Integers of up to 64 bits are compared exactly as they are.
        let (_, digits) = twins().find(|(theirs, _)| ours.is_f64() || theirs.is_f64())?;
        let is_above = order(digits).is_gt() == (float > 0.0);
        Number::from_f64(if is_above { float.next_up() } else { float.next_down() })
    }

    /// A value of the schema as it is written there.
    pub fn literal(&self, value: &Json) -> String {
        let written = self.0.iter().find(|(number, _)| value.as_number() == Some(number));
        written.map_or_else(|| value.to_string(), |(_, digits)| digits.clone())
    }
}

fn large(value: Value) -> Option<Number> {
    value.to_json().as_number().filter(|number| is_large(number)).cloned()
}

pub fn is_large(number: &Number) -> bool {
    number.as_f64().is_some_and(|float| float.abs() >= LARGE)
}

/// Orders two JSON numbers, neither of them zero, by their distance from it.
pub fn compare_digits(ours: &str, theirs: &str) -> Ordering {
    magnitude(ours).cmp(&magnitude(theirs))
}

/// The position of the first significant digit, and the significant digits.
fn magnitude(number: &str) -> (i64, String) {
    let number = number.trim_start_matches('-');
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    let significant = digits.trim_start_matches('0');
    let position = significant.len() as i64 - fraction.len() as i64;
    let exponent: i64 = exponent.parse().unwrap_or(i64::MAX);
    (exponent.saturating_add(position), significant.trim_end_matches('0').to_owned())
}
