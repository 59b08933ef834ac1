//! A linked schema, compiled from open buffers or from files inside the workspace.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::files::{FilePath, SchemaLink, is_inside, normalize, read_text};
use crate::schema::{Compiled, Files, SchemaError};
use crate::syntax::Source;

pub struct SchemaFile {
    pub state: State,
    /// The schema and the files that it refers to.
    pub sources: Vec<PathBuf>,
}

pub enum State {
    Ready { text: String, compiled: Box<Compiled> },
    Invalid { text: String, error: SchemaError },
    Unreadable(String),
}

/// What a schema may be read from.
#[derive(Clone)]
pub struct Sandbox {
    pub folders: Vec<PathBuf>,
    pub buffers: BTreeMap<FilePath, Arc<Source>>,
}

impl Sandbox {
    fn read(&self, path: &Path) -> Result<String, String> {
        if !self.folders.iter().any(|folder| is_inside(folder, path)) {
            return Err("it lies outside the workspace".to_owned());
        }
        match self.buffers.get(path) {
            Some(buffer) => Ok(buffer.text.clone()),
            None => read_text(path).map(|source| source.text).map_err(|error| match error.kind() {
                std::io::ErrorKind::NotFound => "it does not exist".to_owned(),
                _ => error.to_string(),
            }),
        }
    }
}

impl SchemaFile {
    pub fn load(link: &SchemaLink, sandbox: Sandbox) -> Self {
        let sources = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&sources);
        let files: Files = Arc::new(move |path: &Path| {
            let path = normalize(path);
            let text = sandbox.read(&path);
            if let Ok(mut log) = log.lock() {
                log.push(path);
            }
            text
        });
        let compile = |text: &str| Compiled::at(text, link, &link.fragment, files.clone());
        let state = match files(link).map(|text| (compile(&text), text)) {
            Ok((Ok(compiled), text)) => State::Ready { text, compiled: Box::new(compiled) },
            Ok((Err(error), text)) => State::Invalid { text, error },
            Err(cause) => State::Unreadable(cause),
        };
        let sources =
            sources.lock().map(|mut sources| std::mem::take(&mut *sources)).unwrap_or_default();
        Self { state, sources }
    }

    /// The text and the compiled schema, or the place and cause of what is wrong with the file.
    pub fn usable(&self, path: &Path) -> Result<(&str, &Compiled), String> {
        match &self.state {
            State::Ready { text, compiled } => Ok((text, compiled)),
            State::Invalid { text, error } => Err(error.located(path, text)),
            State::Unreadable(cause) => {
                Err(format!("the schema {} cannot be used: {cause}", path.display()))
            }
        }
    }

    pub fn compiled(&self) -> Option<&Compiled> {
        match &self.state {
            State::Ready { compiled, .. } => Some(compiled),
            _ => None,
        }
    }
}
