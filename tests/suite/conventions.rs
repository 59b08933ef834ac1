//! The findings about conventions, and how they get on with git, schemas and editors.

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::project::*;

const ODD: &str = r#"{"entries": [{"day": "2024-3-09", "pages": 3}]}"#;

/// A journal of twenty files, whose days are all written alike.
fn journal() -> Project {
    let project = Project::empty();
    let entry = |n: usize| json!({ "day": format!("2024-{:02}-{:02}", 1 + n % 12, 1 + n % 28), "pages": 1 + n % 9 });
    for file in 0..20 {
        let entries = Vec::from_iter((0..30).map(|n| entry(30 * file + n)));
        project.write(&format!("journal/{file}.json"), json!({ "entries": entries }).to_string());
    }
    project
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_broken_convention_warns_only_while_it_is_new() {
    let project = journal();
    project.commit().write("journal/new.json", ODD);
    assert_eq!(project.warnings(""), ["unusual-format"]);
    assert_eq!((project.run("check --fix").status, &*project.read("journal/new.json")), (1, ODD));
    assert_eq!((project.commit().warnings("").len(), project.findings().len()), (0, 1));
    project.write("tagwise.toml", "[severity]\nunusual-format = \"error\"\n");
    assert_eq!(project.run("check").status, 1);
}

#[test]
fn it_keeps_no_object_out_of_a_schema() {
    let project = journal();
    let run = project.write("journal/new.json", ODD).run("infer journal --drop-outliers");
    assert!(run.stderr.is_empty() && accepts(&run.stdout, ODD), "{}", run.stderr);
}

#[test]
fn a_schema_silences_it_only_by_a_keyword_on_that_very_thing() {
    let project = journal();
    project.write("journal/new.json", ODD);
    let warnings = |day: Value| {
        let schema =
            json!({ "properties": { "entries": { "items": { "properties": { "day": day } } } } });
        project.write("s.json", schema.to_string()).warnings("journal --schema s.json")
    };
    assert_eq!(warnings(json!({ "type": "string" })), ["unusual-format"]);
    assert_eq!(warnings(json!({ "pattern": "^[0-9-]+$" })), [""; 0]);
    assert_eq!(warnings(json!({ "pattern": "^.{10}$" })), ["schema"]);
}

#[test]
fn explain_gives_the_probability_and_its_reasons() {
    let project = journal();
    let text = project.write("journal/new.json", ODD).run("check --explain").stdout;
    assert!(
        text.contains("note: probability 0.") && text.contains("): many values keep to"),
        "{text}"
    );
    let report = project.run("check --explain --format json").json();
    assert_eq!(report["diagnostics"][0]["explanation"]["kind"], "mask");
    assert_eq!(project.diagnostics()[0].get("explanation"), None);
}

#[test]
fn rules_and_hovers_show_the_conventions_of_a_place() {
    let project = journal();
    let text = project.run("rules --at $.entries[*].day").stdout;
    assert!(
        text.contains("is written like \"2024-") && text.contains("(600 of 600 strings)"),
        "{text}"
    );
    let mut client = Client::start(&project);
    client.open("journal/0.json", &project.read("journal/0.json"));
    client.wait_until_idle();
    let hover = client.at("hover", "journal/0.json", (0, 23)).to_string();
    assert!(
        hover.contains("It is written like") && hover.contains("600 of 600 strings"),
        "{hover}"
    );
}

#[test]
fn an_editor_offers_the_repair_and_an_exception() {
    let project = journal();
    let mut client = Client::start(project.write("journal/new.json", ODD));
    client.open("journal/new.json", ODD);
    client.shows(&["journal/new.json:1:22 unusual-format"]);
    client.action("journal/new.json", (0, 23), "Change to \"2024-03-09\"");
    client.run("journal/new.json", (0, 23), "This is intended");
    client.shows(&[""; 0]);
    assert_eq!(project.findings(), [""; 0]);
}

#[test]
fn a_value_is_not_judged_halfway_through_its_typing() {
    let project = journal();
    let text = ODD.replace("2024-3-09", "2024-03-09");
    let mut client = Client::start(project.write("journal/new.json", &text));
    client.open("journal/new.json", &text);
    client.wait_until_idle();
    client.edit("journal/new.json", (0, 31), (0, 32), "");
    let document = json!({ "textDocument": { "uri": client.uri("journal/new.json") } });
    assert_eq!(client.request("textDocument/diagnostic", document.clone())["items"], json!([]));
    client.notify("textDocument/didSave", document);
    client.shows(&["journal/new.json:1:22 unusual-format"]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_trailing_comma_is_odd_only_among_strict_files() {
    let project = journal();
    let lax = "{\"entries\": [\n  {\"day\": \"2024-03-09\", \"pages\": 3},\n]}";
    project.commit().write("journal/new.jsonc", lax);
    assert_eq!(project.warnings(""), [""; 0]);
    assert_eq!(project.write("journal/new.json", lax).warnings(""), ["unusual-syntax"]);
    project.run("check --fix --unsafe-fixes");
    assert_eq!(project.read("journal/new.json"), lax.replace("},", "}"));
    project.write("journal/new.json", lax).commit().write("journal/next.json", lax);
    assert_eq!(project.warnings(""), [""; 0]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn parallel_files_agree_in_their_keys_and_placeholders() {
    let project = Project::empty();
    let texts = |language: &str| {
        let text = |n| (format!("step{n}"), json!(format!("{language} {n} {{{{who}}}}")));
        Value::from_iter((0..12).map(text))
    };
    for language in ["en", "de", "fr", "it", "nl", "pl", "pt-BR", "sv", "tr"] {
        project.write(&format!("text/{language}/help.json"), texts(language).to_string());
    }
    let mut swedish = texts("sv");
    swedish["step3"] = json!("sv 3 {{vem}}");
    project.commit().write("text/sv/help.json", swedish.to_string());
    assert_eq!(
        project.messages(),
        "\"step3\" has \"{{who}}\" in the parallel files (8 of 9 texts), but this has \"{{vem}}\"\n"
    );
    swedish.as_object_mut().unwrap().remove("step3");
    assert_eq!(project.write("text/sv/help.json", swedish.to_string()).warnings("").len(), 1);
    assert!(project.messages().contains("\"step3\"") && project.messages().contains("(8 of 9"));
    assert_eq!(project.commit().warnings(""), [""; 0]);
}
