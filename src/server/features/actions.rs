//! Code actions: the fixes of findings, and what can be done about the collection's schema.

use ropey::Rope;
use serde_json::json;
use tower_lsp::lsp_types::*;

use super::commands::{
    APPLY_FIX, Fix, GENERATE, LINK_IN_SETTINGS, RECORD_EXCEPTION, REPORT_FIXES, UNDO, UPDATE,
};
use super::diagnostics::diagnostic;
use crate::check::{Code, Finding, Safety};
use crate::config::{CONFIG_FILE, exception_keys};
use crate::files::{FilePath, has_yaml_extension, relative};
use crate::server::capabilities::{ClientSupport, FIX_ALL};
use crate::server::convert::names_a_file;
use crate::server::state::State;
use crate::syntax::{Edit, Tree, counted, edit, listing, printable};
use crate::workspace::authoring::{has_schema, link_in_file};
use crate::workspace::{Collection, Fixed, Repair, Workspace};

pub fn actions(state: &State, params: &CodeActionParams) -> Option<CodeActionResponse> {
    let uri = &params.text_document.uri;
    let (path, workspace) = state.locate(uri).filter(|(path, it)| !it.only_teaches(path))?;
    let rope = state.rope_of(workspace, &path)?;
    let encoding = state.client.encoding;
    let start = encoding.offset(&rope, params.range.start);
    let end = encoding.offset(&rope, params.range.end);
    let schema_commands = workspace
        .collection_for(&path)
        .map(|collection| schema_commands(workspace, collection, uri))
        .unwrap_or_default();

    let findings = workspace
        .reports(&path)
        .filter(|_| workspace.is_checked(&path))
        .flat_map(|report| &report.findings);
    let mut actions = Vec::new();
    for finding in findings.filter(|finding| finding.span.start <= end && start <= finding.span.end)
    {
        let diagnostics = Some(vec![diagnostic(state, &rope, finding)]);
        let fixes = quick_fixes(state, uri, &rope, finding, &schema_commands).into_iter();
        actions.extend(fixes.map(|fix| CodeAction {
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: diagnostics.clone(),
            ..fix
        }));
    }
    let is_wanted = |kind: &CodeActionKind| {
        let kind = kind.as_str();
        params
            .context
            .only
            .as_ref()
            .is_none_or(|only| only.iter().any(|wanted| kind.starts_with(wanted.as_str())))
    };
    actions.retain(|_| is_wanted(&CodeActionKind::QUICKFIX));
    if is_wanted(&FIX_ALL) {
        // Editors ask by themselves when they save, and some do not say so.
        let fixed = match params.context.trigger_kind {
            Some(CodeActionTriggerKind::INVOKED) => workspace.fix(&path, Safety::SafeOnly),
            _ => workspace.fix_new(&path),
        };
        let name = relative(workspace.root(), &path);
        actions.extend(fixed.map(|fixed| fix_all(state, uri, &rope, &name, &fixed)));
    }
    let undo = state.changes.last_key_value().map(|(number, change)| {
        Command::new(
            format!("Undo {}", printable(&change.title)),
            UNDO.to_owned(),
            Some(vec![json!(uri), json!({ "change": number })]),
        )
    });
    for action in schema_commands
        .into_iter()
        .chain(undo)
        .map(by_command)
        .chain(links(state, workspace, &path, uri, &rope))
    {
        let action = CodeAction { kind: Some(CodeActionKind::SOURCE), ..action };
        if is_wanted(&CodeActionKind::SOURCE)
            && actions.iter().all(|known| known.title != action.title)
        {
            actions.push(action);
        }
    }
    let in_clients_terms = |action: CodeAction| match state.client.takes_action_literals {
        true => Some(action.into()),
        false => as_command(state, uri, action).map(CodeActionOrCommand::Command),
    };
    Some(actions.into_iter().filter_map(in_clients_terms).collect())
}

fn as_command(state: &State, uri: &Url, action: CodeAction) -> Option<Command> {
    let Some(edit) = action.edit else { return action.command };
    let version = state.documents.get(uri).map(|document| document.version);
    let report = action.command.and_then(|command| command.arguments?.pop());
    let message = report.and_then(|message| Some(message.as_str()?.to_owned()));
    let arguments =
        vec![json!(uri), json!(Fix { title: action.title.clone(), version, edit, message })];
    let command = Command::new(action.title, APPLY_FIX.to_owned(), Some(arguments));
    state.client.applies_edits.then_some(command)
}

/// An edit, and a command that says afterwards what it has changed.
fn fix_all(state: &State, uri: &Url, rope: &Rope, name: &str, fixed: &Fixed) -> CodeAction {
    let slips = counted(fixed.repairs.len(), "slip");
    let describe =
        |Repair { line, description, .. }: &Repair| format!("{description} on line {line}");
    let message =
        format!("Fixed {slips} in {name}: {}.", listing(fixed.repairs.iter().map(describe)));
    let title = format!("Fix {slips} in this file");
    let report = Command::new(
        title.clone(),
        REPORT_FIXES.to_owned(),
        Some(vec![json!(uri), json!(message)]),
    );
    let lines = edit::between(&fixed.before.text, &fixed.after);
    let edits = Vec::from_iter(lines.into_iter().map(|edit| trimmed(edit, &fixed.before.text)));
    CodeAction {
        kind: Some(FIX_ALL),
        command: Some(report),
        ..by_edit(state, uri, rope, title, &edits)
    }
}

