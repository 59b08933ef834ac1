//! The same data gives the same model and findings in either syntax.

use super::*;
use crate::testing::collections::collection;
use crate::testing::{Dice, figures, seeded};

/// In styles that the dice choose. It starts just after a colon or a dash.
fn yaml(value: &Value, indentation: usize, dice: &mut Dice) -> String {
    let is_word = |text: &str| text.len() > 5 && text.bytes().all(|it| it.is_ascii_lowercase());
    let string = |text: &str, dice: &mut Dice| match dice.below(3) {
        0 if is_word(text) => text.to_owned(),
        1 if !text.contains(char::is_control) => format!("'{}'", text.replace('\'', "''")),
        _ => json!(text).to_string(),
    };
    let entries: Vec<(String, &Value)> = match value {
        Value::Object(all) => all.iter().map(|(key, it)| (string(key, dice) + ":", it)).collect(),
        Value::Array(all) => all.iter().map(|it| ("-".to_owned(), it)).collect(),
        Value::String(text) if is_word(text) && dice.below(4) == 0 => {
            return format!(" >-\n{}{text}", " ".repeat(indentation + 1));
        }
        Value::String(text) => return format!(" {}", string(text, dice)),
        Value::Null => return dice.pick(&["", " ~", " null # none"]).to_owned(),
        _ => Vec::new(),
    };
    if entries.is_empty() || dice.below(6) == 0 {
        return format!(" {value}");
    }
    let (line, inner) = (format!("\n{}", " ".repeat(indentation)), indentation + 1 + dice.below(3));
    entries.into_iter().map(|(head, it)| format!("{line}{head}{}", yaml(it, inner, dice))).collect()
}

/// The models, and each finding with the titles of its fixes.
fn outcome(name: &str, text: String) -> impl PartialEq + std::fmt::Debug + use<> {
    let folder = TempDir::new().unwrap();
    write_atomically(&folder.path().join(name), text.as_bytes()).unwrap();
    let overrides = Overrides { yaml: true, ..Overrides::default() };
    let mut workspace = Workspace::new(folder.path().to_owned(), overrides);
    scan(&mut workspace);
    run_all_jobs(&mut workspace);
    let reports = workspace.flagged().into_iter().flat_map(|path| workspace.reports(path));
    let mut findings = Vec::from_iter(reports.flat_map(|report| &report.findings).map(|it| {
        let titles = Vec::from_iter(it.fixes.iter().map(|fix| (fix.title.clone(), fix.is_safe)));
        (it.pointer.clone(), it.code.name(), it.severity, it.message.clone(), titles)
    }));
    findings.sort();
    (findings, Vec::from_iter(workspace.collections().map(|it| it.rules.model.clone())))
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn json_and_yaml_give_the_same_model_and_findings(seed in any::<u64>()) {
        let dice = &mut Dice(seed | 1);
        let mut records = if dice.below(2) == 0 { collection(dice) } else { figures(90) };
        let spoilt = dice.below(records.len());
        if let Some(object) = records[spoilt].as_object_mut()
            && let Some(key) = object.keys().nth(dice.below(3)).cloned()
        {
            let value = object.shift_remove(&key).unwrap();
            object.extend(match dice.below(3) {
                0 => None,
                1 => Some((key, json!([value]))),
                _ => Some((format!("{key}{}", &key[key.floor_char_boundary(key.len().max(1) - 1)..]), value)),
            });
        }
        let data = json!({ "all": records });
        let as_yaml = format!("---{}\n", yaml(&data, 0, dice));
        prop_assert_eq!(outcome("a.json", data.to_string()), outcome("a.yaml", as_yaml));
    }
}
