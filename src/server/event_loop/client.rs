//! What the server asks of its client: settings, and reports of changes on disk.

use serde_json::Value;
use tower_lsp::lsp_types::request::{RegisterCapability, WorkspaceConfiguration};
use tower_lsp::lsp_types::*;

use super::Server;
use crate::server::settings::{ClientSchemas, Settings};

impl Server {
    /// Asks the client for its settings, or else takes those that it has sent.
    pub fn fetch_settings(&mut self, sent: &Value) {
        if !self.state.client.has_configuration {
            return self.adopt_settings(sent.get("tagwise").unwrap_or(sent));
        }
        let items =
            vec![ConfigurationItem { scope_uri: None, section: Some("tagwise".to_owned()) }];
        let inbox = self.inbox.clone();
        self.outbox.request::<WorkspaceConfiguration>(
            ConfigurationParams { items },
            move |answer| {
                let answer = Value::from(answer.unwrap_or_default());
                inbox.post(move |server| server.adopt_settings(&answer[0]));
            },
        );
    }

    /// Asks which schemas the client validates by itself, which each folder may set apart.
    pub fn fetch_folder_settings(&self) {
        let client = &self.state.client;
        let known = [(client.checks_json, "json.schemas"), (client.checks_yaml, "yaml.schemas")];
        let (mut roots, mut items) = (Vec::new(), Vec::new());
        for root in self.state.workspaces().map(|it| it.root()).filter(|_| client.has_configuration)
        {
            for (_, section) in known.iter().filter(|it| it.0) {
                items.push(ConfigurationItem {
                    scope_uri: self.state.uri_of(root),
                    section: Some((*section).to_owned()),
                });
                roots.push(root.to_owned());
            }
        }
        let inbox = self.inbox.clone();
        if !items.is_empty() {
            self.outbox.request::<WorkspaceConfiguration>(
                ConfigurationParams { items },
                move |answer| {
                    let schemas =
                        ClientSchemas::parse(roots.into_iter().zip(answer.unwrap_or_default()));
                    inbox.post(|server| server.state.set_client_schemas(schemas));
                },
            );
        }
    }

    fn adopt_settings(&mut self, ours: &Value) {
        let (settings, mistake) = Settings::parse(ours);
        if let Some(cause) = mistake {
            let message = format!("The setting tagwise.minSupport is ignored: {cause}.");
            self.outbox.show(MessageType::WARNING, &message);
        }
        let known = self.state.missing_teaching_folders();
        self.state.set_settings(settings);
        for folder in self.state.missing_teaching_folders().difference(&known) {
            let message = format!(
                "The setting tagwise.learnFrom names {}, which is not there.",
                folder.display()
            );
            self.outbox.show(MessageType::WARNING, &message);
        }
    }

    pub fn inform(&self, message: &str) {
        self.outbox.show(MessageType::INFO, message);
    }

    /// Asks the client to report changes on disk, and watches them itself if it will not.
    pub fn register_watcher(&self) {
        // Folders, ignore files and whatever the configuration includes all matter.
        let options = serde_json::json!({ "watchers": [{ "globPattern": "**/*" }] });
        let method = "workspace/didChangeWatchedFiles".to_owned();
        let registrations = vec![Registration {
            id: "tagwise/files".to_owned(),
            method,
            register_options: Some(options),
        }];
        let inbox = self.inbox.clone();
        self.outbox.request::<RegisterCapability>(
            RegistrationParams { registrations },
            move |accepted| {
                if accepted.is_none() {
                    inbox.post(|server| server.state.watch_unaided());
                }
            },
        );
    }
}
