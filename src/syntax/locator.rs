//! Finds many values of one document by their pointers.

use std::borrow::Cow;

use foldhash::HashMap;

use super::{Value, pointer_segments};

/// Lists each container once, where [`Value::at_pointer`] would walk it again for every pointer.
pub struct Locator<'a> {
    root: Value<'a>,
    /// By the container's offset, its children by key or index.
    listed: HashMap<usize, HashMap<Cow<'a, str>, Value<'a>>>,
}

impl<'a> Locator<'a> {
    pub fn new(root: Value<'a>) -> Self {
        Self { root, listed: HashMap::default() }
    }

    /// The value at `pointer`, or the root if there is none.
    pub fn find(&mut self, pointer: &str) -> Value<'a> {
        let root = self.root;
        let mut segments = pointer_segments(pointer);
        segments.try_fold(root, |value, segment| self.child(value, &segment)).unwrap_or(root)
    }

    pub fn child(&mut self, container: Value<'a>, segment: &str) -> Option<Value<'a>> {
        let named = |(index, child): (usize, Value<'a>)| {
            (child.key().unwrap_or_else(|| index.to_string().into()), child)
        };
        let list = || container.children().enumerate().map(named).collect();
        self.listed.entry(container.span().start).or_insert_with(list).get(segment).copied()
    }
}
