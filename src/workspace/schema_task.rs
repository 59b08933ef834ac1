//! Generating or updating a collection's schema, from a snapshot that can leave the workspace's
//! thread.

use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use super::schema_file::{Reach, SchemaFile};
use super::{Collection, FilePath, Intake, Workspace, read_text};
use crate::discover::{Model, Settings, learn};
use crate::relation::{Summary, Tally};
use crate::schema::{self, Options, Sample, Update};
use crate::syntax::{Decoded, Form, Tree};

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
    reach: Reach,
}

struct Member {
    path: FilePath,
    summary: Arc<Summary>,
    omitted: Vec<usize>,
}

impl Workspace {
    pub fn schema_task(&self, collection: &Collection, suspects: Suspects) -> SchemaTask {
        let member = |path: &FilePath| {
            let file = self.files.get(path).filter(|file| file.summary.documents() > 0)?;
            let omitted = if suspects == Suspects::LeaveOut {
                file.report.suspects.clone()
            } else {
                Vec::new()
            };
            Some(Member { path: Arc::clone(path), summary: Arc::clone(&file.summary), omitted })
        };
        SchemaTask {
            path: self.schema_path(collection),
            members: collection.members.iter().filter_map(member).collect(),
            settings: self.settings_for(Some(&collection.name)),
            options: self.config.schema_options(),
            reach: self.reach(),
        }
    }
}

impl SchemaTask {
    /// The text of a new schema.
    pub fn generate(&self) -> Result<String, String> {
        Ok(schema::render(&schema::generate(&self.model()?, self.options)))
    }

    /// The schema's current text, and its update.
    pub fn update(&self, prunes: bool) -> Result<(String, Update), String> {
        let schema = SchemaFile::load(&self.path, self.reach.clone());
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
        self.reach.buffers.get(&member.path).cloned().map_or_else(from_disk, Ok)
    }

    /// A member's summary less its omitted objects, if it has any and its text can be read.
    fn without_omitted(&self, member: &Member) -> Result<Option<Summary>, String> {
        if member.omitted.is_empty() {
            return Ok(None);
        }
        let form = Form::named_by(&member.path);
        let intake =
            Intake::of(&*self.text(member)?, form, &member.omitted, self.settings.detail());
        Ok(intake.ok().map(|intake| intake.summary).filter(|summary| summary.documents() > 0))
    }

    /// What the members teach once the omitted objects are taken out.
    fn model(&self) -> Result<Model, String> {
        if self.members.is_empty() {
            return Err("the collection has no readable document".to_owned());
        }
        let mut tally = Tally::new(self.settings.detail());
        for member in &self.members {
            match self.without_omitted(member)? {
                Some(cleaned) => tally.add(&cleaned),
                None => tally.add(&member.summary),
            }
        }
        Ok(learn(&tally.summary(), &self.settings))
    }
}
