//! The practical limit for reading JSON: serde_json on one thread, keeping nothing.

use serde::de::IgnoredAny;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bytes = std::fs::read(std::env::args().nth(1).ok_or("name a file")?)?;
    let mut values = serde_json::Deserializer::from_slice(&bytes).into_iter::<IgnoredAny>();
    Ok(values.try_for_each(|value| value.map(drop))?)
}
