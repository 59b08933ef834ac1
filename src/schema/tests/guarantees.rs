//! What holds for every style and option: a new schema is up to date, and an update leaves valid
//! what was valid, whichever objects are suspect.

use serde_json::json;

use super::*;
use crate::discover::{MinSupport, Settings, learn};
use crate::model::Model;
use crate::relation::{Reading, Tally};
use crate::syntax::{Kind, Tree};
use crate::testing::collections::collection;
use crate::testing::forms::records;
use crate::testing::schemas::{DRAFTS, document, schema};
use crate::testing::{Dice, json_lines, seeded};

/// Data in which some objects are suspect.
struct Input {
    lines: String,
    suspects: Vec<usize>,
    settings: Settings,
}

impl Input {
    /// One object in `rarity` is suspect. The first document has none, so that some data is left.
    fn new(values: &[Value], rarity: usize, dice: &mut Dice) -> Self {
        let lines = json_lines(values);
        let tree = Tree::of_json(&lines);
        let objects = tree.values().filter(|value| value.kind() == Some(Kind::Object));
        let offsets = objects.map(|object| object.span().start);
        let later = offsets.filter(|&offset| offset > lines.find('\n').unwrap());
        let suspects = later.filter(|_| dice.below(rarity) == 0).collect();
        Self { lines, suspects, settings: Settings::default() }
    }

    fn without_suspects(values: &[Value], settings: Settings) -> Self {
        Self { lines: json_lines(values), suspects: Vec::new(), settings }
    }

    fn model(&self) -> Model {
        let mut tally = Tally::new(self.settings.detail());
        let (source, suspects) = (self.lines.clone().into(), &self.suspects);
        tally.read(Reading { omitted: suspects, ..Reading::of_lines(&source) }).unwrap();
        learn(tally.summary(), &self.settings)
    }

    fn update(&self, text: &str, prunes: bool) -> Update {
        let (model, suspects) = (self.model(), &self.suspects);
        let tree = Tree::of_json(&self.lines);
        let samples = [Sample { tree, role: Role::Member { suspects } }];
        let path = std::env::temp_dir().join("test.schema.json");
        update(text, &path, &compile(text), &model, &samples, prunes)
            .unwrap_or_else(|cause| panic!("{cause}\n{text}\n{}{suspects:?}", self.lines))
    }
}

fn assert_stays_valid(text: &str, values: &[Value], prunes: bool, dice: &mut Dice) {
    let input = Input::new(values, dice.pick(&[2, 8, 1000]), dice);
    let updated = input.update(text, prunes).text;
    let (before, after) = (compile(text).validator, compile(&updated).validator);
    for value in values.iter().filter(|value| before.is_valid(value)) {
        assert!(
            after.is_valid(value),
            "{value} was valid under\n{text}\nand is not under\n{updated}"
        );
    }
    let again = input.update(&updated, prunes).changes;
    assert!(
        again.is_empty(),
        "{again:?} after\n{text}\n{updated}\n{}{:?}",
        input.lines,
        input.suspects
    );
}

/// Mostly the defaults.
fn settings(dice: &mut Dice) -> Settings {
    let min_support = (dice.below(4) == 0).then_some(MinSupport::Objects(5));
    Settings { min_support, exact: dice.below(8) == 0, ..Settings::default() }
}

