//! A temporary folder of files, and the command line run in it.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_tagwise");
/// A click that has the sibling of a key press.
pub const MISTAKE: &str = r#"{"type": "click", "user": "u", "key": "q"}"#;
/// An event of a kind that no other document has.
pub const DRAG: &str = r#"{"type": "drag", "user": "u", "path": [[1, 2]]}"#;
/// An event that is as it should be.
pub const PRESS: &str = r#"{"type": "press", "user": "u", "key": "q"}"#;
const LINK: &str = r#"[[collections]]
name = "log"
files = ["log/*.json"]
schema = "log.schema.json"
"#;

/// Events of three kinds, taken in turn.
pub fn events(count: usize) -> Vec<Value> {
    let event = |n: usize| match n % 3 {
        0 => json!({ "type": "click", "user": format!("ü{n}"), "at": [n, 2] }),
        1 => json!({ "type": "press", "user": "u", "key": "k" }),
        _ => json!({ "type": "scroll", "user": "u", "by": { "x": 0, "y": n } }),
    };
    (0..count).map(event).collect()
}

pub fn lines(values: &[Value]) -> String {
    values.iter().map(|value| format!("{value}\n")).collect()
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// A document of `log/`, with one event on its second line.
pub fn log_of(event: &str) -> String {
    format!("{{\"app\": \"demo\", \"events\": [\n{event}\n]}}\n")
}

pub struct Project {
    folder: TempDir,
    /// The activity in which a debug build is to panic.
    panic_while: &'static str,
}

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn json(&self) -> Value {
        self.stdout.parse().unwrap_or_else(|_| panic!("not JSON: {}\n{}", self.stdout, self.stderr))
    }
}

impl Project {
    pub fn empty() -> Self {
        Self {
            folder: tempfile::Builder::new().prefix("tagwise").tempdir().unwrap(),
            panic_while: "",
        }
    }

    /// Three well-formed documents in `log/`.
    pub fn with_logs() -> Self {
        let project = Self::empty();
        for name in ["a", "b", "c"] {
            project.write(
                &format!("log/{name}.json"),
                format!("{:#}", json!({ "app": "demo", "events": events(30) })),
            );
        }
        project
    }

    #[cfg(debug_assertions)]
    pub fn panicking_while(self, activity: &'static str) -> Self {
        Self { panic_while: activity, ..self }
    }

    pub fn root(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs tagwise with arguments that are separated by spaces.
    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, b"")
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split(' ')).current_dir(self.root());
        command.env("TAGWISE_PANIC_WHILE", self.panic_while);
        command
    }

    pub fn pipe(&self, arguments: &str, input: &[u8]) -> Run {
        let mut child = self
            .command(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// Runs git, apart from the user's own configuration.
    pub fn git(&self, arguments: &str) -> Output {
        let mut command = Command::new("git");
        command.args(["-c", "user.name=test", "-c", "user.email=test@example.com"]);
        command.args(["-c", "protocol.file.allow=always"]);
        command
            .env("GIT_CONFIG_GLOBAL", "/dev/null")
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .env_remove("GIT_NO_LAZY_FETCH")
            .env_remove("GIT_DIR")
            .env_remove("GIT_INDEX_FILE");
        command.args(arguments.split(' ')).current_dir(self.root()).output().unwrap()
    }

    /// Commits all files, in a new repository if there is none.
    pub fn commit(&self) -> &Self {
        for arguments in ["init -q", "add -A", "commit -qm change"] {
            let output = self.git(arguments);
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        }
        self
    }

    /// The codes of the errors and warnings that `check` gives with these flags.
    pub fn warnings(&self, flags: &str) -> Vec<String> {
        let report = self.run(format!("check --format json {flags}").trim()).json();
        let all = report["diagnostics"].as_array().unwrap().iter();
        let firm = all.filter(|d| d["severity"] == "warning" || d["severity"] == "error");
        firm.map(|d| d["code"].as_str().unwrap().to_owned()).collect()
    }

    pub fn diagnostics(&self) -> Vec<Value> {
        self.run("check --format json").json()["diagnostics"].as_array().unwrap().clone()
    }

    /// The diagnostics as `file:line:column code`.
    pub fn findings(&self) -> Vec<String> {
        let brief = |d: &Value| {
            format!(
                "{}:{}:{} {}",
                d["file"].as_str().unwrap(),
                d["line"],
                d["column"],
                d["code"].as_str().unwrap()
            )
        };
        self.diagnostics().iter().map(brief).collect()
    }

    pub fn messages(&self) -> String {
        self.diagnostics().iter().map(|d| format!("{}\n", d["message"].as_str().unwrap())).collect()
    }

    /// Links `log/` to a schema made of it with these flags.
    pub fn link_schema(&self, flags: &str) -> &Self {
        assert_eq!(self.run(format!("infer log -o log.schema.json {flags}").trim()).status, 0);
        self.write("tagwise.toml", LINK)
    }
}

pub fn accepts(schema: &str, document: &str) -> bool {
    jsonschema::is_valid(&schema.parse().unwrap(), &document.parse().unwrap())
}
