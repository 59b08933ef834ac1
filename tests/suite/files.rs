//! Files as people save them.

use std::io::Write;

use serde_json::json;

use crate::support::project::*;

fn records() -> String {
    lines(&events(90)) + MISTAKE + "\n"
}

#[test]
fn other_spellings_give_the_same_schema_and_places() {
    let clean = records();
    let expected = Project::empty().pipe("infer -", clean.as_bytes()).stdout;
    for (name, bytes) in [
        ("bom.jsonl", format!("\u{feff}{clean}").into_bytes()),
        ("le.jsonl", utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes)),
        ("be.jsonl", utf16(&clean, u16::to_be_bytes)),
        ("crlf.ndjson", clean.replace('\n', "\r\n").into_bytes()),
        ("cr.jsonl", clean.replace('\n', "\r").into_bytes()),
        ("lines in.json", clean.clone().into_bytes()),
        ("[é] UPPER.JSONL", (clean.clone() + "\n \n").into_bytes()),
        ("loose.jsonc", clean.replace("}\n", ",} // note\n").into_bytes()),
        (
            "escaped.jsonl",
            clean.replacen("\"type\":\"click\"", "\"\\u0074ype\":\"cl\\u0069ck\"", 9).into_bytes(),
        ),
    ] {
        let project = Project::empty();
        assert_eq!(project.write(name, bytes).run("infer .").stdout, expected, "{name}");
        assert_eq!(project.findings(), [format!("{name}:91:10 wrong-tag")]);
    }
}

#[test]
fn concatenated_and_gzipped_values_are_records() {
    let project = Project::empty();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(records().as_bytes()).unwrap();
    project.write("a.jsonl.gz", packed.finish().unwrap());
    project.write(
        "b.json",
        events(90).iter().map(|event| format!("{event:#}")).collect::<String>() + MISTAKE,
    );
    assert_eq!(project.run("infer a.jsonl.gz").stdout, project.run("infer b.json").stdout);
    assert_eq!(project.run("check a.jsonl.gz").status, 1);
}

#[test]
fn columns_count_characters() {
    let project = Project::empty();
    project.write(
        "a.jsonl",
        lines(&events(90)) + "\t{\"user\": \"😀é\", \"type\": \"click\", \"key\": \"q\"}",
    );
    assert!(
        project.run("check").stdout.contains("a.jsonl:91:25")
            && project.findings() == ["a.jsonl:91:25 wrong-tag"]
    );
}

#[test]
fn huge_numbers_keep_their_digits() {
    let (project, digits) = (Project::empty(), "9".repeat(400));
    assert_eq!(project.pipe("infer -", digits.as_bytes()).json()["type"], json!("integer"));
    project
        .write("s.json", format!("{{\"properties\": {{\"n\": {{\"default\": {digits}}}}}}}"))
        .write("x.json", "{\"m\": 1e999}");
    assert_eq!(project.run("update s.json x.json").status, 0);
    assert!(project.read("s.json").contains(&digits) && project.read("s.json").contains("\"m\""));
}

#[test]
fn huge_numbers_reach_a_schema_with_their_digits() {
    let (project, digits) = (Project::empty(), "1234567890".repeat(3));
    project.write("s.json", r#"{"properties": {"a": {"enum": [1]}, "b": {"maximum": 1}}}"#);
    project.write("x.json", format!(r#"{{"a": {digits}, "b": {digits}}}"#));
    assert_eq!(project.run("update s.json x.json").status, 0);
    for schema in [project.read("s.json"), project.run("infer x.json --base s.json").stdout] {
        assert!(schema.contains(&format!("[1, {digits}]")), "{schema}");
        assert!(schema.contains(&format!("\"maximum\": {digits}")), "{schema}");
    }
}

#[test]
fn a_bad_line_costs_only_that_line_and_names_its_cause() {
    for (line, cause) in [
        (&b"{\"n\": 'a'}"[..], "single quotes"),
        (b"{\"user\": \"caf\xe9\"}", "code page"),
        (b"<<<<<<< HEAD", "merge conflict"),
        (b"{\"type\": \"cl", "cut off"),
    ] {
        let project = Project::empty();
        let run =
            project.write("a.jsonl", [records().as_bytes(), line].concat()).run("infer a.jsonl");
        assert_eq!(run.stdout, project.pipe("infer -", records().as_bytes()).stdout);
        assert!(
            run.stderr.contains("a.jsonl:92:")
                && run.stderr.contains(cause)
                && project.messages().contains(cause),
            "{}",
            run.stderr
        );
        assert_eq!(project.findings().len(), 2);
    }
}

#[test]
fn an_empty_document_is_an_error_and_an_empty_log_is_not() {
    assert_eq!(
        Project::empty().write("a.json", "").write("b.jsonl", "\n").findings(),
        ["a.json:1:1 syntax"]
    );
}
