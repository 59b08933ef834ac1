//! What the objects near the cursor show of how a new one should look.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use serde_json::{Map, Value as Json};

use crate::model::Union;
use crate::relation::TagValue;
use crate::syntax::{Kind, Source, Tree, Value};

/// The most objects of one document that are looked at.
const REACH: usize = 2000;

pub struct Neighbours<'a> {
    /// Those of the open document, the nearest first.
    own: OnceCell<Vec<Value<'a>>>,
    /// Each order of keys that they have, and then those of other files.
    orders: OnceCell<Vec<Vec<String>>>,
    tree: &'a Tree<'a>,
    offset: usize,
    peers: &'a dyn Fn() -> Vec<Arc<Source>>,
}

impl<'a> Neighbours<'a> {
    pub fn new(tree: &'a Tree, offset: usize, peers: &'a dyn Fn() -> Vec<Arc<Source>>) -> Self {
        Self { own: OnceCell::new(), orders: OnceCell::new(), tree, offset, peers }
    }

    fn own(&self) -> &[Value<'a>] {
        self.own.get_or_init(|| {
            let mut all = Vec::from_iter(objects(self.tree));
            let distance = |it: &Value| it.span().start.abs_diff(self.offset);
            if all.len() > REACH {
                all.select_nth_unstable_by_key(REACH, distance);
                all.truncate(REACH);
            }
            all.sort_by_key(distance);
            all
        })
    }

    /// How often the objects at a place have each value of a tag, apart from the one that is being
    /// typed.
    pub fn tag_counts(
        &self,
        union: &Union,
        is_at_place: impl Fn(Value) -> bool,
    ) -> HashMap<TagValue, usize> {
        let tag = |&object| union.tag_in(object).filter(|_| is_at_place(object));
        let tags = self.own().iter().filter_map(tag);
        let finished =
            tags.filter(|tag| !(tag.span().start..=tag.span().end).contains(&self.offset));
        let mut counts = HashMap::default();
        finished.filter_map(TagValue::of).for_each(|value| *counts.entry(value).or_default() += 1);
        counts
    }

    /// Puts the keys of each object in the order of the neighbour that has most of them.
    pub fn arrange(&self, value: &mut Json) {
        match value {
            Json::Array(elements) => elements.iter_mut().for_each(|it| self.arrange(it)),
            Json::Object(members) => self.arrange_members(members),
            _ => {}
        }
    }

    pub fn arrange_members(&self, members: &mut Map<String, Json>) {
        members.values_mut().for_each(|it| self.arrange(it));
        if members.len() < 2 {
            return;
        }
        let shared =
            |order: &&Vec<String>| order.iter().filter(|key| members.contains_key(*key)).count();
        let order = self.orders().iter().min_by_key(|it| Reverse(shared(it)));
        let Some(order) = order.filter(|it| shared(it) > 1) else { return };
        let mut all = Vec::from_iter(std::mem::take(members));
        all.sort_by_key(|(key, _)| order.iter().position(|it| it == key).unwrap_or(usize::MAX));
        members.extend(all);
    }

    fn orders(&self) -> &[Vec<String>] {
        self.orders.get_or_init(|| {
            let sources = (self.peers)();
            let trees = Vec::from_iter(sources.iter().map(|it| Tree::of(it)));
            let theirs = trees.iter().flat_map(|tree| objects(tree).take(REACH));
            let all = self.own().iter().copied().chain(theirs);
            let mut seen = HashSet::default();
            let orders = all.map(|object| Vec::from_iter(object.children().filter_map(Value::key)));
            let distinct = orders.filter(|it| seen.insert(it.clone()));
            distinct.map(|keys| keys.into_iter().map(String::from).collect()).collect()
        })
    }
}

fn objects<'a>(tree: &'a Tree) -> impl Iterator<Item = Value<'a>> {
    tree.values().filter(|it| it.kind() == Some(Kind::Object))
}
