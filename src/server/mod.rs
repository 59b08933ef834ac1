//! The language server. Only this layer knows LSP types, tokio, URIs and position encodings.
//!
//! The handlers in `backend` only enqueue. The `event_loop` owns the `state`, changes it, and asks
//! the `features` for answers; other threads run the workspaces' slow jobs.

mod backend;
mod capabilities;
mod commits;
mod convert;
mod event_loop;
mod outbox;
mod output;
mod poller;
mod settings;
mod state;
mod transport;
mod watcher;

mod features {
    //! One module for each thing that an editor asks for. Each reads the state, changes nothing,
    //! sends nothing, and returns an answer.

    pub mod actions;
    pub mod commands;
    pub mod diagnostics;
    pub mod ids;
    pub mod names;
    pub mod overview;
    mod plain;
    pub mod plans;
    mod position;
    pub mod pull;
    pub mod typing;
}

use std::process::ExitCode;
use std::time::Duration;

use tower_lsp::{LspService, Server};

use crate::STACK_BYTES;
use crate::files::log;
use backend::Backend;
use output::Output;

/// Handlers only wait for the state's thread, and a waiting one must never hold back an edit.
const CONCURRENT_HANDLERS: usize = 1024;
const PIPE_BYTES: usize = 1 << 20;
/// How long the last answers may take to leave once the client is done.
const FAREWELL: Duration = Duration::from_millis(300);

/// Serves one client on standard input and output.
pub fn serve() -> ExitCode {
    let runtime = match tokio::runtime::Builder::new_current_thread().enable_time().build() {
        Ok(runtime) => runtime,
        Err(error) => {
            log(&format!("cannot start: {error}"));
            return ExitCode::from(2);
        }
    };
    let (input, ending) = transport::open(runtime.handle().clone());
    let was_orderly = runtime.block_on(async {
        let output = Output::default();
        let (service, socket) = LspService::build(|client| Backend::new(client, output.clone()))
            .custom_method("tagwise/unions", Backend::unions)
            .custom_method("tagwise/types", Backend::types)
            .finish();
        let (writer, written) = tokio::io::duplex(PIPE_BYTES);
        let server = Server::new(input, writer, socket).concurrency_level(CONCURRENT_HANDLERS);
        tokio::spawn(server.serve(service));
        let relaying = tokio::spawn(output.relay(written, tokio::io::stdout()));
        let was_orderly = ending.await.unwrap_or(false);
        let _ = tokio::time::timeout(FAREWELL, relaying).await;
        was_orderly
    });
    runtime.shutdown_background();
    if was_orderly { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// As [`spawn`], for parallel work that may take long. It gets a pool of its own, since a pool
/// starts no new work while it has other work to share out.
fn spawn_parallel(name: &str, work: impl FnOnce() + Send + 'static) {
    spawn(name, || {
        let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES);
        match pool.num_threads(rayon::current_num_threads()).build() {
            Ok(pool) => pool.install(work),
            Err(_) => work(),
        }
    });
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().name(name.to_owned()).stack_size(STACK_BYTES);
    if let Err(error) = thread.spawn(work) {
        log(&format!("cannot start a thread: {error}"));
    }
}
