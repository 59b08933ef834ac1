//! The types and their variants as an indented outline, for people.

use std::cmp::Reverse;
use std::fmt::Write;

use foldhash::{HashMap, HashSet};

use super::CollectionRules;
use super::explanation::write_explanation;
use super::rows::{Row, aligned, bare, is_mixed, literal};
use crate::cli::output::{BOLD, DIM};
use crate::model::catalog::{Catalog, Key, Objects, Shape, Subject, Type, TypeId, Variants};
use crate::model::{Form, FoundForm};
use crate::syntax::{alternatives, counted, excerpt, listing, printable};

const SHOWN_PATHS: usize = 3;
/// How much is spelt out where no one place is asked for. Unions are always shown, and so are keys
/// with several types.
const SHOWN_TYPES: usize = 16;
const SHOWN_KEYS: usize = 24;
const SHOWN_CASES: usize = 8;
const SHOWN_VALUES_AT_A_PLACE: usize = 40;

pub fn text(collections: &[CollectionRules], explains: bool) -> String {
    let mut text = String::new();
    for collection in collections {
        let mut printer = Printer::new(collection, &mut text, false);
        printer.all_types();
        collection.references.write_text(&mut text);
        if explains {
            write_explanation(collection.catalog.model, &mut text);
            collection.references.write_refusals(&mut text);
        }
    }
    let models = || collections.iter().map(|collection| collection.catalog.model);
    let types: usize = collections.iter().map(|collection| collection.catalog.types.len()).sum();
    let unions: usize = models().map(|model| model.unions.len()).sum();
    let forms: usize = models().map(|model| model.found_forms.len()).sum();
    let references: usize = collections.iter().map(|it| it.references.taken.len()).sum();
    let found = [
        Some(counted(types, "type")),
        (unions > 0).then(|| counted(unions, "tagged union")),
        (forms > 0).then(|| format!("{} without a tag", counted(forms, "form"))),
        (references > 0).then(|| counted(references, "reference")),
    ];
    let hint = if unions == 0 && !explains { " No key is a tag; --explain says why." } else { "" };
    let found = listing(found.into_iter().flatten());
    text + &format!("{found} in {}.{hint}\n", counted(collections.len(), "collection"))
}

/// What goes at one place, in full.
pub fn text_at(collections: &[CollectionRules]) -> String {
    let mut text = String::new();
    for collection in collections {
        let mut printer = Printer::new(collection, &mut text, true);
        collection.catalog.subjects.iter().for_each(|subject| printer.subject(subject));
        collection.catalog.types.iter().for_each(|held| printer.one_type(held));
        collection.references.write_text(&mut text);
    }
    text.trim_end().to_owned() + "\n"
}

struct Printer<'a> {
    catalog: &'a Catalog<'a>,
    text: &'a mut String,
    shows_all: bool,
    /// The records that only one variant has, whose keys are listed with that variant's.
    inlined: HashMap<TypeId, &'a Objects<'a>>,
    shown_inline: HashSet<TypeId>,
}

impl<'a> Printer<'a> {
    fn new(collection: &'a CollectionRules, text: &'a mut String, shows_all: bool) -> Self {
        let CollectionRules { name, size, catalog, .. } = collection;
        let _ = writeln!(
            text,
            "{BOLD}{}{BOLD:#} {DIM}({}){DIM:#}\n",
            printable(name),
            counted(size.0, size.1)
        );
        let own = catalog
            .types
            .iter()
            .filter(|held| held.within.is_some() && held.objects.forms.is_empty());
        let inlined = own.map(|held| (held.id, &held.objects)).collect();
        Self { catalog, text, shows_all, inlined, shown_inline: HashSet::default() }
    }

    fn line(&mut self, depth: usize, line: &str) {
        let _ = writeln!(self.text, "{:1$}{line}", "", 2 * depth);
    }

    fn all_types(&mut self) {
        let catalog = self.catalog;
        for documents in catalog
            .subjects
            .iter()
            .filter(|it| !matches!(it.values.shapes[..], [(Shape::Named(_), _)]))
        {
            self.subject(documents);
        }
        let mut counts =
            Vec::from_iter(catalog.types.iter().map(|held| Reverse(held.objects.count)));
        counts.sort_unstable();
        let least = counts.get(SHOWN_TYPES).map(|count| count.0);
        let (mut shown, mut hidden) = (0, 0);
        for held in &catalog.types {
            let is_notable = !held.objects.unions.is_empty()
                || held.objects.keys.iter().any(|key| is_mixed(&key.values));
            if self.shown_inline.contains(&held.id) {
                continue;
            } else if is_notable
                || shown == 0
                || (shown < SHOWN_TYPES && least.is_none_or(|least| held.objects.count >= least))
            {
                shown += 1;
                self.one_type(held);
            } else {
                hidden += 1;
            }
        }
        if hidden > 0 {
            let more = counted(hidden, "more type");
            self.line(
                1,
                &format!("{DIM}and {more}, which --at and --format markdown show{DIM:#}\n"),
            );
        }
    }

    fn subject(&mut self, Subject { within, holders, count, values, conventions }: &Subject) {
        let amount = match (count, holders) {
            (Some(count), Some(holders)) => {
                format!(", in {count} of {}", counted(*holders, "object"))
            }
            (Some(count), None) => format!(", {}", counted(*count, "value")),
            (None, _) => String::new(),
        };
        let within = within.as_ref().map(|premise| format!(" where {premise}")).unwrap_or_default();
        self.line(1, &format!("{BOLD}{}{BOLD:#}{amount}{within}", self.catalog.notation(values)));
        conventions.iter().for_each(|convention| self.line(2, convention));
        let mixture = values.mixture(Some(&self.catalog.names));
        let usual = values
            .usual()
            .iter()
            .take(SHOWN_VALUES_AT_A_PLACE)
            .map(|(value, count)| (literal(value), *count));
        for (what, count) in mixture.into_iter().chain(usual) {
            self.line(2, &format!("{DIM}{count:>7}{DIM:#}  {what}"));
        }
        if let Some(more @ 1..) = values.usual().len().checked_sub(SHOWN_VALUES_AT_A_PLACE) {
            self.line(2, &format!("{DIM}and {}{DIM:#}", counted(more, "more value")));
        }
        self.text.push('\n');
    }

