//! The protocol's handlers. Each enqueues before its first `await`, which keeps messages in order.

use std::sync::OnceLock;
use std::time::Duration;

use serde_json::Value;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::capabilities::{ClientSupport, roots_of};
use super::convert::path_of;
use super::event_loop::{Inbox, Until};
use super::features::ids::{IdSearch, SymbolSearch};
use super::features::names::{NameSearch, Rename};
use super::features::{actions, commands, names, overview, pull, typing};
use super::outbox::{Outbox, inert};
use super::output::Output;
use super::spawn_parallel;
use super::state::State;
use super::transport::exit_with_parent;
use crate::files::contained;
use crate::workspace::authoring::IsCancelled;

/// How long a request waits for the analysis: while typing, when asked for, and when it must.
const BRIEFLY: Duration = Duration::from_millis(150);
const A_WHILE: Duration = Duration::from_millis(600);
const PATIENTLY: Duration = Duration::from_secs(120);
/// The protocol's code for a request that was understood and could not be done.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

pub struct Backend {
    inbox: Inbox,
    output: Output,
    /// The folders and options of `initialize`, which are acted on once the client is ready.
    start: OnceLock<(Vec<Url>, Value)>,
}

impl Backend {
    pub fn new(client: Client, output: Output) -> Self {
        Self { inbox: Inbox::start(Outbox::new(client)), output, start: OnceLock::new() }
    }

    fn change(&self, step: impl FnOnce(&mut State) + Send + 'static) {
        self.inbox.post(|server| step(&mut server.state));
    }

    async fn ask<T: Send + 'static>(
        &self,
        until: Until,
        patience: Duration,
        answer: impl FnOnce(&State) -> T + Send + 'static,
    ) -> Result<T> {
        let (reply, answered) = oneshot::channel();
        self.inbox.request(until, patience, move |server| {
            // A cancelled request has nobody waiting.
            if !reply.is_closed() {
                // What changes after this answer must be reported as a change, and nothing before
                // it.
                server.publish();
                let _ = reply.send(answer(&server.state));
            }
        });
        answered.await.map_err(|_| Error::internal_error())
    }

    async fn read<T: Send + 'static>(
        &self,
        answer: impl FnOnce(&State) -> T + Send + 'static,
    ) -> Result<T> {
        self.ask(Until::Now, Duration::ZERO, answer).await
    }

    pub async fn unions(&self) -> Result<Value> {
        let listing = self.ask(Until::Idle, PATIENTLY, |state| overview::Listing::new(state, None));
        let listing = listing.await?;
        off_loop(move |is_cancelled| listing.to_json(is_cancelled)).await
    }

    pub async fn types(&self, params: TypesParams) -> Result<Value> {
        let Some(uri) = params.uri else {
            return self.ask(Until::Idle, PATIENTLY, overview::collections).await;
        };
        let listing = self
            .ask(Until::Idle, PATIENTLY, move |state| overview::Listing::new(state, Some(&uri)));
        let listing = listing.await?;
        off_loop(move |is_cancelled| listing.types_to_json(is_cancelled)).await
    }
}

#[derive(serde::Deserialize)]
pub struct TypesParams {
    /// A document of the collection whose types are wanted.
    uri: Option<Url>,
}

/// Does long work on other threads. Cancelling the request drops this future, which tells the work.
async fn off_loop<T: Send + 'static>(
    work: impl FnOnce(IsCancelled) -> T + Send + 'static,
) -> Result<T> {
    let (reply, answered) = oneshot::channel();
    spawn_parallel("request", move || {
        if let Some(answer) = contained("answering a request", || work(&|| reply.is_closed())) {
            let _ = reply.send(answer);
        }
    });
    answered.await.map_err(|_| Error::internal_error())
}

fn failure(cause: String) -> Error {
    Error { code: REQUEST_FAILED, message: inert(&cause).into(), data: None }
}

