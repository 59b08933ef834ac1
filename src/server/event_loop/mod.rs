//! The one thread that changes the state. It takes events in bursts, keeps one slow task running
//! beside it, and tells the client what has changed.

mod client;
mod editing;
mod effects;
mod progress;
mod publish;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use tower_lsp::lsp_types::Url;

use super::outbox::Outbox;
use super::spawn;
use super::state::State;
use crate::files::contained;
use progress::Progress;
use publish::Shown;

/// The longest that a stream of events may keep diagnostics waiting.
const MAX_BURST: Duration = Duration::from_millis(20);

type Step = Box<dyn FnOnce(&mut Server) + Send>;
/// Slow work, and what to do with its result.
type Task = Box<dyn FnOnce() -> Step + Send>;

/// What a step may change.
pub struct Server {
    pub state: State,
    inbox: Inbox,
    outbox: Outbox,
    shown: Shown,
}

/// What a request would like to wait for. At its deadline it is answered from what there is.
#[derive(Clone)]
pub enum Until {
    /// The document is open, and has been checked by learned rules.
    Known(Url),
    /// No work is left.
    Settled,
}

enum Event {
    Step(Step),
    Request(Waiting),
    TaskDone(Option<Step>),
}

struct Waiting {
    until: Until,
    deadline: Instant,
    answer: Step,
}

#[derive(Clone)]
pub struct Inbox(Sender<Event>);

impl Inbox {
    pub fn start(outbox: Outbox) -> Self {
        let (sender, events) = channel();
        let inbox = Self(sender);
        let watcher = inbox.clone();
        let state = State::new(Arc::new(move |paths: Vec<PathBuf>| {
            watcher
                .post(move |server| paths.iter().for_each(|path| server.state.disk_changed(path)));
        }));
        let (tasks, queue) = channel::<Task>();
        let done = inbox.clone();
        spawn("tasks", move || {
            for task in queue {
                let _ = done.0.send(Event::TaskDone(contained("running a task", task)));
            }
        });
        let event_loop = EventLoop {
            server: Server { state, inbox: inbox.clone(), outbox, shown: Shown::default() },
            events,
            tasks,
            is_busy: false,
            is_settled: false,
            waiting: Vec::new(),
            progress: Progress::default(),
        };
        spawn("state", move || event_loop.run());
        inbox
    }

    pub fn post(&self, step: impl FnOnce(&mut Server) + Send + 'static) {
        let _ = self.0.send(Event::Step(Box::new(step)));
    }

    pub fn request(
        &self,
        until: Until,
        patience: Duration,
        answer: impl FnOnce(&mut Server) + Send + 'static,
    ) {
        let _ = self.0.send(Event::Request(Waiting {
            until,
            deadline: Instant::now() + patience,
            answer: Box::new(answer),
        }));
    }
}

struct EventLoop {
    server: Server,
    events: Receiver<Event>,
    tasks: Sender<Task>,
    is_busy: bool,
    is_settled: bool,
    waiting: Vec<Waiting>,
    progress: Progress,
}

impl EventLoop {
    fn run(mut self) {
        loop {
            let resume =
                (!self.is_busy && !self.is_settled).then_some(self.server.state.quiet_until);
            let pauses = self.server.state.drafts().map(|draft| draft.ends_at);
            let wake = self.waiting.iter().map(|it| it.deadline).chain(resume).chain(pauses).min();
            let mut next = match wake {
                Some(wake) => {
                    self.events.recv_timeout(wake.saturating_duration_since(Instant::now())).ok()
                }
                None => self.events.recv().ok(),
            };
            let start = Instant::now();
            while let Some(event) = next {
                contained("handling an event", || self.handle(event));
                next = (start.elapsed() < MAX_BURST).then(|| self.events.try_recv().ok()).flatten();
            }
            self.server.state.end_drafts(|_, draft| draft.ends_at <= start);
            // Trying again at once would only panic again, so the work rests until the next event.
            self.is_settled |= contained("planning work", || self.advance()).is_none();
            contained("publishing", || self.publish());
            self.answer();
        }
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Step(step) => {
                self.is_settled = false;
                step(&mut self.server);
            }
            // Answered here if it can be, since the next event may change its document.
            Event::Request(waiting) => {
                self.server.state.flush_documents();
                self.waiting.push(waiting);
                self.answer();
            }
            Event::TaskDone(step) => {
                (self.is_busy, self.server.state.has_news) = (false, true);
                if let Some(step) = step {
                    step(&mut self.server);
                }
            }
        }
    }

    fn advance(&mut self) {
        self.server.state.flush_documents();
        if !self.is_busy && !self.is_settled && Instant::now() >= self.server.state.quiet_until {
            self.progress.update(&self.server);
            match next_task(&mut self.server.state) {
                Some(task) => self.is_busy = self.tasks.send(task).is_ok(),
                None => self.is_settled = true,
            }
        }
    }

    fn publish(&mut self) {
        self.server.publish();
        if self.is_settled {
            self.progress.finish(&self.server.outbox);
            self.server.announce();
        }
    }

    fn answer(&mut self) {
        for waiting in std::mem::take(&mut self.waiting) {
            if self.is_met(&waiting.until) || Instant::now() >= waiting.deadline {
                contained("answering a request", || (waiting.answer)(&mut self.server));
            } else {
                self.waiting.push(waiting);
            }
        }
    }

    fn is_met(&self, until: &Until) -> bool {
        let is_known = |uri: &Url| {
            let found = self
                .server
                .state
                .locate(uri)
                .filter(|_| self.server.state.documents.contains_key(uri));
            found.is_some_and(|(path, workspace)| {
                workspace.is_checked(&path) && workspace.collection_of(&path).is_some()
            })
        };
        self.is_settled || matches!(until, Until::Known(uri) if is_known(uri))
    }
}

fn next_task(state: &mut State) -> Option<Task> {
    if let Some(scan) = state.next_scan() {
        return Some(Box::new(|| {
            let scanned = scan();
            Box::new(|server| server.state.store_scan(scanned))
        }));
    }
    let (folder, job) = state.next_job()?;
    Some(Box::new(move || {
        let outcome = job.run();
        Box::new(move |server| server.state.apply(folder, outcome))
    }))
}
