//! A seeded storm of edits, disk changes and requests must end where a fresh `check` does.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::json;

use crate::support::client::Client;
use crate::support::project::*;

const FILES: usize = 12;
const REQUESTS: [&str; 6] =
    ["completion", "hover", "references", "codeAction", "codeLens", "diagnostic"];

fn any_text(dice: &mut TestRng) -> String {
    let mut all: Vec<String> =
        events(dice.random_range(0..24)).iter().map(ToString::to_string).collect();
    all.extend(
        [MISTAKE, r#"{"type": "scrol", "user": "u", "by": {}}"#, r#"{"type": "press"}"#, "{"]
            .get(dice.random_range(0..12))
            .map(|odd| odd.to_string()),
    );
    log_of(&all.join(",\n"))
}

fn storm(seed: u8) {
    let project = Project::with_logs();
    let mut dice = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
    let mut client = Client::start(&project);
    let name = |n: usize| format!("log/{}/{n}.json", n % 3);
    let mut asked = Vec::new();
    for _ in 0..600 {
        let file = name(dice.random_range(0..FILES));
        let [from, to] = [(); 2].map(|()| (dice.random_range(0..12), dice.random_range(0..50)));
        match dice.random_range(0..20) {
            0..3 => _ = project.write(&file, any_text(&mut dice)),
            3 => drop(std::fs::remove_file(project.path(&file))),
            4..7 => client.open(&file, &any_text(&mut dice)),
            7 => client.close(&file),
            8..14 => client.edit(
                &file,
                from,
                to,
                ["", "\"", "😀", "{", "]\r\n", MISTAKE][dice.random_range(0..6)],
            ),
            14 => drop(client.wait_until_idle()),
            kind => {
                asked.push(client.ask(
                    &format!("textDocument/{}", REQUESTS[dice.random_range(0..6)]),
                    client.place(&file, from),
                ));
                if kind == 15 {
                    client.notify("$/cancelRequest", json!({ "id": asked.last() }));
                }
            }
        }
    }
    for id in asked {
        let response = client.response(id);
        assert!(
            response.get("result").is_some() || response["error"]["code"] == -32800,
            "{response}"
        );
    }
    // Half of the documents stay open with unsaved text, which a twin project has on disk.
    let twin = Project::with_logs();
    for n in 0..FILES {
        if n % 2 == 0 {
            let text = log_of(&[MISTAKE, PRESS].repeat(dice.random_range(0..3)).join(",\n"));
            client.open(&name(n), &text);
            twin.write(&name(n), text);
        } else {
            client.close(&name(n));
            let saved = std::fs::read(project.path(&name(n)));
            saved.into_iter().for_each(|bytes| _ = twin.write(&name(n), bytes));
        }
    }
    for project in [&project, &twin] {
        project.write("log/last.json", log_of(MISTAKE));
    }
    client.wait_until_idle();
    client.shows(&twin.findings());
    let messages = |client: &Client| {
        client
            .diagnostics
            .values()
            .flatten()
            .map(|d| format!("{}\n", d["message"].as_str().unwrap()))
            .collect::<String>()
    };
    let fresh = twin.messages();
    client.until(|client| messages(client) == fresh);
    assert!(!client.log().contains("panicked"), "{}", client.log());
}

#[test]
fn the_server_ends_where_a_fresh_check_does() {
    (1..=3).for_each(storm);
}