/// An edit without what it leaves the same at its ends, so that the cursor stays where it is.
fn trimmed(Edit { span, text: new }: Edit, source: &str) -> Edit {
    let old = &source[span.clone()];
    let same = |pair: &(char, char)| pair.0 == pair.1;
    let length = |pair: (char, char)| pair.0.len_utf8();
    let start: usize = old.chars().zip(new.chars()).take_while(same).map(length).sum();
    let ends = old[start..].chars().rev().zip(new[start..].chars().rev());
    let end: usize = ends.take_while(same).map(length).sum();
    Edit::replace(span.start + start..span.end - end, &new[start..new.len() - end])
}

fn quick_fixes(
    state: &State,
    uri: &Url,
    rope: &Rope,
    finding: &Finding,
    schema_commands: &[Command],
) -> Vec<CodeAction> {
    let mut actions: Vec<CodeAction> = (finding.fixes.iter().enumerate())
        .map(|(rank, fix)| CodeAction {
            is_preferred: Some(rank == 0),
            ..by_edit(state, uri, rope, fix.title.clone(), &fix.edits)
        })
        .collect();
    if let Some(exception) = exception_keys(finding).filter(|_| names_a_file(uri)) {
        let title = format!("This is intended: record an exception in {CONFIG_FILE}");
        actions.push(by_command(Command::new(
            title,
            RECORD_EXCEPTION.to_owned(),
            Some(vec![json!(uri), exception]),
        )));
    }
    if matches!(finding.code, Code::Schema | Code::StaleSchema) {
        actions.extend(schema_commands.iter().cloned().map(by_command));
    }
    actions
}

/// Generate if the collection has no schema, and else update. Leaving suspects out comes first.
pub fn schema_commands(workspace: &Workspace, collection: &Collection, uri: &Url) -> Vec<Command> {
    if !workspace.root().is_dir() || collection.rules.model.is_empty() {
        return Vec::new();
    }
    let (verb, command) =
        if has_schema(workspace, collection) { ("Update", UPDATE) } else { ("Generate", GENERATE) };
    let title = format!("{verb} schema for {}", printable(&collection.name));
    let command = |title: String, admits: bool| {
        Command::new(
            title,
            command.to_owned(),
            Some(vec![json!(uri), json!({ "admitSuspects": admits })]),
        )
    };
    let mut commands = match workspace.suspect_count(collection) {
        0 => vec![command(title.clone(), false)],
        count => {
            let suspects = counted(count, "suspect object");
            vec![
                command(format!("{title}, leaving out {suspects}"), false),
                command(format!("{title}, admitting {suspects}"), true),
            ]
        }
    };
    if verb == "Generate" && !workspace.config().schema_options().tight {
        let arguments = Some(vec![json!(uri), json!({ "admitSuspects": false, "tight": true })]);
        let title = format!("Generate tight schema for {}", printable(&collection.name));
        commands.push(Command::new(title, GENERATE.to_owned(), arguments));
    }
    // Other tools know of no link for YAML but that in each file.
    if verb == "Generate" && has_yaml_extension(uri.path().as_ref()) {
        let arguments =
            Some(vec![json!(uri), json!({ "admitSuspects": false, "linkFiles": true })]);
        commands.push(Command::new(
            format!("{title}, and link it in each file"),
            GENERATE.to_owned(),
            arguments,
        ));
    }
    commands
}

/// The links that other tools read.
fn links(
    state: &State,
    workspace: &Workspace,
    path: &FilePath,
    uri: &Url,
    rope: &Rope,
) -> Vec<CodeAction> {
    let collection = workspace
        .collection_of(path)
        .filter(|collection| has_schema(workspace, collection) && names_a_file(uri));
    let Some(schema) = collection
        .and_then(|collection| collection.schema.as_ref())
        .filter(|_| !workspace.has_link(path))
    else {
        return Vec::new();
    };
    let in_document = || {
        let source = workspace.text(path)?;
        let edits = link_in_file(&Tree::of(&source), path, schema);
        let title = "Link this file to its schema with \"$schema\"".to_owned();
        (!edits.is_empty()).then(|| by_edit(state, uri, rope, title, &edits))
    };
    let title = "Link the collection to its schema in .vscode/settings.json".to_owned();
    let is_unknown =
        !state.client_schemas.has(workspace.root(), schema) && !has_yaml_extension(path);
    let in_settings = is_unknown.then(|| {
        by_command(Command::new(title, LINK_IN_SETTINGS.to_owned(), Some(vec![json!(uri)])))
    });
    in_document().into_iter().chain(in_settings).collect()
}

fn by_command(command: Command) -> CodeAction {
    CodeAction { title: command.title.clone(), command: Some(command), ..Default::default() }
}

fn by_edit(state: &State, uri: &Url, rope: &Rope, title: String, edits: &[Edit]) -> CodeAction {
    let version = state.documents.get(uri).map(|document| document.version);
    let edit = workspace_edit(
        &state.client,
        vec![(uri.clone(), version, state.client.encoding.text_edits(rope, edits))],
    );
    CodeAction { title, edit: Some(edit), ..Default::default() }
}

/// The edits of some documents. The client refuses them if one has moved on from its version,
/// where it can tell.
pub fn workspace_edit(
    client: &ClientSupport,
    all: Vec<(Url, Option<i32>, Vec<TextEdit>)>,
) -> WorkspaceEdit {
    if !client.takes_versioned_edits {
        return WorkspaceEdit::new(all.into_iter().map(|(uri, _, edits)| (uri, edits)).collect());
    }
    let changes = all.into_iter().map(|(uri, version, edits)| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits.into_iter().map(OneOf::Left).collect(),
    });
    WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(changes.collect())),
        ..Default::default()
    }
}
