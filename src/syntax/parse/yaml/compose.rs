//! The nodes as they are written to the values that a reader gets: aliases and `<<` are expanded,
//! and scalars resolved.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::events::Item;
use super::{Content, Documents, Extent, Key, NO_NODE, Node, Origin, scalars};
use crate::syntax::error::{MAX_DEPTH, MAX_EXPANDED_BYTES, MAX_EXPANDED_VALUES};
use crate::syntax::{Problem, Scalar, SyntaxError};

pub fn compose(text: &str, items: &[Item]) -> Result<Documents, SyntaxError> {
    let mut composer = Composer {
        text,
        items,
        nodes: Vec::with_capacity(items.len() * 2 / 3),
        json: String::with_capacity(text.len()),
        anchors: HashMap::default(),
        visits: HashSet::default(),
        expanded: 0,
        alias: Extent::default(),
    };
    for root in siblings(items, 0, items.len()) {
        // Nothing but comments between two `---`.
        if items[root].span.start < items[root].span.end {
            composer.value(
                Entry { key: None, value: root, origin: Origin::Written },
                NO_NODE,
                0,
            )?;
        }
    }
    let Composer { mut nodes, json, .. } = composer;
    nodes.shrink_to_fit();
    let has_anchors = items.iter().any(|item| item.notation.has_anchor);
    Ok(Documents { nodes, json, has_anchors })
}

fn siblings(items: &[Item], first: usize, after: usize) -> impl Iterator<Item = usize> {
    let within = move |index: usize| (index < after).then_some(index);
    std::iter::successors(within(first), move |&index| within(items[index].after as usize))
}

fn children(items: &[Item], index: usize) -> impl Iterator<Item = usize> {
    siblings(items, index + 1, items[index].after as usize)
}

/// The items of a member or an element.
#[derive(Clone, Copy)]
struct Entry {
    key: Option<usize>,
    value: usize,
    origin: Origin,
}

struct Composer<'a> {
    text: &'a str,
    items: &'a [Item<'a>],
    nodes: Vec<Node>,
    json: String,
    /// The node of each item that has an anchor.
    anchors: HashMap<usize, u32>,
    /// Each anchor's item with the depths to which aliases have brought it.
    visits: HashSet<(usize, usize)>,
    expanded: usize,
    /// The outermost alias that is being expanded.
    alias: Extent,
}

impl<'a> Composer<'a> {
    fn value(&mut self, entry: Entry, parent: u32, depth: usize) -> Result<(), SyntaxError> {
        let (own, index) = (&self.items[entry.value], self.nodes.len());
        let (number, origin) = self.follow(entry.value, entry.origin, depth)?;
        let item = &self.items[number];
        if depth > MAX_DEPTH {
            return Err(SyntaxError { span: own.span.span(), problem: Problem::TooDeep });
        } else if origin == Origin::Written && item.notation.has_anchor {
            self.anchors.insert(number, index as u32);
        }
        let key = entry.key.map(|key| self.key(key, entry.origin));
        let start = self.json.len();
        // A document's own tag names its class, and its content is data all the same.
        let is_unknown = item.has_custom_tag && depth > 0;
        let content = if is_unknown { Content::Scalar(Scalar::Unknown) } else { item.content };
        let (content, is_plain) = self.scalar(item, content);
        self.nodes.push(Node {
            content,
            notation: item.notation,
            origin,
            span: item.span,
            outer: Extent { start: own.outer_start, end: own.span.end },
            is_alias: number != entry.value,
            anchor: own.target.and_then(|_| self.anchors.get(&number)).map_or(NO_NODE, |&it| it),
            key,
            json: Extent::default(),
            is_plain,
            parent,
            after: 0,
        });
        if !matches!(content, Content::Scalar(_)) {
            self.container(number, origin, index as u32, depth)?;
        }
        let (json, after) = (Extent::of(start..self.json.len()), self.nodes.len() as u32);
        (self.nodes[index].json, self.nodes[index].after) = (json, after);
        Ok(())
    }

    /// The item that one stands for at a depth, and its origin there.
    fn follow(
        &mut self,
        number: usize,
        origin: Origin,
        depth: usize,
    ) -> Result<(usize, Origin), SyntaxError> {
        let followed = match self.items[number].target.map(|target| target as usize) {
            None if origin == Origin::Written => return Ok((number, origin)),
            None => (number, origin),
            Some(target) => {
                if origin == Origin::Written {
                    self.alias = self.items[number].span;
                }
                let is_first = origin != Origin::Repeated
                    && self.items[target].depth as usize != depth
                    && self.visits.insert((target, depth));
                (target, if is_first { Origin::Copied } else { Origin::Repeated })
            }
        };
        self.expand(1).map(|()| followed)
    }

    fn expand(&mut self, values: usize) -> Result<(), SyntaxError> {
        self.expanded += values;
        let added_bytes = self.json.len().saturating_sub(2 * self.text.len());
        if self.expanded > MAX_EXPANDED_VALUES || added_bytes > MAX_EXPANDED_BYTES {
            return Err(SyntaxError { span: self.alias.span(), problem: Problem::Expansion });
        }
        Ok(())
    }

