//! Ids in the editor: definitions, references, symbols, hovers, completion and rename.

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::game::*;
use crate::support::project::*;

/// Within the first spell of a hero, and within the id of the first spell.
const USE: (u64, u64) = (1, 12);
const DEFINITION: (u64, u64) = (1, 9);

/// Locations as `file:line:column`.
fn places(client: &Client, locations: &Value) -> Vec<String> {
    let place = |it: &Value| {
        let file = it["uri"].as_str().unwrap().strip_prefix(&(client.uri("") + "/")).unwrap();
        let [line, column] =
            ["line", "character"].map(|key| it["range"]["start"][key].as_u64().unwrap() + 1);
        format!("{file}:{line}:{column}")
    };
    locations.as_array().into_iter().flatten().map(place).collect()
}

fn ask(client: &mut Client, method: &str, file: &str, at: (u64, u64)) -> Vec<String> {
    let answer = client.at(method, file, at);
    places(client, &answer)
}

/// Opens a text whose second line has a `|` for the cursor, and gives what is offered there.
fn complete(client: &mut Client, file: &str, text: &str) -> Vec<Value> {
    client.open(file, &text.replace('|', ""));
    let column = text.lines().nth(1).unwrap().find('|').unwrap() as u64;
    let list = client.at("completion", file, (1, column));
    assert_eq!(list["isIncomplete"], true, "{text}");
    list["items"].as_array().unwrap().clone()
}

fn labels(items: &[Value]) -> Vec<&str> {
    items.iter().map(|item| item["label"].as_str().unwrap().trim_matches('"')).collect()
}

fn rename(client: &mut Client, file: &str, at: (u64, u64), name: &str) -> Result<usize, String> {
    let mut params = client.place(file, at);
    params["newName"] = name.into();
    let id = client.ask("textDocument/rename", params);
    let response = client.response(id);
    let refusal = response["error"]["message"].as_str().map(str::to_owned);
    refusal.map_or_else(|| Ok(client.apply(&response["result"])), Err)
}

#[test]
fn a_use_leads_to_its_definition_or_file_and_both_ends_to_the_uses() {
    let project = game();
    add_cards(&project);
    project.write("heroes/new.json", hero("New", &["gale_bolt", "ember_bolt"]));
    let client = &mut Client::start(&project);
    assert_eq!(ask(client, "definition", "heroes/h02.json", USE), ["spells/spells.json:4:8"]);
    assert_eq!(ask(client, "definition", "cards/c02.json", (1, 12)), ["images/gale_bolt.svg:1:1"]);
    assert_eq!(ask(client, "definition", "heroes/h02.json", (0, 12)), [""; 0]);
    let uses = ["heroes/h00.json:2:11", "heroes/new.json:2:23"];
    assert_eq!(ask(client, "references", "heroes/h00.json", USE), uses);
    assert_eq!(ask(client, "references", "spells/spells.json", DEFINITION), uses);
    let symbols = client.request("workspace/symbol", json!({ "query": "Gale_b" }));
    assert_eq!(
        (&symbols[0]["name"], &symbols[0]["containerName"]),
        (&json!("gale_bolt"), &json!("spells"))
    );
    assert_eq!(places(client, &json!([symbols[0]["location"]])), ["spells/spells.json:4:8"]);
    let listed = client.wait_until_idle()["collections"][1]["references"][0].take();
    assert_eq!(places(client, &json!([listed["example"]])), ["heroes/h00.json:2:11"], "{listed}");
}

#[test]
fn a_hover_shows_the_thing() {
    let project = game();
    let capabilities = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    let hover = Client::offering(&project, capabilities).at("hover", "heroes/h02.json", USE);
    let expected = "`\"gale_bolt\"` is defined in `spells/spells.json`.\n\n- `\"name\": \"The gale bolt\"`\n- `\"cost\": 9`";
    assert!(hover["contents"]["value"].as_str().unwrap().starts_with(expected), "{hover}");
}

