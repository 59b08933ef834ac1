//! The places of a model at which ids may stand. They go by path, whatever the variant.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashMap;

use super::hash;
use crate::model::{Model, NodeId, Object, Record, RecordId, UnionId};
use crate::syntax::{Kind, Step, json_path};

const MIN_NAMES: usize = 3;

#[derive(Debug)]
pub struct Place {
    /// The same in every version of the model.
    pub key: u64,
    parent: Option<Arc<Place>>,
    pub way: Way,
}

/// The last step to a place.
#[derive(Debug, PartialEq, Hash)]
pub enum Way {
    Root,
    Property(Box<str>),
    Position(Box<str>),
    Elements,
    MapValues,
    MapKeys,
}

impl Place {
    fn child(self: &Arc<Self>, way: Way) -> Arc<Self> {
        Arc::new(Self { key: hash((self.key, &way)), parent: Some(Arc::clone(self)), way })
    }

    /// This place, the one around it, and so on up to the root.
    fn ancestors(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |place| place.parent.as_deref())
    }

    /// The key of its column in a collection.
    pub fn column_in(&self, collection: &str) -> u64 {
        hash(collection) ^ self.key
    }

    pub fn depth(&self) -> usize {
        self.ancestors().count()
    }

    /// The properties on the way here, the nearest first.
    pub fn properties(&self) -> impl Iterator<Item = &str> {
        self.ancestors().filter_map(|place| match &place.way {
            Way::Property(key) => Some(&**key),
            _ => None,
        })
    }

    /// A position counts as a key, and the keys of a map have the steps of its values.
    pub fn steps(&self) -> Vec<Step<'_>> {
        let mut steps = Vec::from_iter(self.ancestors().filter_map(Self::step));
        steps.reverse();
        steps
    }

    fn step(&self) -> Option<Step<'_>> {
        Some(match &self.way {
            Way::Root => return None,
            Way::Property(key) | Way::Position(key) => Step::Key(key),
            Way::Elements => Step::Items,
            Way::MapValues | Way::MapKeys => Step::AnyKey,
        })
    }

    /// As a JSONPath. `$.stock.*~` stands for the keys of `$.stock`.
    pub fn path(&self) -> String {
        let outer = self.parent.as_ref().map_or_else(|| "$".to_owned(), |parent| parent.path());
        match &self.way {
            Way::Position(position) => format!("{outer}[{position}]"),
            Way::MapKeys => outer + ".*~",
            _ => outer + &json_path(self.step().as_slice())[1..],
        }
    }
}

/// The places of a model, by what a walk along it has at hand.
#[derive(Debug, Default)]
pub struct Places {
    values: Vec<Option<Arc<Place>>>,
    keys_of_maps: HashMap<NodeId, Arc<Place>>,
    keys_of_records: Vec<Option<(Arc<Place>, bool)>>,
    tags: Vec<Option<Arc<Place>>>,
}

impl Places {
    pub fn of(model: &Model) -> Self {
        let places = Self {
            values: vec![None; model.nodes.len()],
            keys_of_records: vec![None; model.records.len()],
            tags: vec![None; model.unions.len()],
            ..Self::default()
        };
        let root = Arc::new(Place { key: 0, parent: None, way: Way::Root });
        let queue = VecDeque::from_iter((!model.is_empty()).then_some((Model::ROOT, root)));
        let mut walk = Walk { model, places, queue, is_seen: vec![false; model.records.len()] };
        // Objects that are described together have the shortest of their paths.
        let mut holders: HashMap<u32, Arc<Place>> = HashMap::default();
        while let Some((id, place)) = walk.queue.pop_front() {
            if walk.places.values[id.0].is_some() {
                continue;
            }
            let node = &model[id];
            walk.queue.extend(node.items.map(|items| (items, place.child(Way::Elements))));
            node.tuple.inspect(|tuple| walk.object(id, tuple.object, &place));
            if let Some(object) = node.object {
                walk.object(id, object, holders.entry(node.place).or_insert(Arc::clone(&place)));
            }
            walk.places.values[id.0] = Some(place);
        }
        walk.places
    }

    pub fn values(&self, node: NodeId) -> Option<&Arc<Place>> {
        self.values[node.0].as_ref()
    }

    /// The same in two versions of a model, if what stands at a node has the same places in both.
    pub fn signature(&self, node: NodeId) -> [Option<u64>; 2] {
        [self.values(node), self.keys_of_map(node)].map(|place| place.map(|place| place.key))
    }

    pub fn keys_of_map(&self, map: NodeId) -> Option<&Arc<Place>> {
        self.keys_of_maps.get(&map)
    }

    /// The keys of a record that may be names, and whether its fields are among them.
    pub fn keys_of_record(&self, record: RecordId) -> Option<(&Arc<Place>, bool)> {
        self.keys_of_records[record.0].as_ref().map(|(place, has_fields)| (place, *has_fields))
    }

    pub fn tag(&self, union: UnionId) -> Option<&Arc<Place>> {
        self.tags[union.0].as_ref()
    }
}

struct Walk<'a> {
    model: &'a Model,
    places: Places,
    queue: VecDeque<(NodeId, Arc<Place>)>,
    is_seen: Vec<bool>,
}

impl Walk<'_> {
    fn object(&mut self, node: NodeId, object: Object, holder: &Arc<Place>) {
        match object {
            Object::Map(values) => {
                self.places.keys_of_maps.insert(node, holder.child(Way::MapKeys));
                self.queue.push_back((values, holder.child(Way::MapValues)));
            }
            Object::Record(record) => self.record(record, holder),
            Object::Union(union, _) => self.union(union, holder),
        }
    }

    fn union(&mut self, id: UnionId, holder: &Arc<Place>) {
        if self.places.tags[id.0].is_some() {
            return;
        }
        let union = &self.model[id];
        self.places.tags[id.0] = Some(holder.child(Way::Property(union.tag.as_str().into())));
        union.bodies().for_each(|(_, body)| self.record(body.record, holder));
        let further = union.bodies().filter_map(|(_, body)| body.inner).chain(union.also);
        further.for_each(|other| self.union(other, holder));
    }

    fn record(&mut self, id: RecordId, holder: &Arc<Place>) {
        if std::mem::replace(&mut self.is_seen[id.0], true) {
            return;
        }
        let record = &self.model[id];
        let way = if record.is_tuple { Way::Position } else { Way::Property };
        let fields = record.fields.iter();
        self.queue.extend(fields.map(|it| (it.node, holder.child(way(it.key.as_str().into())))));
        self.queue.extend(record.others.map(|others| (others, holder.child(Way::MapValues))));
        let has_names = may_be_map(self.model, record);
        if has_names || record.others.is_some() {
            self.places.keys_of_records[id.0] = Some((holder.child(Way::MapKeys), has_names));
        }
    }
}

/// Whether the keys of a record may be names all the same. A few ids recur as fields do, in
/// `{"wood": 3, "stone": 1}`, and a lone table has too few objects to show that it is a map.
fn may_be_map(model: &Model, record: &Record) -> bool {
    let fields = &record.fields;
    let all_are =
        |kind| fields.iter().all(|it| model[it.node].count(kind) == model[it.node].definite());
    let keys: u64 = fields.iter().map(|field| field.count).sum();
    let is_sparse = 5 * keys <= 3 * record.count * fields.len() as u64;
    !record.is_tuple
        && fields.len() >= MIN_NAMES
        && ((is_sparse && Kind::DEFINITE.into_iter().any(all_are))
            || (record.count == 1 && all_are(Kind::Object)))
}
