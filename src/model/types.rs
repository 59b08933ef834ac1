//! A graph of counted types that a document can be walked along.

use std::borrow::Cow;
use std::ops::Index;
use std::sync::Arc;

use super::{
    Basis, FEW, KeyGroup, KeySet, Letters, Limit, Node, NodeId, Object, Pairing, RecordId, UnionId,
    Verdict, Vocabulary, Waiver, is_exception,
};
use crate::relation::{MAX_POSITIONS, SortPrefix, TagValue, is_wrapper_key};
use crate::syntax::{Kind, Value, excerpt, printable};

const MIN_FREE_KEYS: u64 = 10;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub nodes: Vec<Node>,
    pub records: Vec<Record>,
    pub unions: Vec<Union>,
    pub found_forms: Vec<FoundForm>,
    /// Every property that was weighed as a tag.
    pub candidates: Vec<Candidate>,
    pub limits: Vec<Limit>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    pub count: u64,
    pub basis: Basis,
    /// How many objects lie at the same path under any variant.
    pub count_at_path: u64,
    /// Sorted by key.
    pub fields: Vec<Field>,
    /// The keys met at the same path under any variant.
    pub keys_at_path: Arc<Vocabulary>,
    /// The values under all other keys, if those are names.
    pub others: Option<NodeId>,
    pub is_tuple: bool,
    pub groups: Vec<KeyGroup>,
    pub waiver: Option<Box<Waiver>>,
    pub pairings: Arc<[Pairing]>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub key: String,
    prefix: SortPrefix,
    /// How many of the record's objects have it.
    pub count: u64,
    pub node: NodeId,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Union {
    pub tag: String,
    /// The member that has the tag, if the objects do not have it themselves.
    pub holder: Option<String>,
    /// Whether it is one of arrays, whose tag is their first element.
    pub is_tuple: bool,
    pub name: String,
    pub paths: Vec<String>,
    /// How many objects have the tag.
    pub count: u64,
    /// Sorted by value.
    pub variants: Vec<Variant>,
    /// The objects that have no usable tag, if any stand where tagged ones do.
    pub rest: Option<Body>,
    /// Whether those objects are a variant of their own: the default.
    pub has_default: bool,
    /// The objects that no rule covers, each key with all that any variant allows for it.
    pub uncovered: Option<RecordId>,
    /// For a second tag, the first one and its value.
    pub within: Option<(String, TagValue)>,
    /// Another tag of the same objects, which is independent of this one.
    pub also: Option<UnionId>,
    /// For an `also`, the siblings that its tag decides. Its variants describe those alone, and
    /// leave the others to the first union. Empty where they describe all.
    pub siblings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub value: TagValue,
    /// Both are of the value's text, and make searches for it quick.
    pub letters: Letters,
    pub prefix: SortPrefix,
    pub count: u64,
    pub body: Body,
    /// False for a value below the minimum support.
    pub has_rule: bool,
    /// Under the paper's algorithm, the siblings that the value implies.
    pub exactly_implied: Option<Vec<String>>,
}

/// The siblings of a tag.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Body {
    pub record: RecordId,
    /// The union that a second tag makes of the same objects.
    pub inner: Option<UnionId>,
}

/// Where a form was found, for listing it.
#[derive(Clone, Debug, PartialEq)]
pub struct FoundForm {
    pub paths: Vec<String>,
    /// The tag and the value of the variant that it is confined to.
    pub within: Option<(String, TagValue)>,
    pub record: RecordId,
    pub form: Form,
}

/// A form of a record, by its index there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Keys(usize),
    Values(usize),
    Tuple,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    pub path: String,
    pub key: String,
    pub verdict: Verdict,
}

impl Model {
    pub const ROOT: NodeId = NodeId(0);

    /// Whether nothing has been learned yet.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The unions, in the order of their first paths.
    pub fn unions(&self) -> Vec<(UnionId, &Union)> {
        let mut unions: Vec<_> = (0..).map(UnionId).zip(&self.unions).collect();
        unions.sort_by_key(|(_, union)| (union.paths.first(), &union.within));
        unions
    }

    /// Whether a union was found, with a tag or without.
    pub fn has_unions(&self) -> bool {
        !self.unions.is_empty() || !self.found_forms.is_empty()
    }

    /// The variants that `object` belongs to, outermost first, and the record that describes it
    /// best.
    pub fn resolve(
        &self,
        union: UnionId,
        object: Value,
    ) -> (Vec<(UnionId, &Variant)>, Option<RecordId>) {
        let (mut variants, mut record) = (Vec::new(), None);
        let mut next = Some(union);
        while let Some(id) = next {
            let body = match self[id].tag_in(object) {
                Some(tag) => {
                    self[id].variant_of(tag).inspect(|&v| variants.push((id, v))).map(|v| v.body)
                }
                None => self[id].rest,
            };
            record = body.map(|body| body.record).or(record);
            next = body.and_then(|body| body.inner);
        }
        (variants, record)
    }

