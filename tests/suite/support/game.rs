//! A small game: spells that have ids, and heroes that name them.

use serde_json::json;

use super::project::Project;

const ELEMENTS: [&str; 8] = ["ember", "frost", "gale", "stone", "tide", "thorn", "dusk", "spark"];
const FORMS: [&str; 6] = ["bolt", "ward", "wall", "touch", "storm", "lance"];
pub const SPELLS: usize = 48;

pub fn spell_id(n: usize) -> String {
    format!("{}_{}", ELEMENTS[n % 8], FORMS[n / 8 % 6])
}

pub fn spell(id: &str) -> String {
    format!(r#"{{"id": "{id}", "name": "The {}", "cost": {}}}"#, id.replace('_', " "), id.len())
}

/// An array with each element on a line of its own, from the second on.
pub fn list(elements: impl IntoIterator<Item = String>) -> String {
    format!("[\n{}\n]\n", Vec::from_iter(elements).join(",\n"))
}

/// The first spell that it knows starts at column 11 of the second line.
pub fn hero(name: &str, knows: &[&str]) -> String {
    format!("{{\"name\": \"{name}\",\n\"knows\": {}}}\n", json!(knows))
}

/// `spells/spells.json` has all the spells. Thirty heroes know three each, and none the last three.
pub fn game() -> Project {
    let project = Project::empty();
    write_game(&project, "");
    project
}

pub fn write_game(project: &Project, folder: &str) {
    let spells = list((0..SPELLS).map(|n| spell(&spell_id(n))));
    project.write(&format!("{folder}spells/spells.json"), spells);
    for n in 0..30 {
        let knows = [n, n + 7, n + 15].map(spell_id);
        let text = hero(&format!("Hero {n}"), &knows.each_ref().map(String::as_str));
        project.write(&format!("{folder}heroes/h{n:02}.json"), text);
    }
}

/// Gives each spell a card in `cards/`, whose `icon` names a file in `images/`.
pub fn add_cards(project: &Project) {
    for (n, id) in (0..SPELLS).map(spell_id).enumerate() {
        project.write(&format!("images/{id}.svg"), "");
        project.write(&format!("cards/c{n:02}.json"), card(&format!("{id}.svg")));
    }
}

pub fn card(icon: &str) -> String {
    format!("{{\"rarity\": 1,\n\"icon\": \"{icon}\"}}\n")
}
