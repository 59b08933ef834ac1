//! What the client can do, and what the server offers in return.

use tower_lsp::lsp_types::*;

use super::convert::{Encoding, path_of};

pub const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.tagwise");

#[derive(Clone, Copy, Debug, Default)]
pub struct ClientSupport {
    pub encoding: Encoding,
    /// Only a client that can be told to ask again may pull: an edit changes other files' findings.
    pub pulls: bool,
    pub watches_files: bool,
    pub has_configuration: bool,
    pub shows_progress: bool,
    pub refreshes_lenses: bool,
    pub applies_edits: bool,
    pub announces_saves: bool,
    pub prepares_renames: bool,
    pub takes_versioned_edits: bool,
    pub takes_action_literals: bool,
    pub takes_snippets: bool,
    pub takes_markdown: bool,
    /// The client's own JSON support reports syntax errors and validates the schemas that it knows.
    pub checks_json: bool,
    /// Another server does the same for YAML.
    pub checks_yaml: bool,
    pub wants_status: bool,
    /// The client shows what a command has done, from its result.
    pub shows_results: bool,
}

/// The folders that the client has opened, from the newest of the three fields that names any.
pub fn roots_of(params: &InitializeParams) -> Vec<Url> {
    let folders = params.workspace_folders.iter().flatten();
    let folders = Vec::from_iter(
        folders.map(|folder| folder.uri.clone()).filter(|uri| path_of(uri).is_some()),
    );
    if !folders.is_empty() {
        return folders;
    }
    #[expect(deprecated, reason = "some clients send nothing else")]
    let from_path = || Url::from_file_path(params.root_path.as_ref()?).ok();
    Vec::from_iter(params.root_uri.clone().or_else(from_path))
}

impl ClientSupport {
    pub fn of(params: &InitializeParams) -> Self {
        // The transport puts them all here, as the client wrote them.
        let all = params.capabilities.experimental.clone().unwrap_or_default();
        let has = |pointer: &str| {
            all.pointer(pointer).is_some_and(|value| value == true || value.is_object())
        };
        let offers = |pointer: &str, item: &str| {
            all.pointer(pointer)
                .and_then(|list| list.as_array())
                .is_some_and(|list| list.iter().any(|known| known == item))
        };
        let option = |name: &str| {
            params.initialization_options.as_ref().is_some_and(|options| options[name] == true)
        };
        let is = |name: &str| {
            params.client_info.as_ref().is_some_and(|info| info.name.eq_ignore_ascii_case(name))
        };
        let offered = all["general"]["positionEncodings"].as_array();
        let mut offered = offered.into_iter().flatten();
        Self {
            encoding: offered.find_map(|name| Encoding::named(name.as_str()?)).unwrap_or_default(),
            pulls: has("/textDocument/diagnostic")
                && (has("/workspace/diagnostics/refreshSupport")
                    || has("/workspace/diagnostic/refreshSupport"))
                && !option("pushDiagnostics")
                // Told to ask again, Neovim 0.12 does so only for the files that are not open.
                && !is("neovim"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration")
                && !option("ownWatcher")
                // Helix offers to watch, and then reports only the files that it writes itself.
                && !is("helix"),
            has_configuration: has("/workspace/configuration"),
            shows_progress: has("/window/workDoneProgress"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            applies_edits: has("/workspace/applyEdit"),
            announces_saves: has("/textDocument/synchronization/willSave"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
            takes_versioned_edits: has("/workspace/workspaceEdit/documentChanges")
                || offers("/workspace/workspaceEdit/resourceOperations", "create"),
            takes_action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            takes_snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            takes_markdown: offers("/textDocument/hover/contentFormat", "markdown"),
            checks_json: option("clientChecksJson"),
            checks_yaml: option("clientChecksYaml"),
            wants_status: option("statusNotifications"),
            shows_results: option("clientShowsResults"),
        }
    }

    pub fn offer(self, commands: &[&str]) -> ServerCapabilities {
        let pull = DiagnosticOptions {
            identifier: Some("tagwise".to_owned()),
            inter_file_dependencies: true,
            workspace_diagnostics: true,
            ..Default::default()
        };
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            will_save: Some(true),
            save: Some(true.into()),
            ..Default::default()
        };
        let folders = WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(OneOf::Left(true)),
        };
        let kinds = vec![CodeActionKind::QUICKFIX, CodeActionKind::SOURCE, FIX_ALL];
        let prepared = RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        };
        let actions = CodeActionOptions { code_action_kinds: Some(kinds), ..Default::default() };
        ServerCapabilities {
            position_encoding: Some(self.encoding.name()),
            text_document_sync: Some(sync.into()),
            diagnostic_provider: self.pulls.then_some(DiagnosticServerCapabilities::Options(pull)),
            completion_provider: Some(CompletionOptions {
                trigger_characters: Some(vec!["\"".to_owned(), ":".to_owned()]),
                ..Default::default()
            }),
            hover_provider: Some(true.into()),
            definition_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            rename_provider: Some(if self.prepares_renames {
                OneOf::Right(prepared)
            } else {
                OneOf::Left(true)
            }),
            code_action_provider: Some(if self.takes_action_literals {
                actions.into()
            } else {
                true.into()
            }),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
            execute_command_provider: Some(ExecuteCommandOptions {
                commands: commands.iter().map(|&name| name.to_owned()).collect(),
                ..Default::default()
            }),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                file_operations: None,
            }),
            ..Default::default()
        }
    }
}
