//! Generating or updating a collection's schema, from a snapshot that can leave the workspace's
//! thread.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::writing::schema_path;
use crate::discover::{Learner, Settings};
use crate::files::{FilePath, SchemaLink, Summarized, read_text, relative};
use crate::model::Model;
use crate::relation::{Aliases, Summary};
use crate::schema::{self, Options, Role, Sample, Update};
use crate::syntax::{Source, Syntax, Tree, listing, quote};
use crate::workspace::schema_file::{Sandbox, SchemaFile};
use crate::workspace::{Collection, Workspace};

/// What a schema does about the objects that the learned rules warn about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suspects {
    LeaveOut,
    Admit,
}

pub struct SchemaTask {
    root: PathBuf,
    pub path: PathBuf,
    /// The part of the file that is the schema.
    fragment: String,
    members: Vec<Member>,
    /// The files of other collections that are linked to the same file, each with the pointer of
    /// its part there.
    bystanders: Vec<(FilePath, String)>,
    settings: Settings,
    options: Options,
    sandbox: Sandbox,
    /// Why the members do not show all that the schema is used for, if they do not.
    prune_obstacle: Option<String>,
}

struct Member {
    path: FilePath,
    summary: Arc<Summary>,
    omitted: Vec<usize>,
}

impl SchemaTask {
    pub fn new(workspace: &Workspace, collection: &Collection, suspects: Suspects) -> Self {
        let member = |path: &FilePath| {
            let summary = workspace.summary(path).filter(|summary| summary.documents() > 0)?;
            let omitted = if suspects == Suspects::LeaveOut {
                workspace.reports(path).flat_map(|report| &report.suspects).copied().collect()
            } else {
                Vec::new()
            };
            Some(Member { path: path.clone(), summary: Arc::clone(summary), omitted })
        };
        Self {
            root: workspace.root().to_owned(),
            path: schema_path(workspace, collection),
            fragment: collection.schema.iter().map(|link| link.fragment.as_str()).collect(),
            members: workspace.own_members(collection).filter_map(member).collect(),
            bystanders: bystanders(workspace, collection),
            settings: workspace.settings_for(Some(&collection.name)),
            options: workspace.config().schema_options(),
            sandbox: workspace.sandbox(),
            prune_obstacle: prune_obstacle(workspace, collection),
        }
    }

    /// How many objects it leaves out, and the names of their files.
    pub fn left_out(&self) -> (usize, Vec<String>) {
        let members = self.members.iter().filter(|it| !it.omitted.is_empty());
        let names = members.clone().map(|it| relative(&self.root, &it.path));
        (members.map(|it| it.omitted.len()).sum(), names.collect())
    }

    /// The text of a new schema, which is tight if the configuration or `is_tight` says so.
    pub fn generate(&self, is_tight: bool) -> Result<String, String> {
        let options = match is_tight {
            true => Options { tight: true, closed: false, ..self.options },
            false => self.options,
        };
        let model = self.model(&Settings { has_views: options.tight, ..self.settings.clone() })?;
        Ok(schema::render(&schema::generate(&model, options)))
    }

    /// The schema's current text, and its update.
    pub fn update(&self, prunes: bool) -> Result<(String, Update), String> {
        let link = SchemaLink { file: self.path.clone(), fragment: self.fragment.clone() };
        let schema = SchemaFile::load(&link, self.sandbox.clone());
        let (text, compiled) = schema.usable(&self.path)?;
        if let Some(obstacle) = self.prune_obstacle.as_ref().filter(|_| prunes) {
            return Err(obstacle.clone());
        }
        let model = self.model(&self.settings)?;
        let read = |member: &Member| self.text(&member.path);
        let sources: Vec<_> = self.members.par_iter().map(read).collect::<Result<_, _>>()?;
        let mut samples: Vec<Sample> = (self.members.par_iter().zip(&sources))
            .map(|(member, source)| Sample {
                tree: Tree::of(source),
                role: Role::Member { suspects: &member.omitted },
            })
            .collect();
        // A file may have broken since the workspace read it.
        let broken = self.members.iter().zip(&samples).find(|(_, it)| !it.tree.errors.is_empty());
        if let Some((member, _)) = broken.filter(|_| prunes) {
            return Err(unreadable(&member.path.display().to_string()));
        }
        let run = |model: &Model, samples: &[Sample]| {
            schema::update(text, &self.path, compiled, model, samples, prunes)
                .map_err(|cause| format!("{} is left as it is, since {cause}", self.path.display()))
        };
        let is_up_to_date = |update: &Update| update.text == text && update.left.is_empty();
        let update = run(&model, &samples)?;
        // A union may show only once the suspects are out. `infer` admits them, and a schema that
        // has all that it would write is up to date.
        if !is_up_to_date(&update) && self.members.iter().any(|it| !it.omitted.is_empty()) {
            let parts = self.members.iter().map(|member| Arc::clone(&member.summary)).collect();
            let whole = Learner::default().learn(parts, &self.settings);
            if let Some(update) = run(&whole, &samples).ok().filter(is_up_to_date) {
                return Ok((text.to_owned(), update));
            }
        }
        if update.text == text || self.bystanders.is_empty() {
            return Ok((text.to_owned(), update));
        }
        // Only a change can harm the other collections, so only now are they read.
        let read = |(path, _): &(FilePath, String)| self.text(path);
        let others: Vec<_> = self.bystanders.par_iter().map(read).collect::<Result<_, _>>()?;
        samples.extend(self.bystanders.iter().zip(&others).map(|((_, entry), source)| Sample {
            tree: Tree::of(source),
            role: Role::Bystander { entry },
        }));
        Ok((text.to_owned(), run(&model, &samples)?))
    }

