//! Completion of ids, and of names that recur and are defined elsewhere. There may be very many, so
//! they are matched against the typed text here and not by the editor.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::HashMap;
use serde_json::json;

use super::{Completion, CompletionKind};
use crate::assist::IdKnowledge;
use crate::check::index_of;
use crate::ids::{
    Column, Home, Mention, Run, Scope, Target, Way, folder_of, hash_of_text, integer, likeness,
    open_token, split_namespace,
};
use crate::syntax::{self, Cursor, Insertion, Kind, Snippet, Span, Tree, counted, printable};

const MAX_OFFERED: usize = 100;
/// Stands for the typed text, to find out what place that is at.
const PROBE: &str = "tagwise-probe";

pub struct Offers {
    pub all: Vec<Completion>,
    /// The name that they replace, if it is a token within a text.
    pub token: Option<Span>,
}

struct Offer<'a> {
    namespace: &'a str,
    text: &'a str,
    /// Where it is defined; `None` for a name that only recurs.
    file: Option<&'a str>,
    uses: u32,
}

/// `None` where neither ids nor recurring names belong. Those are looked for if `wants_names`.
pub fn offers(
    known: &IdKnowledge,
    cursor: &Cursor,
    offset: usize,
    wants_names: bool,
) -> Option<Offers> {
    let text = &known.source.text;
    let typed = text.get(cursor.span.start..offset)?;
    let token = open_token(typed, &text[offset..]).and_then(|(length, rest, close)| {
        let span = offset - length..offset + rest;
        let probe = Probe { span: span.clone(), text: [PROBE, close].concat(), is_token: true };
        let all = probe.offers(known, &text[span.start..offset], false, |text, _| {
            (text.to_owned(), Snippet::plain([text, close].concat()))
        })?;
        Some(Offers { all, token: Some(span) })
    });
    token.or_else(|| {
        let is_key = matches!(cursor.target, syntax::Target::Key { .. });
        (!matches!(cursor.target, syntax::Target::Text)).then_some(())?;
        let probe = Probe { span: cursor.span.clone(), text: cursor.probe(PROBE), is_token: false };
        let render = |text: &str, is_number: bool| {
            let value =
                integer(text).filter(|_| is_number).map_or(json!(text), |number| json!(number));
            (printable(&value.to_string()).into_owned(), cursor.render(Insertion::Literal(&value)))
        };
        let all =
            probe.offers(known, typed.trim_matches(['"', '\'']), wants_names && !is_key, render)?;
        Some(Offers { all, token: None })
    })
}

/// An edit that puts [`PROBE`] at the cursor.
struct Probe {
    span: Span,
    text: String,
    is_token: bool,
}

impl Probe {
    /// `render` gives the label and the text of a name, and is told whether ids here are numbers.
    fn offers(
        &self,
        known: &IdKnowledge,
        typed: &str,
        wants_names: bool,
        render: impl Fn(&str, bool) -> (String, Snippet),
    ) -> Option<Vec<Completion>> {
        let IdKnowledge { ids, rules, source, file, collection } = known;
        let text = [&source.text[..self.span.start], &self.text, &source.text[self.span.end..]];
        let source = source.with_text(text.concat());
        let tree = Tree::of(&source);
        let indexed = index_of(rules, &tree, (file, collection));
        let is_probe = |(run, it): &(&Run, Mention)| {
            it.text() == PROBE && run.brackets.is_some() == self.is_token
        };
        let (run, at) = indexed.index.all().find(is_probe)?;
        let own = ids.reference_at(run, at).map(|reference| &reference.targets[..]);
        let targets = own.unwrap_or(ids.targets_of_key(at.index, run));
        let column = ids.column(run.column);
        let mut offers = Vec::new();
        targets.iter().for_each(|target| add_ids(known, target, (at, column), typed, &mut offers));
        let node = rules.model.node_of(indexed.value(at)).map(|node| &rules.model[node]);
        let wants_names = wants_names && node.is_none_or(|node| node.count(Kind::String) > 0);
        let names = if wants_names { recurring(known, run, typed) } else { Vec::new() };
        (!targets.is_empty() || !names.is_empty()).then_some(())?;
        offers.extend(names);
        let is_number = indexed.span(run, at) == indexed.value(at).span()
            && node.is_some_and(|node| node.count(Kind::Number) > node.count(Kind::String));
        let completion = |offer: Offer| {
            let (label, insert) = render(&[offer.namespace, offer.text].concat(), is_number);
            let uses =
                if offer.uses > 0 { counted(offer.uses, "time") } else { "unused".to_owned() };
            let detail =
                offer.file.map_or(uses.clone(), |file| format!("{uses}; {}", printable(file)));
            Completion {
                kind: CompletionKind::Id,
                filter: label.clone(),
                label,
                detail,
                description: None,
                insert,
            }
        };
        Some(best(offers, typed, file).into_iter().map(completion).collect())
    }
}

