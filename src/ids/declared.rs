//! The references that the configuration forces or forbids.

use std::sync::Arc;

use super::column::{Column, Scope};
use super::files::Folder;
use super::place::Way;
use super::target::Home;
use crate::syntax::PathPattern;

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub from: Selection,
    pub to: Declared,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Declared {
    Nothing,
    Ids(Selection),
    Files(Folder),
}

/// Some columns.
#[derive(Clone, Debug, PartialEq)]
pub struct Selection {
    pub collection: Option<String>,
    pub path: PathPattern,
    /// Whether the keys at the path are meant, and not their values.
    pub is_of_keys: bool,
}

impl Selection {
    pub fn has(&self, column: &Column) -> bool {
        self.collection.as_ref().is_none_or(|name| **name == *column.collection)
            && self.is_of_keys == (column.place.way == Way::MapKeys)
            && self.path.matches(&column.place.steps())
    }
}

impl Declaration {
    /// Tokens can be forbidden with the text that has them, and are never forced.
    pub fn applies_to(&self, column: &Column) -> bool {
        self.from.has(column) && (column.brackets.is_none() || self.to == Declared::Nothing)
    }

    pub(super) fn homes<'a>(
        &self,
        from: &Column,
        columns: impl Iterator<Item = &'a Arc<Column>>,
    ) -> Vec<Home> {
        let selection = match &self.to {
            Declared::Nothing => return Vec::new(),
            Declared::Files(folder) => return vec![Home::Files(folder.clone())],
            Declared::Ids(selection) => selection,
        };
        let is_meant =
            |it: &&Arc<Column>| it.key != from.key && it.brackets.is_none() && selection.has(it);
        let home = |column: &Arc<Column>| {
            let scope = column.scope.filter(|_| column.collection == from.collection);
            Home::Column(Arc::clone(column), scope.unwrap_or(Scope::Collection))
        };
        columns.filter(is_meant).map(home).collect()
    }
}