    fn text(&self, path: &FilePath) -> Result<Arc<Source>, String> {
        let from_disk = || {
            read_text(path).map(Arc::new).map_err(|error| format!("{}: {error}", path.display()))
        };
        self.sandbox.buffers.get(path).cloned().map_or_else(from_disk, Ok)
    }

    /// A member's summary less its omitted objects, with its views and with its aliases expanded, if
    /// the one at hand will not do and its text can be read.
    fn read_again(&self, member: &Member, settings: &Settings) -> Result<Option<Summary>, String> {
        let has_aliases = Syntax::named_by(&member.path).has_aliases();
        if member.omitted.is_empty() && !settings.has_views && !has_aliases {
            return Ok(None);
        }
        let summarized = Summarized::of(
            &*self.text(&member.path)?,
            &member.omitted,
            settings.detail(),
            Aliases::Expanded,
        );
        Ok(summarized
            .ok()
            .map(|summarized| summarized.summary)
            .filter(|summary| summary.documents() > 0))
    }

    /// What the members teach once the omitted objects are taken out.
    fn model(&self, settings: &Settings) -> Result<Model, String> {
        if self.members.is_empty() {
            return Err("the collection has no readable document".to_owned());
        }
        let part = |member: &Member| {
            Ok(self
                .read_again(member, settings)?
                .map_or_else(|| Arc::clone(&member.summary), Arc::new))
        };
        let parts = self.members.par_iter().map(part).collect::<Result<_, String>>()?;
        Ok(Learner::default().learn(parts, settings))
    }
}

fn bystanders(workspace: &Workspace, collection: &Collection) -> Vec<(FilePath, String)> {
    let file = |collection: &Collection| collection.schema.as_ref().map(|link| link.file.clone());
    let mut all = Vec::new();
    for other in workspace.collections() {
        if other.name != collection.name
            && file(other) == file(collection)
            && let Some(schema) = workspace.compiled_schema(other)
        {
            let readable = other.members.iter().filter(|path| workspace.summary(path).is_some());
            all.extend(readable.map(|path| (path.clone(), schema.entry.clone())));
        }
    }
    all
}

/// Pruning removes what no member has, and so must see all the data that uses the schema.
fn prune_obstacle(workspace: &Workspace, collection: &Collection) -> Option<String> {
    let schema = collection.schema.as_ref()?;
    if !schema.fragment.is_empty() {
        let file = relative(workspace.root(), schema);
        return Some(format!("a part of {file} is not pruned, as its other parts may need it"));
    }
    if let Some(other) = workspace.sharer_of_schema(collection) {
        let (name, other) = (quote(&collection.name), quote(&other.name));
        let advice = "to prune it, name it and all its data on the command line";
        return Some(format!("{other} shares the schema of {name}; {advice}"));
    }
    // A broken file may have lost the `$schema` that its neighbours are linked by.
    let linked = collection.members.iter().filter(|member| workspace.has_link(member));
    let folders: BTreeSet<&Path> = linked.filter_map(|member| member.parent()).collect();
    let may_belong = |path: &&FilePath| {
        collection.members.binary_search(path).is_ok()
            || (path.parent().is_some_and(|folder| folders.contains(folder))
                && !workspace.has_link(path)
                && workspace.collection_for(path).is_none_or(|own| own.schema.is_none()))
    };
    let unread = workspace.read_errors().map(|(path, _)| path).filter(may_belong);
    let names: BTreeSet<String> = unread.map(|path| relative(workspace.root(), path)).collect();
    if !names.is_empty() {
        return Some(unreadable(&listing(names)));
    }
    let advice = "pruning needs all the data, and some is still being read; try again";
    workspace.has_unsorted_files().then(|| advice.to_owned())
}

fn unreadable(names: &str) -> String {
    format!("pruning needs all the data: mend or exclude {names}, which cannot be read in full")
}
