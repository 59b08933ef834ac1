//! Builds a tree from the events of the JSON parser.

use super::{NO_PARENT, Node, Tree};
use crate::syntax::parse::{Laxity, Scalar, Sink, Token};
use crate::syntax::{Kind, Problem, Span, Syntax, SyntaxError};

impl<'a> Tree<'a> {
    pub(super) fn parse_json(text: &'a str, syntax: Syntax, undecoded: &[SyntaxError]) -> Self {
        let mut builder = Builder {
            nodes: Vec::with_capacity(text.len().min(1 << 24) / 24),
            current: NO_PARENT,
            key: Key::default(),
            error: None,
            non_finite: Vec::new(),
            laxities: Vec::new(),
        };
        let mut errors = Vec::new();
        let mut undecoded = undecoded.iter().peekable();
        for span in syntax.units(text) {
            let first = builder.nodes.len();
            let count = syntax.parse_json(text, span.clone(), &mut builder).unwrap_or_default();
            let empty = SyntaxError { span: 0..0, problem: Problem::Empty };
            let error = (undecoded.next_if(|error| error.span.start < span.end).cloned())
                .or(builder.error.take())
                .or((count == 0 && syntax != Syntax::JsonLines).then_some(empty));
            builder.error = None;
            if let Some(error) = error {
                errors.push(error);
                let roots = builder.nodes[first..].iter_mut().filter(|n| n.parent == NO_PARENT);
                roots.for_each(|root| root.broken = true);
            }
        }
        let Builder { nodes, non_finite, laxities, .. } = builder;
        Self { nodes, errors, non_finite, laxities, ..Self::empty(text, syntax) }
    }
}

/// The key of the value that comes next.
#[derive(Default)]
struct Key {
    start: usize,
    end: usize,
    plain: bool,
}

struct Builder {
    nodes: Vec<Node>,
    current: u32,
    key: Key,
    error: Option<SyntaxError>,
    non_finite: Vec<u32>,
    laxities: Vec<(Laxity, Span)>,
}

impl Builder {
    #[inline(always)]
    fn push(&mut self, kind: Option<Kind>, start: usize, end: usize, is_plain: bool) {
        let key = std::mem::take(&mut self.key);
        self.nodes.push(Node {
            kind,
            broken: false,
            has_plain_key: key.plain,
            is_plain,
            start: start as u32,
            end: end as u32,
            key_start: key.start as u32,
            key_end: key.end as u32,
            parent: self.current,
            after: self.nodes.len() as u32 + 1,
        });
    }
}

impl Sink for Builder {
    const RECOVERS: bool = true;

    fn open(&mut self, kind: Kind, at: usize) {
        self.push(Some(kind), at, at, false);
        self.current = self.nodes.len() as u32 - 1;
    }

    fn close(&mut self, _: Kind, end: usize) {
        let after = self.nodes.len() as u32;
        let node = &mut self.nodes[self.current as usize];
        (node.end, node.after) = (end as u32, after);
        self.current = node.parent;
    }

    fn key(&mut self, Token { start, end, plain, .. }: Token) {
        self.key = Key { start, end, plain };
    }

    #[inline(always)]
    fn scalar(&mut self, scalar: Scalar, token: Token) {
        self.push(scalar.kind(), token.start, token.end, token.plain);
    }

    fn non_finite(&mut self, _: usize) {
        self.non_finite.push(self.nodes.len() as u32);
    }

    fn laxity(&mut self, laxity: Laxity, span: Span) {
        self.laxities.push((laxity, span));
    }

    fn error(&mut self, error: SyntaxError) {
        self.error.get_or_insert(error);
        let mut index = self.current;
        while let Some(node) = self.nodes.get_mut(index as usize).filter(|node| !node.broken) {
            node.broken = true;
            index = node.parent;
        }
    }
}