fn uris_of(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let client = ClientSupport::of(&params);
        self.change(move |state| state.client = client);
        let roots = roots_of(&params);
        let _ = self.start.set((roots, params.initialization_options.unwrap_or_default()));
        if let Some(process) = params.process_id {
            tokio::spawn(exit_with_parent(process));
        }
        let server_info = ServerInfo {
            name: "tagwise".to_owned(),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
        };
        Ok(InitializeResult {
            capabilities: client.offer(&commands::COMMANDS),
            server_info: Some(server_info),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        let (roots, options) = self.start.get().cloned().unwrap_or_default();
        self.inbox.post(move |server| {
            server.fetch_settings(&options);
            if server.state.client.watches_files {
                server.register_watcher();
            }
            server.state.change_folders(roots, &[]);
            server.fetch_folder_settings();
        });
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.change(|state| state.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.change(|state| state.change(params));
    }

    async fn will_save(&self, params: WillSaveTextDocumentParams) {
        // An automatic save does not mean that the user has finished typing.
        if params.reason != TextDocumentSaveReason::AFTER_DELAY {
            self.change(move |state| {
                state.finish_objects(|uri, _| *uri == params.text_document.uri);
            });
        }
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.change(move |state| {
            state.revive(&params.text_document.uri);
            let is_by_hand = !state.client.announces_saves;
            state.finish_objects(|uri, _| is_by_hand && *uri == params.text_document.uri);
        });
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.change(move |state| state.close(&params.text_document.uri));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.inbox.post(move |server| {
            server.fetch_settings(&params.settings);
            server.fetch_folder_settings();
        });
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.change(move |state| {
            for (path, kind) in
                params.changes.iter().filter_map(|change| Some((path_of(&change.uri)?, change.typ)))
            {
                // A folder "changes" with each file in it, and those are reported too.
                if kind != FileChangeType::CHANGED || !path.is_dir() {
                    state.disk_changed(&path);
                }
            }
        });
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.inbox.post(move |server| {
            server
                .state
                .change_folders(uris_of(params.event.added), &uris_of(params.event.removed));
            server.fetch_folder_settings();
        });
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let params = params.text_document_position;
        self.ask(Until::Known(params.text_document.uri.clone()), BRIEFLY, move |state| {
            typing::completion(state, &params)
        })
        .await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let params = params.text_document_position_params;
        self.ask(Until::Known(params.text_document.uri.clone()), BRIEFLY, move |state| {
            typing::hover(state, &params)
        })
        .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let (params, wants_all) =
            (params.text_document_position, params.context.include_declaration);
        let until = Until::Checked(params.text_document.uri.clone());
        let search = self.ask(until, A_WHILE, move |state| {
            (IdSearch::at(state, &params, true), NameSearch::at(state, &params))
        });
        let search = search.await?;
        off_loop(move |is_cancelled| match search {
            (Some(id), _) => Some(id.references(wants_all, is_cancelled)),
            (None, name) => Some(name?.references(wants_all, is_cancelled)),
        })
        .await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let params = params.text_document_position_params;
        let until = Until::Checked(params.text_document.uri.clone());
        let search =
            self.ask(until, A_WHILE, move |state| IdSearch::at(state, &params, false)).await?;
        off_loop(move |_| Some(search?.definitions().into())).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        let search = self.ask(Until::Idle, A_WHILE, SymbolSearch::new).await?;
        off_loop(move |_| Some(search.find(&params.query))).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        let until = Until::Checked(params.text_document.uri.clone());
        let answer = self.ask(until, A_WHILE, move |state| names::prepare(state, &params));
        answer.await?.map(Some).map_err(failure)
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let RenameParams { text_document_position: params, new_name, .. } = params;
        let uri = params.text_document.uri.clone();
        let until = Until::Complete(uri.clone());
        let version = move |state: &State| state.documents.get(&uri).map(|open| open.version);
        let asked_at = self.read(version.clone()).await?;
        let search = self.ask(until, PATIENTLY, move |state| match version(state) == asked_at {
            true => Rename::at(state, &params),
            // The position may be of another name by now.
            false => Err("the document was edited meanwhile; try again".to_owned()),
        });
        let search = search.await?.map_err(failure)?;
        let renamed = off_loop(move |is_cancelled| {
            let (edit, footprint) = search.edit(&new_name, is_cancelled)?;
            Ok((serde_json::to_vec(&edit).map_err(|error| error.to_string())?, footprint))
        });
        let (edit, mut footprint) = renamed.await?.map_err(failure)?;
        let (remark, change) = (footprint.remark.take(), footprint.change.take());
        self.read(move |state| footprint.confirm(&state.snapshot())).await?.map_err(failure)?;
        self.inbox.post(move |server| {
            change.map(|change| server.state.remember(change));
            remark.inspect(|remark| server.inform(remark));
        });
        self.output.stand_in_for(edit).map(Some).ok_or_else(Error::internal_error)
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let until = Until::Checked(params.text_document.uri.clone());
        self.ask(until, A_WHILE, move |state| actions::actions(state, &params)).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.ask(Until::Checked(params.text_document.uri.clone()), A_WHILE, move |state| {
            overview::lenses(state, &params.text_document.uri)
        })
        .await
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        self.ask(Until::Known(params.text_document.uri.clone()), PATIENTLY, move |state| {
            pull::document(state, &params)
        })
        .await
    }

    async fn workspace_diagnostic(
        &self,
        params: WorkspaceDiagnosticParams,
    ) -> Result<WorkspaceDiagnosticReportResult> {
        self.ask(Until::Idle, PATIENTLY, move |state| pull::workspace(state, params)).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let (reply, answered) = oneshot::channel();
        let until = match commands::uri_in(params.arguments.first()) {
            // An editor that is saving waits for this one, and it needs no analysis.
            _ if params.command == commands::REPORT_FIXES => Until::Now,
            Ok(uri) if commands::reads_collection(&params.command) => Until::Complete(uri),
            Ok(uri) => Until::Checked(uri),
            Err(_) => Until::Idle,
        };
        self.inbox.request(until, PATIENTLY, move |server| {
            if !reply.is_closed() {
                server.execute(&params, reply);
            }
        });
        let answer = answered.await.map_err(|_| Error::internal_error())?;
        answer.map(Some).map_err(failure)
    }
}