fn any_collection() -> impl Strategy<Value = Vec<Value>> {
    prop_oneof![3 => any::<u64>().prop_map(|seed| collection(&mut Dice(seed))), 1 => any_data()]
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_new_schema_accepts_its_input_and_is_up_to_date(
        values in any_collection(),
        options in any_options(),
        seed in any::<u64>(),
    ) {
        let settings = Settings { has_views: options.tight, ..settings(&mut Dice(seed)) };
        let input = Input::without_suspects(&values, settings);
        let text = render(&generate(&input.model(), options));
        prop_assert!(jsonschema::meta::is_valid(&text.parse().unwrap()));
        let validator = compile(&text).validator;
        for value in &values {
            prop_assert!(validator.is_valid(value), "{value} is not valid under\n{text}");
        }
        let update = input.update(&text, false);
        prop_assert_eq!(update.text, text);
        prop_assert_eq!(update.left, [""; 0]);
    }

    #[test]
    fn valid_data_stays_valid_under_a_generated_schema(
        values in any_collection(),
        options in any_options(),
        prunes in any::<bool>(),
        seed in any::<u64>(),
    ) {
        let dice = &mut Dice(seed);
        let old = &values[..1 + dice.below(values.len())];
        let new = &values[dice.below(old.len())..];
        assert_stays_valid(&schema_of(old, options), new, prunes, dice);
    }

    #[test]
    fn valid_data_stays_valid_under_any_schema(
        draft in 0..DRAFTS.len(),
        prunes in any::<bool>(),
        seed in any::<u64>(),
    ) {
        let dice = &mut Dice(seed);
        let text = schema(dice, draft).to_string();
        let mut values = if dice.below(2) == 0 { collection(dice) } else { Vec::new() };
        values.extend((0..6).map(|_| document(dice, &["type", "a", "b", "new"], 2)));
        assert_stays_valid(&text, &values, prunes, dice);
    }
}

#[test]
fn pruning_spares_an_unused_property_that_keeps_two_branches_apart() {
    let text = json!({
        "oneOf": [
            { "properties": { "id": {}, "url": { "type": "null" }, "old": {} }, "required": ["id"] },
            { "properties": { "id": {}, "url": { "type": "string" } }, "required": ["url"] },
        ],
    });
    let values = [json!({ "id": 1 }), json!({ "id": 1, "url": "u" })];
    let input = Input::without_suspects(&values, Settings::default());
    let changes = input.update(&text.to_string(), true).changes;
    assert_eq!(changes, ["remove the property \"old\" at #/oneOf/0/properties/old"]);
}

#[test]
fn pruning_leaves_the_test_at_the_head_of_a_chain_whole() {
    let test = |name| json!({ "properties": { "type": { "const": name } }, "required": ["type"] });
    let last = json!({ "if": test("b"), "then": { "required": ["type"] } });
    let chain = json!({ "if": test("a"), "then": { "maxProperties": 9 }, "else": last });
    let text = json!({ "properties": { "type": {} }, "allOf": [chain] }).to_string();
    let input = Input::without_suspects(&[json!({ "type": "b" })], Settings::default());
    assert_eq!(input.update(&text, true).text, text);
}

#[test]
fn nothing_is_described_that_cannot_be_widened_for_a_valid_suspect() {
    // This dialect has no way to give "size" a second type.
    let text = json!({ "openapi": "3.0.0", "properties": { "n": { "maximum": 1 } } }).to_string();
    let values = [json!({ "n": 2, "size": 1 }), json!({ "size": "big" })];
    let mut input = Input::without_suspects(&values, Settings::default());
    input.suspects = vec![input.lines.rfind('{').unwrap()];
    let update = input.update(&text, false);
    assert_eq!(update.changes, ["move maximum to 2 at #/properties/n"]);
    let cause = "after the update #/properties/size/type would reject data that is valid now";
    assert_eq!(update.left, [format!("cannot describe new properties and variants, as {cause}")]);
}

#[test]
fn a_whole_float_is_no_integer_under_draft_4() {
    let text = json!({ "$schema": DRAFTS[0], "items": { "type": "integer" } }).to_string();
    let input = Input::without_suspects(&[json!([2.0])], Settings::default());
    assert_eq!(input.update(&text, false).changes, ["allow the type number at #/items"]);
}

#[test]
fn a_lone_test_of_a_tag_needs_no_branch_for_what_is_described_beside_it() {
    let kind = json!({ "properties": { "kind": { "const": "bill" } }, "required": ["kind"] });
    let part = json!({
        "properties": { "head": { "properties": { "kind": {}, "to": {} } }, "guests": {} },
        "if": { "properties": { "head": kind }, "required": ["head"] },
        "then": { "properties": { "sum": {} } },
    });
    let text = json!({ "allOf": [part] }).to_string();
    let input = Input::without_suspects(&records("tag in a member"), Settings::default());
    assert_eq!(input.update(&text, false).text, text);
}
