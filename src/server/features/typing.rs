//! Completion and hover.

use serde_json::json;
use tower_lsp::lsp_types::*;

use super::plain;
use super::position::at;
use crate::assist::{self, Completion, CompletionKind};
use crate::server::state::State;

pub fn completion(
    state: &State,
    params: &TextDocumentPositionParams,
) -> Option<CompletionResponse> {
    at(state, params, |spot| {
        let found = assist::complete(&spot.knowledge(state), &spot.tree, spot.offset)?;
        let range_of = |span| state.client.encoding.range(&spot.rope, &span);
        let (text, range) = (spot.tree.text(), range_of(found.span.clone()));
        let extra = state.client.encoding.text_edits(&spot.rope, &found.extra_edits);
        let extra = (!extra.is_empty()).then_some(extra);
        // A client that replaces only up to the cursor must know what else is to go.
        let rest = text.get(spot.offset..found.span.end).filter(|rest| !rest.is_empty());
        let item = |(rank, completion): (usize, Completion)| CompletionItem {
            // This sorts before the quotes that other providers' labels start with.
            sort_text: Some(format!("!{rank:05}")),
            filter_text: Some(completion.filter.clone()),
            additional_text_edits: extra.clone(),
            data: rest.map(|rest| json!({ "replacesAfterCursor": rest })),
            ..completion_item(completion, range, state.client.takes_snippets)
        };
        let items = Vec::from_iter(found.all.into_iter().enumerate().map(item));
        Some(match found.is_incomplete {
            true => CompletionList { is_incomplete: true, items }.into(),
            false => items.into(),
        })
    })
}

fn completion_item(completion: Completion, range: Range, takes_snippets: bool) -> CompletionItem {
    let kind = match completion.kind {
        CompletionKind::Value => CompletionItemKind::ENUM_MEMBER,
        CompletionKind::Id => CompletionItemKind::REFERENCE,
        CompletionKind::Property => CompletionItemKind::PROPERTY,
        CompletionKind::Variant => CompletionItemKind::SNIPPET,
    };
    let (format, mode, text) = match takes_snippets && completion.insert.stops > 0 {
        true => (
            InsertTextFormat::SNIPPET,
            InsertTextMode::ADJUST_INDENTATION,
            completion.insert.with_stops,
        ),
        false => (InsertTextFormat::PLAIN_TEXT, InsertTextMode::AS_IS, completion.insert.plain),
    };
    CompletionItem {
        label: completion.label,
        kind: Some(kind),
        detail: Some(completion.detail),
        documentation: completion.description.map(Documentation::String),
        insert_text_format: Some(format),
        insert_text_mode: text.contains('\n').then_some(mode),
        text_edit: Some(TextEdit::new(range, text).into()),
        ..Default::default()
    }
}

pub fn hover(state: &State, params: &TextDocumentPositionParams) -> Option<Hover> {
    at(state, params, |spot| {
        let thing = spot.id().filter(|it| !it.is_definition).and_then(|it| {
            Some((it.span, spot.workspace.navigator().describe(&it.id, &spot.file)?))
        });
        let place = assist::hover(&spot.knowledge(state), &spot.tree, spot.offset);
        let (span, markdown) = match (thing, place) {
            (Some((span, thing)), Some((_, place))) => (span, format!("{thing}\n\n{place}")),
            (thing, place) => thing.or(place)?,
        };
        let (kind, value) = match state.client.takes_markdown {
            true => (MarkupKind::Markdown, markdown),
            false => (MarkupKind::PlainText, plain::text_of(&markdown)),
        };
        Some(Hover {
            contents: HoverContents::Markup(MarkupContent { kind, value }),
            range: Some(state.client.encoding.range(&spot.rope, &span)),
        })
    })
}
