//! Ids and references on the command line: what is learned, and what is warned about.

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::game::*;
use crate::support::project::*;

/// Each reference as `path: rule`.
fn references(project: &Project) -> Vec<String> {
    let rules = project.run("rules --format json").json();
    let line =
        |it: &Value| format!("{}: {}", it["path"].as_str().unwrap(), it["rule"].as_str().unwrap());
    rules["references"].as_array().unwrap().iter().map(line).collect()
}

/// The warnings as `file:line code`.
fn warnings(project: &Project) -> Vec<String> {
    let brief = |d: &Value| {
        format!("{}:{} {}", d["file"].as_str().unwrap(), d["line"], d["code"].as_str().unwrap())
    };
    project.diagnostics().iter().filter(|d| d["severity"] == "warning").map(brief).collect()
}

/// Writes forty files of one kind, each from its number and three spells.
fn add_kind(project: &Project, folder: &str, make: impl Fn(usize, [String; 3]) -> Value) {
    for n in 0..40 {
        let text = make(n, [n % 20, n % 20 + 3, n % 9 + 24].map(spell_id)).to_string();
        project.write(&format!("{folder}/{n}.json"), text);
    }
}

#[test]
fn a_reference_is_listed_in_every_format_with_true_counts() {
    let project = game();
    project.write("heroes/new.json", hero("New", &["ember_bolt", "nothing_known"]));
    let rule = r#"an element of "knows" names an "id" of spells"#;
    assert!(project.run("rules").stdout.contains(&format!("{rule}: 91 of 92")));
    assert!(project.run("rules --at $.knows").stdout.contains(rule));
    assert!(!project.run("rules --at $.name").stdout.contains(rule));
    assert!(
        project.run("rules --format markdown").stdout.contains("## References\n\n- `$.knows[*]`")
    );
    let to =
        json!({ "collection": "spells", "path": "$[*].id", "variants": [], "scope": "workspace" });
    let expected = json!([{
        "collection": "heroes", "path": "$.knows[*]", "token": null, "variants": [], "to": [to],
        "count": 92, "resolved": 91, "rule": rule,
    }]);
    assert_eq!(project.run("rules --format json").json()["references"], expected);
}