    /// The node that describes `child`, an element or member of a value that `parent` describes.
    pub fn child(&self, parent: NodeId, child: Value) -> Option<NodeId> {
        let container = child.parent()?;
        let record = self.record_of(parent, container);
        match (child.key(), self[parent].object) {
            (None, _) => record
                .and_then(|record| self[record].node_of(&key_of(child)?))
                .or(self[parent].items),
            (Some(_), Some(Object::Map(values))) => Some(values),
            // The member that has the tag is described even while its tag is unknown.
            (Some(key), Some(Object::Union(id, _)))
                if record.is_none() && self[id].holder.as_deref() == Some(&key) =>
            {
                self[self[id].variants.first()?.body.record].node_of(&key)
            }
            // A tag value that was not recorded leaves its object among the untagged.
            (Some(key), Some(Object::Union(id, _))) => {
                self[record.or(self[id].rest.map(|rest| rest.record))?].node_of(&key)
            }
            (Some(key), _) => self[record?].node_of(&key),
        }
    }

    /// What a node says of an object, or of an array if it has tuples.
    pub fn object_for(&self, id: NodeId, container: Value) -> Option<Object> {
        match container.kind()? {
            Kind::Array => Some(self[id].tuple?.object),
            Kind::Object => self[id].object,
            _ => None,
        }
    }

    /// The record that best describes a container at a node.
    pub fn record_of(&self, id: NodeId, container: Value) -> Option<RecordId> {
        match self.object_for(id, container)? {
            Object::Map(_) => None,
            Object::Record(record) => Some(record),
            Object::Union(union, _) => self.resolve(union, container).1,
        }
    }

    /// The union that the objects at a node form.
    pub fn union_at(&self, id: NodeId) -> Option<UnionId> {
        match self[id].object? {
            Object::Union(union, _) => Some(union),
            _ => None,
        }
    }

    /// The variants of a union, by how often they occur at a node, and then elsewhere.
    pub fn variants_at(&self, id: NodeId, union: UnionId) -> Vec<&Variant> {
        let counts = self[id].tag_counts.iter().filter(|_| self.union_at(id) == Some(union));
        let here: foldhash::HashMap<_, _> = counts.map(|(value, count)| (value, count)).collect();
        let mut variants = self[union].by_frequency();
        variants.sort_by_key(|it| std::cmp::Reverse(here.get(&it.value)));
        variants
    }

    /// The record of a node's objects, looking through arrays.
    pub fn record_under(&self, id: NodeId) -> Option<RecordId> {
        let nested = std::iter::successors(Some(id), |&id| self[id].items);
        nested.take(8).find_map(|id| match self[id].object {
            Some(Object::Record(record)) => Some(record),
            _ => None,
        })
    }

    /// The node that describes `value`, found from the root of its document.
    pub fn node_of(&self, value: Value) -> Option<NodeId> {
        self.nodes.first()?;
        let line: Vec<Value> = value.ancestors().collect();
        line.into_iter().rev().skip(1).try_fold(Self::ROOT, |node, child| self.child(node, child))
    }
}

