//! Each form is found where it holds, and nowhere by chance.

use expect_test::expect;
use std::collections::BTreeSet;

use super::*;
use crate::testing::forms;

fn forms_of(values: &[Value]) -> Vec<String> {
    let model = model_of(values);
    let tagged = model.unions().into_iter().map(|(_, union)| {
        let within = union.within.as_ref().map(|(_, value)| format!(" within {value}"));
        let default = if union.has_default { " and a default" } else { "" };
        format!(
            "{} has {} values{default}{}",
            union.tag_path(),
            union.variants.len(),
            within.unwrap_or_default()
        )
    });
    tagged.chain(model.forms().into_iter().map(|found| model.form_in_words(found))).collect()
}

#[test]
fn each_form_is_learned() {
    let line = |example: forms::Example| {
        format!("{}: {}\n", example.name, forms_of(&example.records).join("; "))
    };
    expect![[r#"
        key is tag: the key is the tag: "Mulch", "Prune" or "Water"
        sets of keys: exactly one of "lat" with "lon" or "street"
        one of three keys: exactly one of "grey", "path" or "pixels"
        keys together: "insurer" and "worth" come together
        default variant: type has 2 values and a default
        tag in a member: head.kind has 2 values
        deep keys: type has 2 values
        two keys: kind has 2 values; version has 2 values within "limit"; version has 2 values within "match"
        tuple: a tuple of 3 elements
        tagged tuple: [0] has 3 values
        value decides values: "course" decides the values of "served"
    "#]].assert_eq(&String::from_iter(forms::all().into_iter().map(line)));
}

#[test]
fn one_mistake_does_not_cost_a_form() {
    for forms::Example { name, records, mistake } in forms::all() {
        let flawed = forms_of(&[&records[..], &[mistake]].concat());
        // The cases go by frequency, so one more object may turn them round.
        let words = |forms: Vec<String>| {
            BTreeSet::from_iter(forms.join(" ").split([' ', ',']).map(str::to_owned))
        };
        assert_eq!(words(flawed), words(forms_of(&records)), "{name}");
    }
}

#[test]
fn optional_keys_that_seldom_meet_are_no_alternatives() {
    let record = |n: usize| match n % 10 {
        0 => json!({ "id": n, "note": 1 }),
        5 => json!({ "id": n, "draft": true }),
        _ => json!({ "id": n }),
    };
    assert_eq!(forms_of(&Vec::from_iter((0..400).map(record))), [""; 0]);
}

#[test]
fn lists_of_one_kind_are_no_tuples() {
    let record =
        |n: usize| json!({ "at": [n, n + 1], "words": vec![["red", "tall"][n % 2]; 1 + n % 2] });
    assert_eq!(forms_of(&Vec::from_iter((0..400).map(record))), [""; 0]);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn independent_data_has_no_form(
        count in prop::sample::select(&[12, 40, 150, 600][..]),
        shares in prop::collection::vec(1..20usize, 2..9),
        seed in any::<u64>(),
    ) {
        let mut dice = Dice(seed);
        let mut record = |_| {
            let element = |dice: &mut Dice| [json!(1), json!("up"), json!("down"), json!(true)][dice.below(4)].clone();
            let mut record = json!({
                "colour": dice.pick(&["red", "green", "blue"]),
                "size": dice.pick(&["small", "small", "large", "huge"]),
                "meta": { "kind": dice.pick(&["draft", "final"]) },
                "pair": [element(&mut dice), element(&mut dice)],
            });
            for (key, &share) in shares.iter().enumerate() {
                if dice.below(20) < share {
                    record[format!("option{key}")] = element(&mut dice);
                }
            }
            record
        };
        prop_assert_eq!(forms_of(&Vec::from_iter((0..count).map(&mut record))), [""; 0]);
    }
}