#[test]
fn properties_positions_keys_tokens_and_namespaced_values_refer() {
    let project = game();
    add_kind(&project, "scrolls", |n, [a, ..]| json!({ "page": n, "casts": a }));
    add_kind(&project, "combos", |n, [a, b, _]| json!({ "steps": [[a, n], [b, 2]] }));
    add_kind(&project, "shops", |n, [a, b, c]| json!({ "stock": { a: n, b: 2, c: 3 } }));
    add_kind(
        &project,
        "hints",
        |n, [a, b, _]| json!({ "text": format!("{n}: try {{{{{a}}}}} or [{b}]") }),
    );
    add_kind(&project, "runes", |_, [a, ..]| json!({ "binds": format!("core:{a}") }));
    let mut found = references(&project);
    assert!(found.iter().all(|line| line.ends_with(r#"names an "id" of spells"#)), "{found:#?}");
    found.iter_mut().for_each(|line| line.truncate(line.find(" names").unwrap()));
    found.sort();
    let expected = [
        r#"$.binds: "binds""#,
        r#"$.casts: "casts""#,
        r#"$.knows[*]: an element of "knows""#,
        r#"$.steps[*][0]: index 0 of "steps""#,
        r#"$.stock.*~: a key of "stock""#,
        r#"$.text: […] in "text""#,
        r#"$.text: {{…}} in "text""#,
    ];
    assert_eq!(found, expected);
}

#[test]
fn files_are_named_with_and_without_their_folder_and_extension() {
    for (written, target) in [
        ("ID.svg", "a file art/fire/*"),
        ("ID", "a file art/fire/*.svg"),
        ("art/fire/ID.svg", "a file *"),
        ("../art/fire/ID.svg", "a file, by its path from this one"),
    ] {
        let project = Project::empty();
        (0..SPELLS).for_each(|n| _ = project.write(&format!("art/fire/{}.svg", spell_id(n)), ""));
        add_kind(&project, "cards", |_, [a, ..]| json!({ "icon": written.replace("ID", &a) }));
        assert_eq!(references(&project), [format!(r#"$.icon: "icon" names {target}"#)]);
    }
}

#[test]
fn a_reference_may_depend_on_the_tag_and_ids_be_distinct_only_within_a_variant() {
    let project = Project::empty();
    let spells = (0..SPELLS).map(|n| json!({ "type": "spell", "id": spell_id(n), "cost": n }));
    let effects = (0..SPELLS).map(|n| {
        let id = if n < 12 { spell_id(n) } else { format!("after_{}", spell_id(n)) };
        json!({ "type": "effect", "id": id, "turns": n, "stacks": true })
    });
    project.write("things.json", Value::from_iter(spells.chain(effects)).to_string());
    let gifts = (0..SPELLS).map(|n| json!({ "id": format!("gift_{}", spell_id(n)), "grams": n }));
    project.write("gifts.json", Value::from_iter(gifts).to_string());
    add_kind(&project, "quests", |n, [a, b, _]| {
        let cast = json!({ "type": "cast", "what": a, "level": n });
        json!({ "rewards": [cast, { "type": "give", "what": format!("gift_{b}"), "wrapped": true }] })
    });
    let mut found = references(&project);
    found.sort();
    let expected = [
        r#"$.rewards[*].what: "what" under "cast" names an "id" of "spell" in things"#,
        r#"$.rewards[*].what: "what" under "give" names an "id" of gifts"#,
    ];
    assert_eq!(found, expected);
    assert_eq!(warnings(&project), [""; 0]);
}

fn room(nodes: usize, last: usize) -> Value {
    let links =
        (1..=nodes).map(|n| json!({ "from": n, "to": if n == nodes { last } else { n + 1 } }));
    let nodes =
        Value::from_iter((1..=nodes).map(|id| json!({ "id": id, "light": 1 + id * 7 % 5 })));
    json!({ "nodes": nodes, "links": Value::from_iter(links) })
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn integers_are_looked_up_in_their_own_file_or_object() {
    let rooms = |count| (0..count).map(|n: usize| room(2 + n % 5, 1));
    let apart = Project::empty();
    rooms(40)
        .enumerate()
        .for_each(|(n, it)| _ = apart.write(&format!("rooms/{n}.json"), it.to_string()));
    apart.commit().write("rooms/new.json", room(3, 5).to_string());
    let together = Project::empty();
    together.write("rooms.json", list(rooms(40).map(|it| it.to_string()))).commit();
    together.write("rooms.json", list(rooms(40).chain([room(3, 5)]).map(|it| it.to_string())));
    for (project, scope, place) in [
        (apart, r#""nodes" in the same file"#, "rooms/new.json:1"),
        (together, r#"the "nodes" around it"#, "rooms.json:42"),
    ] {
        let found = references(&project);
        assert_eq!(found.len(), 2, "{found:#?}");
        assert!(found[1].ends_with(&format!(r#""to" names an "id" of {scope}"#)), "{found:#?}");
        assert_eq!(warnings(&project), [format!("{place} unknown-reference")]);
    }
}

#[test]
fn copies_and_chance_matches_are_refused_with_their_reasons() {
    let project = game();
    project.write(
        "spells/spells.json",
        list((0..SPELLS).map(|n| json!({ "id": spell_id(n), "sound": spell_id(n) }).to_string())),
    );
    project
        .write("ranks.json", Value::from_iter((1..30).map(|id| json!({ "id": id }))).to_string());
    add_kind(&project, "camps", |n, _| json!({ "tents": 1 + n % 6 }));
    assert_eq!(references(&project).len(), 1);
    let explanation = project.run("rules --explain").stdout;
    for reason in [
        "in 48 of 48: it repeats the id of its own object",
        "in 40 of 40: so few values, or such small numbers",
    ] {
        assert!(explanation.contains(reason), "{explanation}");
    }
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_value_that_names_nothing_gets_its_evidence_and_the_nearest_id() {
    let project = game();
    project.commit().write("heroes/new.json", hero("New", &["ember_blot", "gale_bolt"]));
    assert_eq!(project.findings(), ["heroes/new.json:2:11 unknown-reference"]);
    let text = project.run("check").stdout;
    for part in [
        r#""ember_blot" is not an "id" of spells; 91 of the 92 elements of "knows" are"#,
        r#"help: change to "ember_bolt""#,
        r#"note: the nearest is "ember_bolt": spells/spells.json:2:8"#,
    ] {
        assert!(text.contains(part), "{text}");
    }
    project.run("check --fix");
    assert!(project.read("heroes/new.json").contains("ember_blot"));
    project.run("check --fix --unsafe-fixes");
    assert_eq!(project.read("heroes/new.json"), hero("New", &["ember_bolt", "gale_bolt"]));
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_committed_one_is_information_and_a_schema_neither_silences_nor_loses_it() {
    let project = game();
    project.write("heroes/new.json", hero("New", &["nothing_known"]));
    let schema = project.run("infer heroes").stdout;
    assert_eq!(project.run("infer heroes --drop-outliers").stdout, schema);
    let link =
        "[[collections]]\nname = \"heroes\"\nfiles = [\"heroes\"]\nschema = \"hero.schema.json\"";
    project.write("hero.schema.json", schema).write("tagwise.toml", link);
    assert_eq!(warnings(&project), ["heroes/new.json:2 unknown-reference"]);
    project.commit();
    assert_eq!(warnings(&project), [""; 0]);
    assert_eq!(project.findings(), ["heroes/new.json:2:11 unknown-reference"]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn removing_a_definition_warns_all_its_users_even_where_many_ids_lie_elsewhere() {
    let project = game();
    for n in 0..30 {
        let knows = ["own_spell".to_owned(), format!("base_game_{n}"), format!("other_mod_{n}")];
        project.write(
            &format!("heroes/m{n:02}.json"),
            hero(&format!("Mod {n}"), &knows.each_ref().map(String::as_str)),
        );
    }
    project.write("spells/more.json", list([spell("own_spell"), spell("spare_spell")])).commit();
    project.write("heroes/new.json", hero("New", &["base_game_99"]));
    assert_eq!(warnings(&project), [""; 0]);
    let expected =
        Vec::from_iter((0..30).map(|n| format!("heroes/m{n:02}.json:2 unknown-reference")));
    project.write("spells/more.json", list([spell("spare_spell")]));
    assert_eq!(warnings(&project), expected);
    assert!(project.messages().contains(r#""own_spell" is no longer an "id" of spells"#));
    std::fs::remove_file(project.path("spells/more.json")).unwrap();
    assert_eq!(warnings(&project), expected);
    project.commit();
    assert_eq!(warnings(&project), [""; 0]);
    assert_eq!(project.warnings("--since HEAD~1").len(), 30);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_sparse_checkout_removes_no_id() {
    let project = game();
    project.write("spells/rare/more.json", list([spell("own_spell")]));
    project.write("heroes/new.json", hero("New", &["own_spell"])).commit();
    assert!(
        project.git("sparse-checkout set --no-cone /heroes /spells/spells.json").status.success()
    );
    assert!(!project.path("spells/rare/more.json").exists());
    assert_eq!(warnings(&project), [""; 0]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn an_id_that_moves_or_comes_with_its_first_use_is_no_mistake() {
    let project = game();
    project.commit();
    project.write("spells/spells.json", list((1..SPELLS).map(|n| spell(&spell_id(n)))));
    project.write("spells/more.json", list([spell(&spell_id(0)), spell("ember_bolts")]));
    project.write("heroes/new.json", hero("New", &["ember_bolts"]));
    assert_eq!(project.findings(), [""; 0]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_key_that_names_an_id_is_no_misspelling_and_one_that_does_not_is_said_once() {
    let project = game();
    add_kind(&project, "shops", |n, [a, b, c]| json!({ "stock": { a: n, b: 2, c: 3 } }));
    project.commit().write("spells/more.json", list([spell("stone_boult")]));
    project.write(
        "shops/new.json",
        "{\"stock\": {\"stone_boult\": 1,\n\"gale_blot\": 1,\n\"nothing_known\": 1}}",
    );
    let lines = Vec::from_iter(project.diagnostics().iter().map(|it| it["line"].clone()));
    assert_eq!(lines, [2, 3], "{}", project.messages());
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_file_in_another_case_without_its_extension_or_deleted_is_missed() {
    let project = game();
    add_cards(&project);
    project.commit();
    for icon in ["Ember_bolt.svg", "ember_bolt", "ember_bolt.png"] {
        project.write("cards/new.json", card(icon));
        assert_eq!(warnings(&project), ["cards/new.json:2 unknown-reference"], "{icon}");
        assert!(project.run("check").stdout.contains(r#"change to "ember_bolt.svg""#), "{icon}");
    }
    project.write("cards/new.json", card("gale_bolt.svg"));
    std::fs::remove_file(project.path("images/frost_bolt.svg")).unwrap();
    assert_eq!(warnings(&project), ["cards/c01.json:2 unknown-reference"]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn the_newer_of_two_definitions_is_warned_about() {
    let project = game();
    let base = project.commit().read("spells/spells.json");
    project.write("spells/added.json", list([spell("new_spell"), spell("gale_bolt")]));
    assert_eq!(warnings(&project), ["spells/added.json:3 duplicate-id"]);
    assert!(
        project.run("check").stdout.contains(r#"the other "gale_bolt": spells/spells.json:4:8"#)
    );
    project.write("spells/added.json", list([spell("new_spell")]));
    project.write(
        "spells/spells.json",
        base.replacen('\n', "\n{\"id\": \"gale_bolt\", \"name\": \"Copy\", \"cost\": 1},\n", 1),
    );
    assert_eq!(warnings(&project), ["spells/spells.json:2 duplicate-id"]);
    project.commit();
    assert_eq!(warnings(&project), [""; 0]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn an_element_twice_counts_only_where_lists_never_repeat_one() {
    let project = game();
    for n in 30..150 {
        project.write(
            &format!("heroes/h{n}.json"),
            hero(&format!("Hero {n}"), &[&spell_id(n), &spell_id(n + 1), &spell_id(n + 9)]),
        );
    }
    add_kind(&project, "decks", |_, [a, b, _]| json!({ "cards": [a, a, b] }));
    project
        .commit()
        .write("heroes/new.json", hero("New", &["gale_bolt", "gale_bolt", "tide_ward"]));
    project.write("decks/new.json", r#"{"cards": ["gale_bolt", "gale_bolt", "tide_ward"]}"#);
    assert_eq!(project.findings(), ["heroes/new.json:2:23 duplicate-id"]);
}

#[test]
fn the_configuration_forbids_forces_and_excuses() {
    let project = game();
    project.write("heroes/new.json", hero("New", &["nothing_known", "nor_this"]));
    project.write("tagwise.toml", "[[references]]\nfrom = \"$.knows[*]\"\nto = false");
    assert_eq!((references(&project).len(), project.findings().len()), (0, 0));

    let exception = "[[exceptions]]\ncode = \"unknown-reference\"\nproperty = \"knows\"\nvalue = \"nor_this\"\n";
    project.write("boss.json", r#"{"weakness": "sunlight"}"#).write("tagwise.toml", exception);
    assert_eq!(project.findings(), ["heroes/new.json:2:11 unknown-reference"]);
    let forced =
        "[[references]]\nfrom = \"$.weakness\"\nto = \"$[*].id\"\nto-collection = \"spells\"\n";
    project.write("tagwise.toml", [forced, exception].concat());
    assert_eq!(
        warnings(&project),
        ["boss.json:1 unknown-reference", "heroes/new.json:2 unknown-reference"]
    );

    project
        .write("tagwise.toml", "[[references]]\nfrom = \"$.weakness\"\nto-files = \"art/*.png\"");
    assert!(project.messages().contains(r#""sunlight" is not a file art/*.png"#));
    project.write("art/sunlight.png", "");
    assert!(!project.messages().contains("sunlight"));

    project.write("tagwise.toml", forced.replace("weakness", "weaknes"));
    assert!(project.messages().contains("has no effect: no string or whole number lies at `from`"));
    project.write("tagwise.toml", "[[references]]\nfrom = \"$.weakness\"");
    let refusal = project.run("check");
    assert!(
        refusal.status == 2 && refusal.stderr.contains("tagwise.toml:1:1"),
        "{}",
        refusal.stderr
    );
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_reference_is_not_taken_for_a_tag() {
    let project = game();
    let casts = (0..90).map(|n| match n % 3 {
        0 => json!({ "spell": spell_id(0), "range": n }),
        1 => json!({ "spell": spell_id(1), "turns": n, "ally": true }),
        _ => json!({ "spell": spell_id(2), "width": n }),
    });
    project.write("casts.json", Value::from_iter(casts).to_string());
    let tags = || project.run("rules --format json").json()["unions"].as_array().unwrap().len();
    assert!(references(&project).iter().any(|line| line.starts_with("$[*].spell")));
    assert_eq!(tags(), 0);
    assert!(project.run("rules --explain").stdout.contains(r#""spell" is a reference"#));
    let casts = project.commit().read("casts.json");
    project.write("casts.json", casts.replacen(&spell_id(0), &spell_id(1), 1));
    assert_eq!(project.findings(), [""; 0]);
    let mut client = Client::start(&project);
    let lens = client.at("codeLens", "casts.json", (0, 0))[0]["command"]["title"].take();
    assert_eq!(lens, "casts: 1 file, 0 tagged unions");

    // These ids are a list of kinds.
    project.write("spells/spells.json", list((0..4).map(|n| spell(&spell_id(n)))));
    assert_eq!(tags(), 1);
    client.until(|it| it.findings().iter().any(|finding| finding.ends_with("wrong-tag")));
}

#[test]
fn ids_are_learned_from_other_folders_too() {
    let project = Project::empty();
    write_game(&project, "base/");
    project.write("mod/hero.json", hero("New", &["ember_bolt", "ember_blot"]));
    assert_eq!(project.warnings("mod"), [""; 0]);
    assert_eq!(project.warnings("mod --learn-from base"), ["unknown-reference"]);
}
