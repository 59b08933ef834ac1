//! What few other objects at a place do. An anomaly is not yet a mistake.

use std::borrow::Cow;

use super::forms::FormAnomaly;
use super::respelling::Respelling;
use super::rules::SharedKey;
use crate::check::AnomalyKey;
use crate::check::conventions::OddLook;
use crate::check::judge::Evidence;
use crate::model::{Field, NodeId, RecordId, Union, UnionId, Variant};
use crate::syntax::{Kind, Value};

/// The anomalies of a tagged object or of a root, down to the next tagged objects.
pub struct Case<'a> {
    pub object: Value<'a>,
    pub tagged: Option<Tagged<'a>>,
    pub anomalies: Vec<Anomaly<'a>>,
}

#[derive(Clone, Copy)]
pub struct Tagged<'a> {
    pub id: UnionId,
    pub union: &'a Union,
    /// `None` for a value that the model has not seen, or for no value.
    pub variant: Option<&'a Variant>,
}

/// An object, and the record that it is compared with.
#[derive(Clone, Copy)]
pub struct Holder<'a> {
    pub object: Value<'a>,
    pub record: RecordId,
    /// Whether the record describes the objects of the case's variant alone.
    pub is_implied: bool,
}

#[derive(Clone)]
pub struct Anomaly<'a> {
    pub key: AnomalyKey,
    pub kind: AnomalyKind<'a>,
    /// The odd value, or the object that lacks something.
    pub at: Value<'a>,
    pub holder: Option<Holder<'a>>,
    /// The object that the holder lies in.
    pub outer: Option<Holder<'a>>,
    /// The keys from the case's object down to the property, without the names of maps.
    pub keys: Vec<Cow<'a, str>>,
}

#[derive(Clone, Copy)]
pub enum AnomalyKind<'a> {
    Missing(&'a Field),
    Key,
    /// The value is not of a kind that this node has. A wrong `element` makes the whole array so.
    Shape {
        node: NodeId,
        element: (NodeId, Kind),
    },
    Misspelt(Respelling<'a>, NodeId),
    Invented(NodeId),
    Tag(Respelling<'a>),
    Untagged(Evidence),
    /// The object breaks a form that has no tag.
    Form(FormAnomaly<'a>, Evidence),
    /// The object is of a new variant, and lacks a key that the other variants have.
    Unshared(&'a SharedKey),
    /// The value breaks a convention of its node, or of the values there that lie beside one like this.
    Look(OddLook<'a>, NodeId, Option<Value<'a>>),
}

impl<'a> Anomaly<'a> {
    pub fn name(&self) -> &str {
        self.keys.last().map_or("", |key| key)
    }

    pub fn is_missing(&self) -> bool {
        self.missing().is_some()
    }

    pub fn missing(&self) -> Option<&'a Field> {
        match self.kind {
            AnomalyKind::Missing(field)
            | AnomalyKind::Form(
                FormAnomaly::Apart { field, .. } | FormAnomaly::Unwaived { field, .. },
                _,
            ) => Some(field),
            _ => None,
        }
    }

    pub fn is_look(&self) -> bool {
        matches!(self.kind, AnomalyKind::Look(..))
    }

    pub fn is_key(&self) -> bool {
        matches!(self.kind, AnomalyKind::Key)
    }

    pub fn is_shape(&self) -> bool {
        matches!(self.kind, AnomalyKind::Shape { .. })
    }

    /// Whether it is one of `object`'s own, and not of an object inside.
    pub fn is_of(&self, object: Value) -> bool {
        self.holder.is_some_and(|holder| holder.object == object)
    }
}