/// The key of a member, or the position of an element that a tuple could tell apart.
pub fn key_of(child: Value<'_>) -> Option<Cow<'_, str>> {
    child.key().or_else(|| {
        let position =
            child.parent()?.children().take(MAX_POSITIONS).position(|other| other == child);
        Some(position?.to_string().into())
    })
}

impl Field {
    pub fn new(key: &str, count: u64, node: NodeId) -> Self {
        Self { key: key.to_owned(), prefix: SortPrefix::of(key), count, node }
    }
}

impl Record {
    /// One of its counts, unless that is not a number of objects that a user could find.
    pub fn stated(&self, count: u64) -> Option<u64> {
        (self.basis != Basis::Estimate).then_some(count)
    }

    /// Whether it is no record but a value, under a key that names its type: `{"$oid": …}`.
    pub fn is_wrapper(&self) -> bool {
        self.others.is_none()
            && self.fields.iter().all(|field| is_wrapper_key(&field.key))
            && self.fields.iter().map(|field| field.count).sum::<u64>() == self.count.max(1)
    }

    /// The group that has `key`, and its set there.
    pub fn group_of(&self, key: &str) -> Option<(&KeyGroup, &KeySet)> {
        self.groups.iter().find_map(|group| Some((group, group.set_of(key)?)))
    }

    #[inline]
    pub fn position(&self, key: &str) -> Option<usize> {
        SortPrefix::search(&self.fields, key, |field| (field.prefix, &field.key))
    }

    pub fn field(&self, key: &str) -> Option<&Field> {
        self.position(key).map(|index| &self.fields[index])
    }

    pub fn node_of(&self, key: &str) -> Option<NodeId> {
        self.field(key).map(|field| field.node).or(self.others)
    }

    /// Whether all objects have the field, a few exceptions aside.
    pub fn expects(&self, field: &Field) -> bool {
        is_exception(self.count.saturating_sub(field.count), self.count)
    }

    /// As [`Record::expects`], where one object may be the one that is being typed.
    pub fn requires_of_new(&self, field: &Field) -> bool {
        self.expects(field) || (field.count >= FEW && field.count + 1 == self.count)
    }

    /// Whether so few objects have the field that it may well be a mistake.
    pub fn doubts(&self, field: &Field) -> bool {
        is_exception(field.count, self.count)
    }

    /// Whether authors make up its keys: many were seen once, and more keep coming.
    pub fn is_free_form(&self) -> bool {
        let singles = self.fields.iter().filter(|field| field.count == 1).count() as u64;
        self.count > FEW
            && singles >= MIN_FREE_KEYS
            && singles * 2 >= self.fields.len() as u64
            && singles * 10 >= self.count
    }
}

impl Union {
    /// Whether a variant's record leaves a key out: the tag, and the first tag if this is a second.
    pub fn leaves_out(&self, key: &str) -> bool {
        (self.holder.is_none() && self.tag == key)
            || self.within.as_ref().is_some_and(|(outer, _)| outer == key)
    }

    pub fn tag_in<'a>(&self, object: Value<'a>) -> Option<Value<'a>> {
        match &self.holder {
            _ if self.is_tuple => object.children().next(),
            Some(holder) => object.get(holder)?.get(&self.tag),
            None => object.get(&self.tag),
        }
    }

    /// The way from an object to its tag: `type`, `meta.type` or `[0]`.
    pub fn tag_path(&self) -> String {
        match &self.holder {
            _ if self.is_tuple => "[0]".to_owned(),
            Some(holder) => format!("{holder}.{}", self.tag),
            None => self.tag.clone(),
        }
    }

    /// The tag as a message names it.
    pub fn tag_in_words(&self) -> String {
        if self.is_tuple { "index 0".to_owned() } else { excerpt(&self.tag_path()) }
    }

    /// Tells it from the collection's other unions: `type of layer where kind is "map"`.
    pub fn label(&self) -> String {
        let owner = if self.name == "Root" { "the root" } else { &self.name };
        let within = self.within.as_ref().map(|(tag, value)| format!(" where {tag} is {value}"));
        printable(&format!("{} of {owner}{}", self.tag_path(), within.unwrap_or_default()))
            .into_owned()
    }

    /// The record of the default variant.
    pub fn default_variant(&self) -> Option<RecordId> {
        self.rest.filter(|_| self.has_default).map(|rest| rest.record)
    }

    /// The variants' bodies, and then that of the objects without a usable tag.
    pub fn bodies(&self) -> impl Iterator<Item = (Option<&TagValue>, Body)> {
        let variants = self.variants.iter().map(|variant| (Some(&variant.value), variant.body));
        variants.chain(self.rest.map(|rest| (None, rest)))
    }

    pub fn is_partial(&self) -> bool {
        !self.siblings.is_empty()
    }

    pub fn variant_of(&self, tag: Value) -> Option<&Variant> {
        let (kind, text) = TagValue::read(tag)?;
        self.find(kind, &text)
    }

    pub fn variant(&self, value: &TagValue) -> Option<&Variant> {
        self.find(value.kind, &value.text)
    }

    fn find(&self, kind: Kind, text: &str) -> Option<&Variant> {
        let prefix = SortPrefix::of(text);
        let order = |variant: &Variant| {
            let own = &variant.value;
            let rest = || own.text.as_str().cmp(text);
            (own.kind, variant.prefix).cmp(&(kind, prefix)).then_with(rest)
        };
        self.variants.binary_search_by(order).ok().map(|index| &self.variants[index])
    }

    pub fn by_frequency(&self) -> Vec<&Variant> {
        let mut variants: Vec<&Variant> = self.variants.iter().collect();
        variants.sort_by_key(|variant| std::cmp::Reverse(variant.count));
        variants
    }
}

impl Index<NodeId> for Model {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Index<RecordId> for Model {
    type Output = Record;

    fn index(&self, id: RecordId) -> &Record {
        &self.records[id.0]
    }
}

impl Index<UnionId> for Model {
    type Output = Union;

    fn index(&self, id: UnionId) -> &Union {
        &self.unions[id.0]
    }
}
