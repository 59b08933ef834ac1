//! Carries out what a command calls for.

use serde_json::{Value, json};
use tokio::sync::oneshot;
use tower_lsp::lsp_types::{ExecuteCommandParams, MessageType};

use super::Server;
use crate::server::features::commands::{self, Effect};
use crate::server::features::overview;
use crate::server::features::plans::Plan;
use crate::server::outbox::inert;
use crate::server::spawn_parallel;
use crate::workspace::authoring::Rewrite;

/// Takes a command's result, or why it failed.
type Reply = oneshot::Sender<Result<Value, String>>;

impl Server {
    pub fn execute(&mut self, params: &ExecuteCommandParams, reply: Reply) {
        let options = params.arguments.get(1).unwrap_or(&Value::Null);
        let (is_preview, previewed) =
            (options["preview"] == true, options["previewed"].as_str().map(str::to_owned));
        let inbox = self.inbox.clone();
        match commands::execute(&self.state, params) {
            Ok(Effect::Change(work)) => spawn_parallel("command", move || match work() {
                Ok(plan) if previewed.is_some_and(|it| it != plan.fingerprint()) => {
                    let cause = "the files have changed since the preview, so nothing was written; preview again";
                    drop(reply.send(Err(cause.to_owned())));
                }
                Ok(plan) => inbox.post(move |server| match is_preview {
                    true => {
                        let mut result = server.result(&plan);
                        (result["preview"], result["remark"]) =
                            (plan.fingerprint().into(), json!(plan.remark));
                        drop(reply.send(Ok(result)));
                    }
                    false => server.carry_out(plan, reply),
                }),
                Err(cause) => drop(reply.send(Err(cause))),
            }),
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

    fn carry_out(&mut self, mut plan: Plan, reply: Reply) {
        let mut result = self.result(&plan);
        plan.remark.iter().for_each(|remark| plan.message += &format!(" {remark}"));
        result["message"] = inert(&plan.message).into();
        plan.change.rewrites.retain(|rewrite| rewrite.before != rewrite.after);
        self.rewrite_all(
            plan.change.rewrites.clone(),
            0,
            Box::new(move |server, outcome| {
                match plan.undoes {
                    _ if outcome.is_err() => {}
                    Some(number) => drop(server.state.changes.remove(&number)),
                    None if plan.change.rewrites.is_empty() => {}
                    None => result["change"] = server.state.remember(plan.change).into(),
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