#[test]
fn completion_has_unused_and_unsaved_ids_and_filters_many() {
    let project = game();
    project.write("spells/many.json", list((0..3000).map(|n| spell(&format!("rune_{n}")))));
    let client = &mut Client::start(&project);
    client.open("spells/new.json", &list([spell("spark_draft")]));
    let typing = |typed: &str| format!("{{\"name\": \"New\",\n\"knows\": [{typed}]}}");
    let offered = complete(client, "heroes/new.json", &typing("\"spark_|\""));
    let expected = [
        "spark_wall",
        "spark_ward",
        "spark_bolt",
        "spark_touch",
        "spark_storm",
        "spark_draft",
        "spark_lance",
    ];
    assert_eq!(labels(&offered)[..7], expected);
    assert_eq!(offered[6]["detail"], "unused; spells/spells.json");
    assert_eq!(offered[6]["textEdit"]["newText"], "\"spark_lance\"");
    assert!((100..150).contains(&complete(client, "heroes/new.json", &typing("|")).len()));
    assert_eq!(labels(&complete(client, "heroes/new.json", &typing("\"ne_2999|")))[0], "rune_2999");
}

#[test]
fn tokens_keys_and_names_that_are_defined_elsewhere_are_completed() {
    let project = game();
    for n in 0..60 {
        let [a, b] = [n % 20, n % 20 + 9].map(spell_id);
        let ware = format!("base:ware_{}", if n < 4 { "carrot".to_owned() } else { n.to_string() });
        let shop =
            json!({ "sign": format!("{n} of {{{{{a}}}}}"), "stock": { a: 1, b: 2 }, "buys": ware });
        project.write(&format!("shops/{n}.json"), shop.to_string());
    }
    let client = &mut Client::start(&project);
    for (line, inserted) in [
        (r#""sign": "Get {{gale_b|""#, "gale_bolt}}"),
        (r#""sign": "Get {{gale_b|x}} here""#, "gale_bolt"),
        (r#""stock": {"gale_b|": 1}"#, "\"gale_bolt\""),
        (r#""buys": "base:ware_c|""#, "\"base:ware_carrot\""),
    ] {
        let others = ["\"sign\": \"\"", "\"stock\": {}", "\"buys\": \"\""];
        let others =
            Vec::from_iter(others.into_iter().filter(|it| it[..5] != line[..5])).join(", ");
        let offered = complete(client, "shops/new.json", &format!("{{{others},\n{line}}}"));
        assert_eq!(offered[0]["textEdit"]["newText"], inserted, "{line}");
    }
}

#[test]
fn the_keys_of_objects_are_not_offered_as_names_beside_them() {
    let project = Project::empty();
    for n in 0..30 {
        let crate_of = |ware: &str| json!({ ware: n });
        let crates = ["nails", "rope", "salt", "tar"].map(crate_of);
        project.write(&format!("ships/{n}.json"), json!({ "crates": crates }).to_string());
    }
    let client = &mut Client::start(&project);
    client.open("ships/new.json", "{\"crates\": [\n]}");
    let list = client.at("completion", "ships/new.json", (1, 0));
    let items = list["items"].as_array().or(list.as_array());
    let offered = items.map(|all| labels(all)).unwrap_or_default();
    assert!(!offered.contains(&"rope"), "{offered:?}");
}

#[test]
fn a_rename_changes_the_definition_and_every_use_and_says_what_it_left() {
    let project = game();
    for n in 0..40 {
        let [a, b] = [n % 20, n % 20 + 9].map(spell_id);
        let shop = json!({ "sign": format!("{n} of [{a}]"), "stock": { &a: 1, b: 2 }, "rune": format!("core:{a}") });
        project.write(&format!("shops/{n}.json"), shop.to_string());
    }
    project.write("notes.json", "{\n\"password\": \"ember_bolt\"}");
    project.write(
        "hero.schema.json",
        r#"{"properties": {"knows": {"items": {"anyOf": [{"enum": ["ember_bolt"]}, {}]}}}}"#,
    );
    let config = r#"collections = [{ name = "heroes", files = ["heroes"], schema = "hero.schema.json" }]
exceptions = [{ file = "spells/spells.json", code = "duplicate-id", value = "ember_bolt" }] # kept
"#;
    project.write("tagwise.toml", config);
    let client = &mut Client::start(&project);
    assert_eq!(rename(client, "heroes/h00.json", USE, "flame_dart"), Ok(6));
    let shop = r#"{"sign":"0 of [flame_dart]","stock":{"flame_dart":1,"frost_ward":2},"rune":"core:flame_dart"}"#;
    assert_eq!(project.read("shops/0.json"), shop);
    for file in ["spells/spells.json", "heroes/h00.json", "hero.schema.json"] {
        assert!(
            project.read(file).contains("\"flame_dart\"")
                && !project.read(file).contains("ember_bolt"),
            "{file}"
        );
    }
    assert_eq!(project.read("tagwise.toml"), config.replace("ember_bolt", "flame_dart"));
    let remark = client.expect(|message| message["method"] == "window/showMessage");
    assert_eq!(
        remark["params"]["message"],
        r#"The rename of "ember_bolt" left 1 equal string at other places: notes.json:2."#
    );
}

#[test]
fn a_rename_refuses_a_taken_id_and_the_name_of_a_file() {
    let project = game();
    add_cards(&project);
    let client = &mut Client::start(&project);
    let refusal = rename(client, "spells/spells.json", DEFINITION, "gale_bolt").unwrap_err();
    assert!(refusal.ends_with(r#"spells/spells.json:4:8: "gale_bolt" is taken here"#), "{refusal}");
    let refusal = rename(client, "cards/c02.json", (1, 12), "other").unwrap_err();
    assert!(refusal.contains("is the name of the file images/gale_bolt.svg"), "{refusal}");
}

#[test]
fn exceptions_follow_the_rename_of_a_tag_its_value_and_a_key() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(PRESS));
    let config = "[[exceptions]]\nfile = \"log/a.json\"\ncode = \"missing-property\"\ntag = \"type\"\nvalue = \"press\"\nproperty = \"key\"\n";
    project.write("tagwise.toml", config);
    for (column, new) in [(33, "code"), (11, "tap"), (3, "kind")] {
        assert_eq!(rename(&mut Client::start(&project), "log/d.json", (1, column), new), Ok(5));
    }
    let expected =
        config.replace("\"type", "\"kind").replace("press", "tap").replace("\"key", "\"code");
    assert_eq!(project.read("tagwise.toml"), expected);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn the_users_of_an_id_follow_its_unsaved_removal_and_a_file_its_arrival() {
    let project = game();
    add_cards(&project);
    project.commit().write("cards/new.json", card("unborn.svg"));
    let client = &mut Client::start(&project);
    client.shows(&["cards/new.json:2:9 unknown-reference"]);
    project.write("images/unborn.svg", "");
    client.shows(&[""; 0]);
    client.open("spells/spells.json", &project.read("spells/spells.json"));
    client.edit("spells/spells.json", (1, 8), (1, 13), "embers");
    client.shows(&["heroes/h00.json:2:11 unknown-reference"]);
    let related =
        client.diagnostics["heroes/h00.json"][0]["relatedInformation"][0]["location"].clone();
    assert_eq!(places(client, &json!([related])), ["spells/spells.json:2:8"]);
    let fix = client.action("heroes/h00.json", USE, "Change to \"embers_bolt\"");
    client.apply(&fix["edit"]);
    client.shows(&[""; 0]);
}

#[test]
fn a_setting_teaches_from_another_folder_which_is_never_changed() {
    let (base, project) = (game(), Project::empty());
    base.write("heroes/odd.json", hero("Odd", &["nothing_known"]));
    project.write("hero.json", hero("New", &["ember_bolt", "ember_blot"]));
    let client = &mut Client::start_with(
        &project,
        json!({ "initializationOptions": { "learnFrom": [base.root()] } }),
    );
    client.shows(&["hero.json:2:24 unknown-reference"]);
    let found = client.at("definition", "hero.json", USE);
    assert!(found[0]["uri"].as_str().unwrap().ends_with("spells/spells.json"), "{found}");
    let refusal = rename(client, "hero.json", USE, "flame_dart").unwrap_err();
    assert!(refusal.ends_with("which is only learned from"), "{refusal}");
    assert_eq!(rename(client, "hero.json", (1, 3), "casts"), Ok(1));
    project.write("hero.json", hero("New", &["ember_blot"]));
    client.shows(&["hero.json:2:11 unknown-reference"]);
    base.write("spells/more.json", list([spell("ember_blot")]));
    client.shows(&[""; 0]);
    client.execute("tagwise.generateSchema", "hero.json", json!({}));
    assert!(!project.read("tagwise.toml").contains(".."), "{}", project.read("tagwise.toml"));

    client.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": { "learnFrom": ["absent"] } }),
    );
    client.expect(|it| {
        it["params"]["message"]
            .as_str()
            .is_some_and(|text| text.ends_with("absent, which is not there."))
    });
    assert_eq!(client.at("definition", "hero.json", USE), Value::Null);
    project.write("tagwise.toml", "learn-from = [\"..\"]");
    assert_eq!(project.run("check").status, 2);
}
