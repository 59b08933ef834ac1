//! Messages to the client, sent from any thread and in order.

use std::future::Future;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::runtime::Handle;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::{Notification, Progress, ShowMessage};
use tower_lsp::lsp_types::request::{Request, WorkDoneProgressCreate};
use tower_lsp::lsp_types::*;

use crate::syntax::printable;

type Sending = Pin<Box<dyn Future<Output = ()> + Send>>;

#[derive(Clone)]
pub struct Outbox {
    client: Client,
    runtime: Handle,
    notifications: UnboundedSender<Sending>,
    /// Progress waits for the client to accept a token, so it has a queue of its own.
    progress: UnboundedSender<Sending>,
    /// Whether the client has accepted the latest token.
    has_token: Arc<AtomicBool>,
}

impl Outbox {
    pub fn new(client: Client) -> Self {
        let queue = || {
            let (sender, mut receiver) = unbounded_channel::<Sending>();
            tokio::spawn(async move {
                while let Some(sending) = receiver.recv().await {
                    sending.await;
                }
            });
            sender
        };
        Self {
            client,
            runtime: Handle::current(),
            notifications: queue(),
            progress: queue(),
            has_token: Arc::default(),
        }
    }

    pub fn notify<N: Notification<Params: Send> + 'static>(&self, params: N::Params) {
        let client = self.client.clone();
        let _ = self
            .notifications
            .send(Box::pin(async move { client.send_notification::<N>(params).await }));
    }

    pub fn show(&self, typ: MessageType, message: &str) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message: inert(message) });
    }

    /// Sends a request from a task of its own: tower-lsp panics if the answer finds its waiter
    /// cancelled.
    pub fn request<R>(
        &self,
        params: R::Params,
        then: impl FnOnce(Option<R::Result>) + Send + 'static,
    ) where
        R: Request<Params: Send, Result: Send> + 'static,
    {
        let client = self.client.clone();
        self.runtime.spawn(async move { then(client.send_request::<R>(params).await.ok()) });
    }

    pub fn progress(&self, token: i32, value: WorkDoneProgress) {
        let client = self.client.clone();
        let token = NumberOrString::String(format!("tagwise/{token}"));
        let has_token = Arc::clone(&self.has_token);
        let _ = self.progress.send(Box::pin(async move {
            if matches!(value, WorkDoneProgress::Begin(_)) {
                let params = WorkDoneProgressCreateParams { token: token.clone() };
                let answer = client.send_request::<WorkDoneProgressCreate>(params).await;
                has_token.store(answer.is_ok(), Ordering::Relaxed);
            }
            if has_token.load(Ordering::Relaxed) {
                let value = ProgressParamsValue::WorkDone(value);
                client.send_notification::<Progress>(ProgressParams { token, value }).await;
            }
        }));
    }
}

/// A message that an editor shows as it is. VS Code would make a link of `[text](command:...)`.
pub fn inert(message: &str) -> String {
    printable(message).replace("](", "] (")
}
