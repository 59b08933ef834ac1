//! Carries out what a command calls for.

use serde_json::{Value, json};
use tokio::sync::oneshot;
use tower_lsp::lsp_types::{ExecuteCommandParams, MessageType};

use super::Server;
use crate::server::features::commands::{self, Effect};
use crate::server::features::overview;
use crate::server::features::plans::{Plan, undoing};
use crate::server::outbox::inert;
use crate::server::spawn_parallel;
use crate::workspace::authoring::Rewrite;

/// Takes a command's result, or why it failed.
type Reply = oneshot::Sender<Result<Value, String>>;

impl Server {
    pub fn execute(&mut self, params: &ExecuteCommandParams, reply: Reply) {
        let is_preview = params.arguments.get(1).is_some_and(|options| options["preview"] == true);
        let inbox = self.inbox.clone();
        match commands::execute(&self.state, params) {
            Ok(Effect::Change(work)) => spawn_parallel("command", move || match work() {
                Ok(plan) => inbox.post(move |server| match is_preview {
                    true => drop(reply.send(Ok(server.result(&plan)))),
                    false => server.carry_out(plan, true, reply),
                }),
                Err(cause) => drop(reply.send(Err(cause))),
            }),
            Ok(Effect::Undo(change)) => self.carry_out(undoing(change), false, reply),
            Ok(Effect::ShowUnions(uri, message)) => {
                self.outbox.show(MessageType::INFO, &message);
                let listing = overview::Listing::new(&self.state, Some(&uri));
                spawn_parallel("command", move || {
                    let unions = listing.to_json(&|| reply.is_closed());
                    let _ = reply.send(Ok(unions));
                });
            }
            Ok(Effect::Apply(fix)) => self.apply_edit(fix.title, fix.edit, |server, outcome| {
                if let Some(message) = fix.message.filter(|_| outcome.is_ok()) {
                    server.outbox.show(MessageType::INFO, &message);
                }
                let _ = reply.send(outcome.map(|()| Value::Null));
            }),
            Ok(Effect::Say(message)) => {
                self.outbox.show(MessageType::INFO, &message);
                let _ = reply.send(Ok(Value::Null));
            }
            Err(cause) => drop(reply.send(Err(cause))),
        }
    }

    fn result(&self, plan: &Plan) -> Value {
        let file = |Rewrite { path, before, after, .. }: &Rewrite| {
            let uri = self.state.uri_of(path);
            json!({ "uri": uri, "before": before, "after": after })
        };
        let rewrites = &plan.change.rewrites;
        let mut result = plan.details.clone();
        result["uri"] = json!(rewrites.first().and_then(|first| self.state.uri_of(&first.path)));
        result["files"] = rewrites.iter().filter(|it| it.before != it.after).map(file).collect();
        result
    }

    fn carry_out(&mut self, mut plan: Plan, is_undoable: bool, reply: Reply) {
        let mut result = self.result(&plan);
        result["message"] = inert(&plan.message).into();
        plan.change.rewrites.retain(|rewrite| rewrite.before != rewrite.after);
        self.rewrite_all(
            plan.change.rewrites.clone(),
            0,
            Box::new(move |server, outcome| {
                if outcome.is_ok() && !plan.change.rewrites.is_empty() {
                    server.state.last_change = is_undoable.then_some(plan.change);
                }
                if outcome.is_ok() && !server.state.client.shows_results {
                    let level =
                        if plan.is_warning { MessageType::WARNING } else { MessageType::INFO };
                    server.outbox.show(level, &plan.message);
                }
                let _ = reply.send(outcome.map(|()| result));
            }),
        );
    }
}
