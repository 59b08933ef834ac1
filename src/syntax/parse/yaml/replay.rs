//! Documents to the events of a parse.

use foldhash::HashMap;

use super::{Content, Documents, Extent, NO_NODE, Node, Origin, Recovered};
use crate::syntax::parse::{Scalar, Sink, Token};
use crate::syntax::{Kind, SyntaxError};

impl Recovered {
    /// Returns how many documents there are. A broken text gives no events.
    pub fn replay(&self, sink: &mut impl Sink) -> Result<usize, SyntaxError> {
        self.error.clone().map_or_else(|| Ok(replay(&self.documents, sink)), Err)
    }
}

fn replay(documents: &Documents, sink: &mut impl Sink) -> usize {
    let Documents { nodes, json, has_anchors } = documents;
    let token = |it: Extent, plain| Token {
        source: json,
        start: it.span().start,
        end: it.span().end,
        plain,
    };
    let written = (*has_anchors && !sink.takes_repeats()).then(|| written_texts(documents));
    let is_unique = |text: Extent| {
        written.as_ref().is_some_and(|all| all.get(&json[text.span()]).is_none_or(|&it| it < 2))
    };
    let (mut open, mut index) = (Vec::<(&Node, Kind)>::new(), 0);
    while let Some(node) = nodes.get(index) {
        // A repeat adds only what the file writes elsewhere too, so a slip in an anchor stays rare.
        let is_repeat = written.is_some() && node.origin == Origin::Repeated;
        if !(is_repeat && node.key.is_some_and(|key| key.is_copy && is_unique(key.json))) {
            node.key.inspect(|key| sink.key(token(key.json, key.is_plain)));
            match (node.content, node.content.kind()) {
                (Content::Scalar(Scalar::String), _) if is_repeat && is_unique(node.json) => {
                    sink.scalar(Scalar::Unknown, token(node.json, false));
                }
                (Content::Scalar(scalar), _) => {
                    sink.scalar(scalar, token(node.json, node.is_plain))
                }
                (_, Some(kind)) if !is_repeat => {
                    sink.open(kind, node.span.start as usize);
                    open.push((node, kind));
                }
                _ => sink.scalar(Scalar::Unknown, token(node.json, false)),
            }
        }
        index = if is_repeat { node.after as usize } else { index + 1 };
        while let Some((node, kind)) = open.pop_if(|(node, _)| node.after as usize <= index) {
            sink.close(kind, node.span.end as usize);
        }
    }
    nodes.iter().filter(|node| node.parent == NO_NODE).count()
}

/// How often each key and string is written.
fn written_texts(Documents { nodes, json, .. }: &Documents) -> HashMap<&str, usize> {
    let mut counts = HashMap::default();
    for node in nodes {
        let is_string = node.content == Content::Scalar(Scalar::String);
        let key = node.key.filter(|key| !key.is_copy).map(|key| key.json);
        let string = (is_string && node.origin == Origin::Written).then_some(node.json);
        for text in key.into_iter().chain(string) {
            *counts.entry(&json[text.span()]).or_default() += 1;
        }
    }
    counts
}
