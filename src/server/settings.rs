//! The editor's settings, under the section `tagwise`.

use serde_json::Value;
use tower_lsp::lsp_types::request::WorkspaceConfiguration;
use tower_lsp::lsp_types::{ConfigurationItem, ConfigurationParams, MessageType};

use super::state::State;
use crate::workspace::Overrides;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub overrides: Overrides,
    pub hides_code_lens: bool,
    /// The schemas that the client validates by itself: the `url`s in its `json.schemas`.
    pub client_schemas: Vec<String>,
}

impl State {
    /// Asks the client for its settings, or else takes those that it has sent.
    pub fn fetch_settings(&mut self, sent: &Value) {
        if !self.abilities.has_configuration {
            return self.adopt_settings(sent.get("tagwise").unwrap_or(sent), &Value::Null);
        }
        let sections =
            ["tagwise"].into_iter().chain(self.abilities.checks_json.then_some("json.schemas"));
        let items = sections
            .map(|section| ConfigurationItem { scope_uri: None, section: Some(section.to_owned()) })
            .collect();
        let inbox = self.inbox.clone();
        self.outbox.request::<WorkspaceConfiguration>(
            ConfigurationParams { items },
            move |answer| {
                let answer = Value::from(answer.unwrap_or_default());
                inbox.post(move |state| state.adopt_settings(&answer[0], &answer[1]));
            },
        );
    }

    fn adopt_settings(&mut self, ours: &Value, json_schemas: &Value) {
        let support = match &ours["minSupport"] {
            Value::Null => String::new(),
            other => other.as_str().map_or_else(|| other.to_string(), str::to_owned),
        };
        let min_support =
            (!support.is_empty()).then(|| support.parse()).transpose().unwrap_or_else(|cause| {
                self.outbox.show(
                    MessageType::WARNING,
                    &format!("The setting tagwise.minSupport is ignored: {cause}."),
                );
                None
            });
        let urls =
            json_schemas.as_array().into_iter().flatten().filter_map(|entry| entry["url"].as_str());
        let settings = Settings {
            overrides: Overrides { min_support, exact: ours["exact"] == true, schema: None },
            hides_code_lens: ours["codeLens"] == false,
            client_schemas: urls
                .map(|url| url.trim_start_matches("./").trim_start_matches('/').to_owned())
                .collect(),
        };
        if self.settings != settings {
            self.folders
                .iter_mut()
                .for_each(|folder| folder.workspace.set_overrides(settings.overrides.clone()));
            self.settings = settings;
            self.to_publish.extend(self.documents.values().map(|document| document.path.clone()));
            self.has_news = true;
        }
    }
}
