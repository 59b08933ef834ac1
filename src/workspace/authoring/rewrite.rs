//! A change to one whole file, which can be made and taken back.

use std::fs;
use std::path::PathBuf;

use crate::files::{confine, read_losslessly, relative, rewrite, write_new};

/// A change to a file in `root`, yet to be made. `None` stands for no file.
#[derive(Clone)]
pub struct Rewrite {
    pub root: PathBuf,
    pub path: PathBuf,
    pub before: Option<String>,
    pub after: Option<String>,
}

impl Rewrite {
    pub fn name(&self) -> String {
        relative(&self.root, &self.path)
    }

    pub fn inverse(self) -> Self {
        Self { before: self.after, after: self.before, ..self }
    }

    /// Makes it on disk, unless the file is no longer as it was.
    pub fn write(&self) -> Result<(), String> {
        confine(&self.root, &self.path)?;
        let failure = |error| format!("cannot write {}: {error}", self.name());
        match (&self.before, &self.after) {
            (Some(before), Some(after)) => rewrite(&self.path, before, after),
            (None, Some(after)) => write_new(&self.path, after.as_bytes()).map_err(failure),
            (Some(before), None) if read_losslessly(&self.path)? == *before => {
                fs::remove_file(&self.path).map_err(failure)?;
                // This takes only a folder that was made for the file alone.
                let _ =
                    self.path.parent().filter(|&folder| folder != self.root).map(fs::remove_dir);
                Ok(())
            }
            (_, None) => Err(format!("{} was changed meanwhile", self.name())),
        }
    }
}