fn add_ids<'a>(
    known: &'a IdKnowledge,
    target: &'a Target,
    (at, column): (Mention<'a>, Option<&Arc<Column>>),
    typed: &str,
    offers: &mut Vec<Offer<'a>>,
) {
    let has_namespace = |namespace: &&str| {
        let mut texts = column.into_iter().flat_map(|it| it.some_texts());
        typed.starts_with(namespace)
            || (!typed.contains(':') && texts.any(|it| it.starts_with(namespace)))
    };
    let namespace =
        target.namespaces.iter().map(|it| &**it).find(has_namespace).unwrap_or_default();
    let rest = typed.strip_prefix(namespace).unwrap_or(if namespace.starts_with(typed) {
        ""
    } else {
        typed
    });
    let mut add = |text: &'a str, file: &'a str| {
        if likeness(text, rest).is_some() {
            let hash = if namespace.is_empty() {
                hash_of_text(text)
            } else {
                hash_of_text(&[namespace, text].concat())
            };
            let uses = column.map_or(0, |column| column.uses_of(hash));
            offers.push(Offer { namespace, text, file: Some(file), uses });
        }
    };
    match &target.home {
        Home::Files(folder) => folder
            .texts(&known.ids.sources().files, &at.index.file)
            .for_each(|(text, path)| add(text, path)),
        Home::Column(ids, scope) => {
            let own = at.index.mentions_in(ids.key).filter(|id| id.holds_at(*scope, at));
            let names = ids.names().iter().take_while(|_| *scope == Scope::Collection);
            let others = names.map(|name| ids.first(name)).filter(|id| !id.is_in(at.index));
            let all = own.chain(others).filter(|id| target.takes_variant(id.variant()));
            all.for_each(|id| add(id.text(), &id.index.file));
        }
    }
}

/// The names that the collection has more than once under the same key, or in the typed namespace.
fn recurring<'a>(known: &'a IdKnowledge, run: &Run, typed: &str) -> Vec<Offer<'a>> {
    let key = run.place.properties().next();
    let has_namespace = split_namespace(&[typed, "x"].concat()).is_some();
    let has_same_key = |column: &Column| {
        column.place.properties().next() == key && column.place.way != Way::MapKeys
    };
    let is_alike = |column: &&Arc<Column>| {
        column.collection == *known.collection
            && column.brackets.is_none()
            && !known.ids.defines(column)
            && (has_namespace || has_same_key(column))
            && !column.has_integers()
    };
    let mut counts: HashMap<&str, u32> = HashMap::default();
    for column in known.ids.columns().filter(is_alike) {
        for name in column.names() {
            let text = column.first(name).text();
            if likeness(text, typed).is_some() && !text.contains(' ') {
                *counts.entry(text).or_default() += name.uses;
            }
        }
    }
    let repeated = counts.into_iter().filter(|&(_, uses)| uses > 1);
    repeated.map(|(text, uses)| Offer { namespace: "", text, file: None, uses }).collect()
}

/// By how well they match, then by nearness to `file`, and then by use.
fn best<'a>(mut offers: Vec<Offer<'a>>, typed: &str, file: &str) -> Vec<Offer<'a>> {
    let distance = |offer: &Offer| match offer.file {
        Some(own) if own == file => 0,
        Some(own) if folder_of(own) == folder_of(file) => 1,
        Some(_) => 2,
        None => 3,
    };
    let rank = |it: &Offer<'a>| {
        let rest = typed.strip_prefix(it.namespace).unwrap_or(typed);
        (likeness(it.text, rest), distance(it), Reverse(it.uses), it.text)
    };
    let mut ranked = Vec::from_iter(offers.drain(..).map(|offer| (rank(&offer), offer)));
    if ranked.len() > 2 * MAX_OFFERED {
        ranked.select_nth_unstable_by_key(2 * MAX_OFFERED, |(rank, _)| *rank);
        ranked.truncate(2 * MAX_OFFERED);
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    let mut seen = foldhash::HashSet::default();
    let distinct =
        ranked.into_iter().filter(|(_, it)| seen.insert([it.namespace, it.text].concat()));
    distinct.map(|(_, offer)| offer).take(MAX_OFFERED).collect()
}
