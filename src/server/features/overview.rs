//! The code lens at the top of a file, and the tree of all unions.

use foldhash::HashMap;
use ropey::Rope;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{CodeLens, Command, Range, Url};

use super::actions::schema_commands;
use super::commands::SHOW_UNIONS;
use crate::files::FilePath;
use crate::model::{FormCase, Implication, Model, Union, UnionId};
use crate::server::state::State;
use crate::syntax::{counted, printable};
use crate::workspace::{Collection, Workspace};

pub fn lenses(state: &State, uri: &Url) -> Option<Vec<CodeLens>> {
    let (path, workspace) = state.locate(uri).filter(|_| !state.settings.hides_code_lens)?;
    let collection = workspace.collection_for(&path)?;
    let unions = collection.rules.model.unions().len();
    // A lone file with no union, such as a tool's settings, is better left plain.
    if !collection.rules.model.has_unions()
        && collection.members.len() == 1
        && collection.schema.is_none()
    {
        return None;
    }
    let title = format!(
        "{}: {}, {}",
        printable(&collection.name),
        counted(collection.members.len(), "file"),
        counted(unions, "tagged union")
    );
    let about = Command::new(title, SHOW_UNIONS.to_owned(), Some(vec![json!(uri)]));
    let action = schema_commands(workspace, collection, uri).into_iter().next();
    let action = action.map(|command| Command {
        title: command.title.split(" for ").next().unwrap_or_default().to_owned(),
        ..command
    });
    Some(
        [about]
            .into_iter()
            .chain(action)
            .map(|command| CodeLens { range: Range::default(), command: Some(command), data: None })
            .collect(),
    )
}

/// The answer to `tagwise/unions`: each collection that has unions, or just the one of `only`.
pub fn unions(state: &State, only: Option<&Url>) -> Value {
    let wanted = only
        .map(|uri| state.locate(uri).and_then(|(path, workspace)| workspace.collection_for(&path)));
    let mut collections = Vec::new();
    for workspace in state.workspaces() {
        let is_wanted = |collection: &&Collection| match wanted {
            Some(wanted) => wanted.is_some_and(|wanted| std::ptr::eq(wanted, *collection)),
            None => collection.rules.model.has_unions(),
        };
        for collection in workspace.collections().filter(is_wanted) {
            let mut ropes = HashMap::default();
            let unions = collection
                .rules
                .model
                .unions()
                .into_iter()
                .map(|union| describe(state, workspace, collection, union, &mut ropes));
            collections.push(json!({
                "name": *collection.name,
                "files": collection.members.len(),
                "uri": collection.members.first().and_then(|path| state.uri_of(path)),
                "schema": collection.schema.as_ref().and_then(|path| state.uri_of(path)),
                "unions": unions.collect::<Value>(),
                "forms": forms(&collection.rules.model),
            }));
        }
    }
    json!({ "collections": collections })
}

fn describe(
    state: &State,
    workspace: &Workspace,
    collection: &Collection,
    (id, union): (UnionId, &Union),
    ropes: &mut HashMap<FilePath, Option<Rope>>,
) -> Value {
    let phrase = |fact: &Implication| {
        format!(
            "{}{}: {}",
            fact.property(),
            if fact.required { "" } else { " (optional)" },
            fact.shape
        )
    };
    let mut variants = Vec::new();
    for (variant, implied) in collection.rules.model.ranked_implications(union) {
        let key = collection.rules.key(id, Some(&variant.value));
        let example = workspace.example(collection, key, None).and_then(|(path, span)| {
            let rope = ropes.entry(path.clone()).or_insert_with(|| state.rope_of(workspace, path));
            state.location(path, rope.as_ref()?, &span)
        });
        variants.push(json!({
            "value": variant.value.to_json(),
            "count": variant.count,
            "implies": implied.iter().map(phrase).collect::<Value>(),
            "example": example,
        }));
    }
    let default = collection.rules.model.default_implications(union).map(|(count, implied)| {
        let implies = Vec::from_iter(implied.iter().map(phrase));
        json!({ "count": count, "implies": implies })
    });
    json!({
        "label": union.label(),
        "tag": union.tag_path(),
        "paths": union.paths,
        "variants": variants,
        "default": default,
    })
}

fn forms(model: &Model) -> Value {
    let case = |FormCase { names, count, implies }| {
        let name = names.join(", ");
        json!({ "name": name, "count": count, "implies": implies })
    };
    let form = |sighting| {
        let cases: Value = model.cases(sighting).into_iter().map(case).collect();
        json!({ "rule": model.form_in_words(sighting), "paths": sighting.paths, "cases": cases })
    };
    model.forms().into_iter().map(form).collect()
}
