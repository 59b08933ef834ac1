//! Completion, hover and references.

use ropey::Rope;
use tower_lsp::lsp_types::*;

use crate::assist::{self, Completion, CompletionKind};
use crate::files::FilePath;
use crate::server::state::State;
use crate::syntax::{Form, Tree};
use crate::workspace::{Collection, Workspace};

/// References are looked for until there are this many.
const MAX_REFERENCES: usize = 2000;

/// A position in a document that belongs to a collection.
struct DocumentPosition<'a> {
    workspace: &'a Workspace,
    collection: &'a Collection,
    rope: Rope,
    tree: Tree<'a>,
    offset: usize,
}

fn at<T>(
    state: &State,
    place: &TextDocumentPositionParams,
    answer: impl FnOnce(DocumentPosition) -> Option<T>,
) -> Option<T> {
    let (path, workspace) = state.locate(&place.text_document.uri)?;
    let collection = workspace.collection_of(&path)?;
    let source = workspace.text(&path)?;
    let rope = state.rope_of(workspace, &path)?;
    let offset =
        source.text.floor_char_boundary(state.client.encoding.offset(&rope, place.position));
    answer(DocumentPosition {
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
        let range = state.client.encoding.range(&spot.rope, &span);
        let is_quoted = spot.tree.text()[span].starts_with('"');
        let item = |(rank, mut completion): (usize, Completion)| {
            completion.filter.retain(|character| is_quoted || character != '"');
            let item = completion_item(completion, range, state.client.takes_snippets);
            CompletionItem { sort_text: Some(format!("{rank:05}")), ..item }
        };
        Some(completions.into_iter().enumerate().map(item).collect::<Vec<_>>().into())
    })
}

fn completion_item(completion: Completion, range: Range, takes_snippets: bool) -> CompletionItem {
    let kind = match completion.kind {
        CompletionKind::TagValue => CompletionItemKind::ENUM_MEMBER,
        CompletionKind::Property => CompletionItemKind::PROPERTY,
        CompletionKind::Variant => CompletionItemKind::SNIPPET,
    };
    let (format, text) = if takes_snippets && completion.kind != CompletionKind::TagValue {
        (InsertTextFormat::SNIPPET, completion.insert.with_stops)
    } else {
        (InsertTextFormat::PLAIN_TEXT, completion.insert.plain)
    };
    CompletionItem {
        label: completion.label,
        kind: Some(kind),
        detail: Some(completion.detail),
        filter_text: Some(completion.filter),
        insert_text_format: Some(format),
        text_edit: Some(TextEdit::new(range, text).into()),
        ..Default::default()
    }
}

pub fn hover(state: &State, place: &TextDocumentPositionParams) -> Option<Hover> {
    at(state, place, |spot| {
        let (span, value) = assist::hover(&spot.collection.rules.model, &spot.tree, spot.offset)?;
        let kind =
            if state.client.takes_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        Some(Hover {
            contents: HoverContents::Markup(MarkupContent { kind, value }),
            range: Some(state.client.encoding.range(&spot.rope, &span)),
        })
    })
}

/// The objects of the variant whose tag is under the cursor, those of this document first.
pub fn references(state: &State, params: &ReferenceParams) -> Option<Vec<Location>> {
    let place = &params.text_document_position;
    at(state, place, |DocumentPosition { workspace, collection, tree, offset, .. }| {
        let model = &collection.rules.model;
        let (union, variant) = assist::variant_at(model, &tree, offset)?;
        let (own, _) = state.locate(&place.text_document.uri)?;
        let others = workspace
            .users(collection, collection.rules.key(union, Some(&variant.value)))
            .filter(|path| **path != own);
        let own_tag = tree.value_at(offset).map(|tag| tag.span());
        let left_out = own_tag.filter(|_| !params.context.include_declaration);
        let in_file = |path: &FilePath| -> Option<Vec<Location>> {
            let source = workspace.text(path)?;
            let tree = Tree::of(&source, Form::named_by(path));
            let mut spans = assist::occurrences(model, &tree, union, variant);
            spans.retain(|span| *path != own || Some(span) != left_out.as_ref());
            let rope = state.rope_with(path, &source);
            spans
                .iter()
                .take(MAX_REFERENCES)
                .map(|span| state.location(path, &rope, span))
                .collect()
        };
        let files = std::iter::once(&own).chain(others);
        Some(files.filter_map(in_file).flatten().take(MAX_REFERENCES).collect())
    })
}
