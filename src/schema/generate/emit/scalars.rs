//! The keywords for everything but objects, tuples and the elements of arrays.

use serde_json::{Value, json};

use super::{Emitter, Scope};
use crate::model::{FEW, Node, Vocabulary};
use crate::relation::View;
use crate::schema::generate::tags::one_or_many;
use crate::schema::generate::{Keywords, keywords, tight};
use crate::syntax::Kind;

impl Emitter<'_> {
    pub(super) fn scalars(&self, node: &Node, scope: Scope, has_tuple: bool) -> Keywords {
        let has_integers =
            self.caution.trusts_integers(node) && node.count(Kind::Number) == node.definite();
        let name =
            |kind: Kind| if kind == Kind::Number && has_integers { "integer" } else { kind.name() };
        let kinds =
            [Kind::Array, Kind::String, Kind::Number, Kind::Boolean, Kind::Null].into_iter();
        let kinds =
            kinds.filter(|&kind| node.count(kind) > 0 && !(kind == Kind::Array && has_tuple));
        let types = Vec::from_iter(kinds.map(name));
        let mut schema = Keywords::new();
        if !types.is_empty() {
            schema.insert("type".to_owned(), one_or_many(&types));
        }
        let listed = if node.count(Kind::String) == node.definite() {
            self.strings(node, scope)
        } else {
            self.constant(node)
        };
        match listed {
            Some((values, true)) => schema.extend(self.only(values, node.count(Kind::Null) > 0)),
            Some((values, false)) => drop(schema.insert("examples".to_owned(), values.into())),
            None if node.count(Kind::String) == 0 => {}
            None => match node.format.filter(|_| node.counts_at_path[Kind::String] > 1) {
                Some(format) => drop(schema.insert("format".to_owned(), format.name().into())),
                None => schema.extend(tight::pattern(node)),
            },
        }
        schema
    }

    fn only(&self, mut values: Vec<Value>, may_be_null: bool) -> Keywords {
        values.extend(may_be_null.then_some(Value::Null));
        keywords(match &values[..] {
            [constant] if self.options.tight => json!({ "const": constant }),
            _ => json!({ "enum": values }),
        })
    }

    /// The strings to list, and whether no others are allowed. A variant's own come before those
    /// of its path.
    fn strings(&self, node: &Node, scope: Scope) -> Option<(Vec<Value>, bool)> {
        let at_path =
            node.strings.as_deref().filter(|all| all.total == node.counts_at_path[Kind::String]);
        let own = node.own_strings.as_deref().filter(|own| {
            let count = node.stated_counts().map(|counts| counts[Kind::String]);
            scope == Scope::Everything && (at_path.is_some() || count == Some(own.total))
        });
        let sets = || own.into_iter().chain(at_path);
        let listed = |strings: &Vocabulary| strings.iter().map(|(text, _)| json!(text)).collect();
        let is_closed = |strings: &&Vocabulary| {
            (self.options.has_enums() && strings.is_small_set())
                || (self.options.tight && tight::is_closed(strings))
        };
        if let Some(closed) = sets().find(is_closed) {
            return Some((listed(closed), true));
        }
        let is_constant = |strings: &Vocabulary| strings.len() == 1 && strings.total > FEW;
        sets().find(|strings| strings.is_small_set() || is_constant(strings))?;
        Some((listed(sets().next()?), false))
    }

    /// The one number or boolean that a path has. A flag that is only ever set may yet be cleared.
    fn constant(&self, node: &Node) -> Option<(Vec<Value>, bool)> {
        let [(value, count)] = node.literals.as_deref()? else { return None };
        let is_fixed = self.options.tight
            && value.kind == Kind::Number
            && tight::has_stopped_growing([], *count);
        Some((vec![value.to_json()], is_fixed))
    }

    pub(super) fn lengths(&self, node: &Node, scope: Scope) -> Keywords {
        let own = node.own_lengths.as_deref().filter(|_| scope == Scope::Everything);
        let at_path = node.view(View::ArrayLength).filter(|_| scope != Scope::Unions);
        let mut bounds = own.into_iter().chain(at_path).map(tight::lengths);
        bounds.find(|bounds| !bounds.is_empty()).unwrap_or_default()
    }
}
