//! What excuses an oddity, and what must not pass in silence.

use serde_json::json;

use crate::support::project::*;

#[test]
fn a_key_given_twice_warns_while_it_is_new_and_loses_a_value() {
    let project = Project::empty();
    let warnings = |text: &str| project.write("a.json", text).warnings("").len();
    assert_eq!(warnings(r#"{"//": "a", "n": 1, "//": "b", "_comment": 1, "_comment": 2}"#), 0);
    assert!(project.findings().is_empty());
    assert_eq!((warnings(r#"{"n": [1], "n": [ 1 ]}"#), project.findings().len()), (0, 1));
    assert_eq!(warnings(r#"{"n": 1, "n": 2}"#), 1);
    project.commit();
    assert_eq!((warnings(r#"{"m": 0, "n":1, "n":3}"#), project.findings().len()), (0, 1));
    assert_eq!(project.warnings("--strict"), ["syntax"]);
    assert_eq!(warnings(r#"{"m": 0, "m": 1, "n": 1, "n": 2}"#), 1);
}
