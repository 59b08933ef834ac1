//! The code lens at the top of a file, and the listings of unions and types.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use ropey::Rope;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{CodeLens, Command, Location, Range, Url};

use super::actions::schema_commands;
use super::commands::SHOW_UNIONS;
use super::ids::locations;
use crate::check::{PlaceKey, Rules};
use crate::files::{FilePath, read_text};
use crate::ids::Reference;
use crate::model::catalog::Catalog;
use crate::model::{self, FormCase, FoundForm, Implication, Model, Union, UnionId};
use crate::server::state::{Snapshot, State};
use crate::syntax::{counted, printable};
use crate::workspace::authoring::IsCancelled;
use crate::workspace::{Collection, ExampleFinder, Navigator, OtherEnds, Workspace};

pub fn lenses(state: &State, uri: &Url) -> Option<Vec<CodeLens>> {
    let (path, workspace) = state.locate(uri).filter(|_| !state.settings.hides_code_lens)?;
    let collection = workspace.collection_for(&path)?;
    let unions = collection.rules.model.unions().len();
    if !is_worth_showing(collection) {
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

/// A lone file with no union, such as a tool's settings, is better left plain.
fn is_worth_showing(collection: &Collection) -> bool {
    collection.rules.model.has_unions()
        || collection.members.len() > 1
        || collection.schema.is_some()
}

/// The answer to `tagwise/types` where it names no document.
pub fn collections(state: &State) -> Value {
    let mut shown = Vec::new();
    for workspace in state.workspaces() {
        let referring = referring(workspace);
        let is_shown = |it: &&Collection| is_worth_showing(it) || referring.contains(&it.name);
        shown.extend(
            workspace.collections().filter(is_shown).filter(|it| !it.rules.model.is_empty()),
        );
    }
    shown.sort_by_key(|it| (it.rules.model.unions.is_empty(), Reverse(it.members.len())));
    json!({ "collections": shown.into_iter().map(|it| fields(state, it)).collect::<Value>() })
}

/// The names of the collections that have a reference.
fn referring(workspace: &Workspace) -> HashSet<&Arc<str>> {
    workspace.ids().references().map(|reference| &reference.from.collection).collect()
}

fn fields(state: &State, collection: &Collection) -> Value {
    let has_name = |it: &&Workspace| it.collections().any(|other| other.name == collection.name);
    let is_own = |it: &&Workspace| it.collections().any(|other| std::ptr::eq(other, collection));
    let is_ambiguous = state.workspaces().filter(has_name).nth(1).is_some();
    let folder = state
        .workspaces()
        .filter(|_| is_ambiguous)
        .find(is_own)
        .and_then(|it| it.root().file_name());
    json!({
        "name": folder.map_or(collection.name.to_string(), |it| format!("{}/{}", it.display(), collection.name)),
        "files": collection.members.len(),
        "uri": collection.members.first().and_then(|path| state.uri_of(path)),
        "schema": collection.schema.as_ref().and_then(|path| state.uri_of(path)),
    })
}

/// All that the answer to `tagwise/unions` or `tagwise/types` is made from, off the event loop.
pub struct Listing {
    snapshot: Snapshot,
    collections: Vec<Listed>,
}

struct Listed {
    /// The fields that need no work.
    fields: Value,
    rules: Arc<Rules>,
    examples: ExampleFinder,
    references: Vec<Arc<Reference>>,
    navigator: Arc<Navigator>,
}

impl Listing {
    /// Of each collection that has unions or references, or just the one of `only`.
    pub fn new(state: &State, only: Option<&Url>) -> Self {
        let wanted = only.map(|uri| {
            state.locate(uri).and_then(|(path, workspace)| workspace.collection_for(&path))
        });
        let mut collections = Vec::new();
        for workspace in state.workspaces() {
            let (referring, navigator) = (referring(workspace), Arc::new(workspace.navigator()));
            let is_wanted = |it: &&Collection| match wanted {
                Some(wanted) => wanted.is_some_and(|wanted| std::ptr::eq(wanted, *it)),
                None => it.rules.model.has_unions() || referring.contains(&it.name),
            };
            collections.extend(workspace.collections().filter(is_wanted).map(|collection| {
                let all = workspace.ids().references();
                Listed {
                    fields: fields(state, collection),
                    rules: Arc::clone(&collection.rules),
                    examples: workspace.example_finder(collection),
                    references: all
                        .filter(|it| it.from.collection == collection.name)
                        .cloned()
                        .collect(),
                    navigator: Arc::clone(&navigator),
                }
            }));
        }
        Self { snapshot: state.snapshot(), collections }
    }

    pub fn to_json(&self, is_cancelled: IsCancelled) -> Value {
        let collection = |listed: &Listed| {
            let (mut fields, mut ropes) = (listed.fields.clone(), HashMap::default());
            let unions = listed.rules.model.unions().into_iter().take_while(|_| !is_cancelled());
            fields["unions"] =
                unions.map(|union| describe(&self.snapshot, listed, union, &mut ropes)).collect();
            fields["forms"] = forms(&listed.rules.model);
            fields["references"] = listed.references(&self.snapshot);
            fields
        };
        let wanted = self.collections.iter().take_while(|_| !is_cancelled());
        json!({ "collections": wanted.map(collection).collect::<Value>() })
    }

    pub fn types_to_json(&self, is_cancelled: IsCancelled) -> Value {
        let collection = |listed: &Listed| {
            let (mut fields, mut ropes) = (listed.fields.clone(), HashMap::default());
            let catalog = Catalog::of(&listed.rules.model);
            let mut example = |record| {
                Some(json!(listed.example(&self.snapshot, listed.rules.key_of(record), &mut ropes)))
            };
            let types = catalog.types.iter().take_while(|_| !is_cancelled());
            fields["types"] = types.map(|held| catalog.type_to_json(held, &mut example)).collect();
            fields["references"] = listed.references(&self.snapshot);
            fields
        };
        json!({ "collections": self.collections.iter().map(collection).collect::<Value>() })
    }
}

/// The texts that examples were found in, if they can be read.
type Ropes = HashMap<FilePath, Option<Rope>>;

impl Listed {
    /// The most used first, each with one of its uses.
    fn references(&self, snapshot: &Snapshot) -> Value {
        let (mut all, mut known) = (Vec::from_iter(&self.references), OtherEnds::default());
        all.sort_by_cached_key(|it| (Reverse(it.share.resolved_uses), it.from.place.path()));
        let entry = |reference: &Arc<Reference>| {
            let first = reference.from.mentions().find(|it| reference.holds_in(it.variant()));
            let places = first.and_then(|it| {
                self.navigator.locate(
                    &it.index.file,
                    Some((reference.from.key, it.hash())),
                    &mut known,
                )
            });
            let mut entry = reference.to_json();
            entry["example"] = json!(places.and_then(|it| locations(snapshot, &it).pop()));
            entry
        };
        all.into_iter().map(entry).collect()
    }

    fn example(&self, snapshot: &Snapshot, key: PlaceKey, ropes: &mut Ropes) -> Option<Location> {
        let (path, span) = self.examples.find(key)?;
        let rope = ropes.entry(path.clone()).or_insert_with(|| match snapshot.document_at(path) {
            Some(open) => Some(open.rope.clone()),
            None => read_text(path).ok().map(|source| Rope::from_str(&source.text)),
        });
        snapshot.location(path, rope.as_ref()?, &span)
    }
}

fn describe(
    snapshot: &Snapshot,
    collection: &Listed,
    (id, union): (UnionId, &Union),
    ropes: &mut Ropes,
) -> Value {
    let phrase = |fact: &Implication| {
        format!(
            "{}{}: {}",
            fact.property(),
            if fact.required { "" } else { " (optional)" },
            model::describe(&collection.rules.model, fact.node)
        )
    };
    let mut variants = Vec::new();
    for (variant, implied) in collection.rules.model.ranked_implications(union) {
        let key = collection.rules.key(id, Some(&variant.value));
        let example = collection.example(snapshot, key, ropes);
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
    let form = |found: &FoundForm| {
        let cases: Value = model.cases(found).into_iter().map(case).collect();
        let within = found
            .within
            .as_ref()
            .map(|(tag, value)| json!({ "tag": tag, "value": value.to_json() }));
        json!({ "rule": model.form_in_words(found), "paths": found.paths, "within": within, "cases": cases })
    };
    model.forms().into_iter().map(form).collect()
}
