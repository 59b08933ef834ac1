//! The editor's settings, under the section `tagwise`.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::config::Overrides;
use crate::files::{SchemaLink, normalize, relative};

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub overrides: Overrides,
    pub hides_code_lens: bool,
    /// As the initialization option, for a client in which that changes.
    pub client_checks_yaml: bool,
    /// As they are written: absolute, or relative to each workspace folder.
    learn_from: Vec<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self::parse(&Value::Null).0
    }
}

impl Settings {
    /// The folders that teach the workspace at `root`. A leading `~` is the home folder.
    pub fn teaching_folders(&self, root: &Path) -> Vec<PathBuf> {
        let at_home = |path: &Path| Some(std::env::home_dir()?.join(path.strip_prefix("~").ok()?));
        let all =
            self.learn_from.iter().map(|path| at_home(path).unwrap_or_else(|| root.join(path)));
        all.map(|path| normalize(&path)).filter(|path| path != root).collect()
    }

    /// The settings, and why `minSupport` is ignored if it is.
    pub fn parse(ours: &Value) -> (Self, Option<String>) {
        let support = match &ours["minSupport"] {
            Value::Null => String::new(),
            other => other.as_str().map_or_else(|| other.to_string(), str::to_owned),
        };
        let parsed = (!support.is_empty()).then(|| support.parse()).transpose();
        let min_support = parsed.clone().unwrap_or_default();
        let folders = &ours["learnFrom"];
        let folders =
            folders.as_array().map_or(std::slice::from_ref(folders), Vec::as_slice).iter();
        let settings = Self {
            overrides: Overrides {
                min_support,
                exact: ours["exact"] == true,
                strict: ours["strict"] == true,
                yaml_by_default: true,
                ..Overrides::default()
            },
            hides_code_lens: ours["codeLens"] == false,
            client_checks_yaml: ours["clientChecksYaml"] == true,
            learn_from: folders.filter_map(Value::as_str).map(PathBuf::from).collect(),
        };
        (settings, parsed.err())
    }
}

/// The schemas that the client validates by itself, each with the folder whose settings name it.
#[derive(Default, PartialEq)]
pub struct ClientSchemas(Vec<(PathBuf, String)>);

impl ClientSchemas {
    /// From each folder's `json.schemas`, which is a list, or `yaml.schemas`, which is a map.
    pub fn parse(settings: impl Iterator<Item = (PathBuf, Value)>) -> Self {
        let mut all = Vec::new();
        for (root, setting) in settings {
            let listed =
                setting.as_array().into_iter().flatten().filter_map(|it| it["url"].as_str());
            let keys = setting.as_object().into_iter().flat_map(|it| it.keys()).map(String::as_str);
            let urls =
                listed.chain(keys).map(|url| url.trim_start_matches("./").trim_start_matches('/'));
            all.extend(urls.map(|url| (root.clone(), url.to_owned())));
        }
        Self(all)
    }

    pub fn has(&self, root: &Path, link: &SchemaLink) -> bool {
        let url = relative(root, link) + &link.suffix();
        self.0.iter().any(|known| known.0 == root && known.1 == url)
    }
}
