//! Completion, hover and references.

use ropey::Rope;
use tower_lsp::lsp_types::*;

use crate::assist::{self, Completion, CompletionKind};
use crate::server::state::State;
use crate::syntax::{Form, Tree};
use crate::workspace::{Collection, FilePath, Workspace};

/// References are looked for until there are this many.
const MAX_REFERENCES: usize = 2000;

/// A position in a document that belongs to a collection.
struct Spot<'a> {
    workspace: &'a Workspace,
    collection: &'a Collection,
    rope: Rope,
    tree: Tree<'a>,
    offset: usize,
}

fn at<T>(
    state: &State,
    place: &TextDocumentPositionParams,
    answer: impl FnOnce(Spot) -> Option<T>,
) -> Option<T> {
    let (path, workspace) = state.locate(&place.text_document.uri)?;
    let collection = workspace.collection_of(&path)?;
    let source = workspace.text(&path)?;
    let rope = state.rope_of(workspace, &path)?;
    let offset =
        source.text.floor_char_boundary(state.abilities.encoding.offset(&rope, place.position));
    answer(Spot {
        workspace,
        collection,
        rope,
        tree: Tree::of(&source, Form::named_by(&path)),
        offset,
    })
}

pub fn completion(state: &State, place: &TextDocumentPositionParams) -> Option<CompletionResponse> {
    at(state, place, |spot| {
        let (span, completions) =
            assist::complete(&spot.collection.rules.model, &spot.tree, spot.offset)?;
        let range = state.abilities.encoding.range(&spot.rope, &span);
        let takes_snippets = state.abilities.takes_snippets;
        let is_quoted = spot.tree.text()[span].starts_with('"');
        let item = |(rank, completion): (usize, Completion)| {
            let has_stops = takes_snippets && completion.kind != CompletionKind::TagValue;
            CompletionItem {
                label: completion.label,
                kind: Some(match completion.kind {
                    CompletionKind::TagValue => CompletionItemKind::ENUM_MEMBER,
                    CompletionKind::Property => CompletionItemKind::PROPERTY,
                    CompletionKind::Variant => CompletionItemKind::SNIPPET,
                }),
                detail: Some(completion.detail),
                sort_text: Some(format!("{rank:05}")),
                filter_text: Some(if is_quoted {
                    completion.filter
                } else {
                    completion.filter.replace('"', "")
                }),
                insert_text_format: Some(if has_stops {
                    InsertTextFormat::SNIPPET
                } else {
                    InsertTextFormat::PLAIN_TEXT
                }),
                text_edit: Some(
                    TextEdit::new(
                        range,
                        if has_stops {
                            completion.insert.with_stops
                        } else {
                            completion.insert.plain
                        },
                    )
                    .into(),
                ),
                ..Default::default()
            }
        };
        Some(completions.into_iter().enumerate().map(item).collect::<Vec<_>>().into())
    })
}

pub fn hover(state: &State, place: &TextDocumentPositionParams) -> Option<Hover> {
    at(state, place, |spot| {
        let (span, value) = assist::hover(&spot.collection.rules.model, &spot.tree, spot.offset)?;
        let kind = if state.abilities.takes_markdown {
            MarkupKind::Markdown
        } else {
            MarkupKind::PlainText
        };
        Some(Hover {
            contents: HoverContents::Markup(MarkupContent { kind, value }),
            range: Some(state.abilities.encoding.range(&spot.rope, &span)),
        })
    })
}

/// The objects of the variant whose tag is under the cursor, those of this document first.
pub fn references(state: &State, params: &ReferenceParams) -> Option<Vec<Location>> {
    let place = &params.text_document_position;
    at(state, place, |Spot { workspace, collection, tree, offset, .. }| {
        let model = &collection.rules.model;
        let (union, variant) = assist::variant_at(model, &tree, offset)?;
        let (own, _) = state.locate(&place.text_document.uri)?;
        let others = workspace
            .users(collection, collection.rules.key(union, Some(&variant.value)))
            .filter(|path| **path != own);
        let in_file = |path: &FilePath| {
            let uri = state.uri_of(path)?;
            let source = workspace.text(path)?;
            let mut spans = assist::occurrences(
                model,
                &Tree::of(&source, Form::named_by(path)),
                union,
                variant,
            );
            let own_tag = tree
                .value_at(offset)
                .map(|tag| tag.span())
                .filter(|_| *path == own && !params.context.include_declaration);
            spans.retain(|span| Some(span) != own_tag.as_ref());
            let rope = state.document_at(path).map_or_else(
                || Rope::from_str(&source.text),
                |(_, document)| document.rope.clone(),
            );
            Some(spans.into_iter().map(move |span| {
                Location::new(uri.clone(), state.abilities.encoding.range(&rope, &span))
            }))
        };
        Some(
            std::iter::once(&own)
                .chain(others)
                .filter_map(in_file)
                .flatten()
                .take(MAX_REFERENCES)
                .collect(),
        )
    })
}
