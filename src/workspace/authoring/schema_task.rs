//! Generating or updating a collection's schema, from a snapshot that can leave the workspace's
//! thread.

use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use super::writing::schema_path;
use crate::discover::{Learner, Settings};
use crate::files::{FilePath, Summarized, read_text};
use crate::model::Model;
use crate::relation::Summary;
use crate::schema::{self, Options, Sample, Update};
use crate::syntax::{Decoded, Form, Tree};
use crate::workspace::schema_file::{Sandbox, SchemaFile};
use crate::workspace::{Collection, Workspace};

/// What a schema does about the objects that the learned rules warn about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suspects {
    LeaveOut,
    Admit,
}

pub struct SchemaTask {
    pub path: PathBuf,
    members: Vec<Member>,
    settings: Settings,
    options: Options,
    sandbox: Sandbox,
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
            path: schema_path(workspace, collection),
            members: collection.members.iter().filter_map(member).collect(),
            settings: workspace.settings_for(Some(&collection.name)),
            options: workspace.config().schema_options(),
            sandbox: workspace.sandbox(),
        }
    }

    /// The text of a new schema.
    pub fn generate(&self) -> Result<String, String> {
        Ok(schema::render(&schema::generate(&self.model()?, self.options)))
    }

    /// The schema's current text, and its update.
    pub fn update(&self, prunes: bool) -> Result<(String, Update), String> {
        let schema = SchemaFile::load(&self.path, self.sandbox.clone());
        let (text, compiled) = schema.usable(&self.path)?;
        let model = self.model()?;
        let sources: Vec<Arc<Decoded>> =
            self.members.par_iter().map(|member| self.text(member)).collect::<Result<_, _>>()?;
        let samples: Vec<Sample> = (self.members.par_iter().zip(&sources))
            .map(|(member, source)| Sample {
                tree: Tree::of(source, Form::named_by(&member.path)),
                omitted: &member.omitted,
            })
            .collect();
        let update = schema::update(text, &self.path, compiled, &model, &samples, prunes);
        let update = update
            .map_err(|cause| format!("{} is left as it is, since {cause}", self.path.display()))?;
        Ok((text.to_owned(), update))
    }

    fn text(&self, member: &Member) -> Result<Arc<Decoded>, String> {
        let from_disk = || {
            read_text(&member.path)
                .map(Arc::new)
                .map_err(|error| format!("{}: {error}", member.path.display()))
        };
        self.sandbox.buffers.get(&member.path).cloned().map_or_else(from_disk, Ok)
    }

    /// A member's summary less its omitted objects, if it has any and its text can be read.
    fn without_omitted(&self, member: &Member) -> Result<Option<Summary>, String> {
        if member.omitted.is_empty() {
            return Ok(None);
        }
        let form = Form::named_by(&member.path);
        let summarized =
            Summarized::of(&*self.text(member)?, form, &member.omitted, self.settings.detail());
        Ok(summarized
            .ok()
            .map(|summarized| summarized.summary)
            .filter(|summary| summary.documents() > 0))
    }

    /// What the members teach once the omitted objects are taken out.
    fn model(&self) -> Result<Model, String> {
        if self.members.is_empty() {
            return Err("the collection has no readable document".to_owned());
        }
        let part = |member: &Member| {
            Ok(self.without_omitted(member)?.map_or_else(|| Arc::clone(&member.summary), Arc::new))
        };
        let parts = self.members.iter().map(part).collect::<Result<_, String>>()?;
        Ok(Learner::default().learn(parts, &self.settings))
    }
}