    /// Writes a scalar's JSON. Gives what it is, and whether it is a string without escapes.
    fn scalar(&mut self, item: &Item, content: Content) -> (Content, bool) {
        let (scalar, json) = match content {
            Content::Scalar(Scalar::String) => {
                match item.is_bare.then(|| scalars::resolve(&item.text)).flatten() {
                    Some(resolved) => resolved,
                    None => return (content, self.string(&item.text)),
                }
            }
            Content::Scalar(other) => (other, "null".into()),
            _ => return (content, false),
        };
        self.json.push_str(&json);
        (Content::Scalar(scalar), false)
    }

    fn string(&mut self, text: &str) -> bool {
        let is_plain = text.bytes().all(|byte| byte >= b' ' && byte != b'"' && byte != b'\\');
        if is_plain {
            self.json.push('"');
            self.json.push_str(text);
            self.json.push('"');
        } else {
            self.json.push_str(&serde_json::to_string(text).unwrap_or_default());
        }
        is_plain
    }

    fn key(&mut self, number: usize, origin: Origin) -> Key {
        let (item, start) = (&self.items[number], self.json.len());
        let is_plain = self.string(&self.key_text(number));
        let json = Extent::of(start..self.json.len());
        self.json.push_str(": ");
        let is_simple =
            item.content == Content::Scalar(Scalar::String) && item.outer_start == item.span.start;
        Key { span: item.span, json, is_plain, is_simple, is_copy: origin != Origin::Written }
    }

    /// A key that is no string is taken as it is written.
    fn key_text(&self, number: usize) -> Cow<'a, str> {
        let item = &self.items[self.items[number].target.map_or(number, |it| it as usize)];
        match item.content {
            Content::Scalar(_) => Cow::Borrowed(&item.text),
            _ => Vec::from_iter(self.text[item.span.span()].split_whitespace()).join(" ").into(),
        }
    }

    fn container(
        &mut self,
        number: usize,
        origin: Origin,
        node: u32,
        depth: usize,
    ) -> Result<(), SyntaxError> {
        let (items, is_mapping) = (self.items, self.items[number].content == Content::Mapping);
        self.json.push(if is_mapping { '{' } else { '[' });
        let start = self.json.len();
        let add = |this: &mut Self, entry| {
            if this.json.len() > start {
                this.json.push_str(", ");
            }
            this.value(entry, node, depth + 1)
        };
        if !is_mapping {
            children(items, number)
                .try_for_each(|value| add(self, Entry { key: None, value, origin }))?;
        } else if pairs(items, number).any(|pair| self.is_merge(pair)) {
            let mut members = Vec::new();
            self.merge(number, origin, (depth, 0), &mut HashSet::default(), &mut members)?;
            members.into_iter().try_for_each(|entry| add(self, entry))?;
        } else {
            pairs(items, number)
                .try_for_each(|(key, value)| add(self, Entry { key: Some(key), value, origin }))?;
        }
        self.json.push(if is_mapping { '}' } else { ']' });
        Ok(())
    }

    fn is_merge(&self, (key, value): (usize, usize)) -> bool {
        let resolved = |item: usize| self.items[item].target.map_or(item, |it| it as usize);
        let is_mapping = |item: usize| self.items[resolved(item)].content == Content::Mapping;
        let is_list = || self.items[resolved(value)].content == Content::Sequence;
        self.items[key].is_bare
            && self.items[key].text == "<<"
            && (is_mapping(value)
                || (is_list() && children(self.items, resolved(value)).all(is_mapping)))
    }

    /// Adds the members of a mapping whose keys are not `taken`, and those that it merges. Its own
    /// keys win, and then those of the earlier mappings. `merges` counts those on the way here.
    fn merge(
        &mut self,
        number: usize,
        origin: Origin,
        (depth, merges): (usize, usize),
        taken: &mut HashSet<Cow<'a, str>>,
        members: &mut Vec<Entry>,
    ) -> Result<(), SyntaxError> {
        if merges > MAX_DEPTH {
            return Err(SyntaxError { span: self.alias.span(), problem: Problem::TooDeep });
        }
        let (merged, own): (Vec<_>, Vec<_>) =
            pairs(self.items, number).partition(|&it| self.is_merge(it));
        self.expand(if origin == Origin::Written { 0 } else { own.len() })?;
        let free = own.iter().filter(|(key, _)| !taken.contains(&self.key_text(*key)));
        members.extend(free.map(|&(key, value)| Entry { key: Some(key), value, origin }));
        taken.extend(own.iter().map(|&(key, _)| self.key_text(key)));
        for (_, value) in merged {
            let (value, origin) = self.follow(value, origin, depth)?;
            let is_list = self.items[value].content == Content::Sequence;
            let sources = if is_list { children(self.items, value).collect() } else { vec![value] };
            for source in sources {
                let (source, origin) = self.follow(source, origin, depth)?;
                // A mapping that is written out after `<<` is not laid out as the others are.
                let origin = if origin == Origin::Written { Origin::Copied } else { origin };
                self.merge(source, origin, (depth, merges + 1), taken, members)?;
            }
        }
        Ok(())
    }
}

fn pairs(items: &[Item], mapping: usize) -> impl Iterator<Item = (usize, usize)> {
    let mut all = children(items, mapping);
    std::iter::from_fn(move || all.next().zip(all.next()))
}