    fn one_type(&mut self, Type { id, paths, within, objects }: &'a Type) {
        let first = objects.unions.first().map(|variants| variants.union);
        let noun = if first.is_some_and(|union| union.is_tuple) { "array" } else { "object" };
        let count = objects.count.map_or_else(|| format!("{noun}s"), |count| counted(count, noun));
        let tag = first.map(|union| format!(", tag {BOLD}{}{BOLD:#}", union.tag_in_words()));
        let more = if paths.len() > SHOWN_PATHS { ", …" } else { "" };
        let paths = printable(&paths[..paths.len().min(SHOWN_PATHS)].join(", ")).into_owned();
        let within = within.as_ref().map(|premise| format!(" where {premise}")).unwrap_or_default();
        let name = self.catalog.names.full(*id);
        self.line(
            1,
            &format!(
                "{BOLD}{name}{BOLD:#}: {count}{} at {paths}{more}{within}",
                tag.unwrap_or_default()
            ),
        );
        self.objects(2, objects, None, true);
        self.text.push('\n');
    }

    /// Under the paper's algorithm, a variant shows only the keys that it `implies`.
    fn objects(
        &mut self,
        depth: usize,
        objects: &'a Objects,
        implies: Option<&[String]>,
        is_whole: bool,
    ) {
        let is_implied =
            |key: &&Key| implies.is_none_or(|all| all.iter().any(|own| key.name == Some(own)));
        let mut rows = Vec::new();
        let keys = Vec::from_iter(objects.keys.iter().filter(is_implied));
        let hidden = self.add_rows(&keys, if is_whole { None } else { Some("") }, &mut rows);
        aligned(&rows).for_each(|line| self.line(depth, &line));
        if hidden > 0 {
            self.line(depth, &format!("{DIM}and {}{DIM:#}", counted(hidden, "more key")));
        }
        objects.forms.iter().for_each(|found| self.form(depth, found));
        for (index, variants) in objects.unions.iter().enumerate() {
            if index > 0 || !is_whole {
                self.line(depth, &format!("tag {BOLD}{}{BOLD:#}", variants.union.tag_in_words()));
            }
            self.variants(depth + usize::from(index > 0 || !is_whole), variants);
        }
    }

    /// Adds a row for each of the commonest keys, and says how many others there are. Those of a
    /// variant have a `prefix`, and are followed by the keys of its own objects.
    fn add_rows(&mut self, keys: &[&'a Key], prefix: Option<&str>, rows: &mut Vec<Row>) -> usize {
        let mut ranked = Vec::from_iter(keys.iter().copied());
        ranked.sort_by_key(|key| (!key.is_required, Reverse(key.count)));
        let limit = if self.shows_all { usize::MAX } else { SHOWN_KEYS };
        let mut hidden = 0;
        for (rank, key) in ranked.into_iter().enumerate() {
            if rank >= limit && !is_mixed(&key.values) {
                hidden += 1;
                continue;
            }
            let name = prefix.unwrap_or_default().to_owned()
                + &key.name.map_or_else(|| "[key]".to_owned(), bare);
            rows.push(Row::new(self.catalog, &name, key));
            if let [(Shape::Named(id), _)] = key.values.shapes[..]
                && let Some(&inner) = self.inlined.get(&id).filter(|_| prefix == Some(""))
            {
                self.shown_inline.insert(id);
                hidden += self.add_rows(&Vec::from_iter(&inner.keys), Some(&(name + ".")), rows);
            }
        }
        hidden
    }

    fn variants(&mut self, depth: usize, Variants { union, all }: &'a Variants) {
        for (value, objects) in all {
            let variant = value.and_then(|value| union.variant(value));
            let name = value.map_or_else(|| "no tag".to_owned(), literal);
            let noun = if union.is_tuple { "array" } else { "object" };
            let count = objects
                .count
                .map(|count| format!(": {}", counted(count, noun)))
                .unwrap_or_default();
            if variant.is_some_and(|variant| !variant.has_rule) {
                self.line(depth, &format!("{BOLD}{name}{BOLD:#}{count}, {DIM}no rule{DIM:#}"));
                continue;
            }
            self.line(depth, &format!("{BOLD}{name}{BOLD:#}{count}"));
            self.objects(
                depth + 1,
                objects,
                variant.and_then(|it| it.exactly_implied.as_deref()),
                false,
            );
        }
    }

    fn form(&mut self, depth: usize, found: &FoundForm) {
        let model = self.catalog.model;
        self.line(depth, &model.form_in_words(found));
        let cases =
            if matches!(found.form, Form::Values(_)) { model.cases(found) } else { Vec::new() };
        let limit = if self.shows_all { usize::MAX } else { SHOWN_CASES };
        for case in cases.iter().take(limit) {
            let allowed = alternatives(case.implies.iter().map(|text| excerpt(text)));
            self.line(
                depth + 1,
                &format!("{} {DIM}({}){DIM:#}: {allowed}", excerpt(case.names[0]), case.count),
            );
        }
        if cases.len() > limit {
            self.line(
                depth + 1,
                &format!("{DIM}and {}{DIM:#}", counted(cases.len() - limit, "more value")),
            );
        }
    }
}
