//! The state's thread. It takes events in bursts, and keeps one slow task running beside it.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use tower_lsp::lsp_types::Url;

use super::outbox::Outbox;
use super::progress::Progress;
use super::state::State;
use crate::STACK_BYTES;
use crate::workspace::{contained, log};

/// The longest that a stream of events may keep diagnostics waiting.
const MAX_BURST: Duration = Duration::from_millis(20);

pub type Step = Box<dyn FnOnce(&mut State) + Send>;
/// Slow work, and what to do with its result.
pub type Task = Box<dyn FnOnce() -> Step + Send>;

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
        let state = State::new(inbox.clone(), outbox);
        let (tasks, queue) = channel::<Task>();
        let done = inbox.clone();
        spawn("tasks", move || {
            for task in queue {
                let _ = done.0.send(Event::TaskDone(contained("running a task", task)));
            }
        });
        let event_loop = EventLoop {
            state,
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

    pub fn post(&self, step: impl FnOnce(&mut State) + Send + 'static) {
        let _ = self.0.send(Event::Step(Box::new(step)));
    }

    pub fn request(
        &self,
        until: Until,
        patience: Duration,
        answer: impl FnOnce(&mut State) + Send + 'static,
    ) {
        let _ = self.0.send(Event::Request(Waiting {
            until,
            deadline: Instant::now() + patience,
            answer: Box::new(answer),
        }));
    }
}

pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().name(name.to_owned()).stack_size(STACK_BYTES);
    if let Err(error) = thread.spawn(work) {
        log(&format!("cannot start a thread: {error}"));
    }
}

struct EventLoop {
    state: State,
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
            let resume = (!self.is_busy && !self.is_settled).then_some(self.state.quiet_until);
            let wake = self.waiting.iter().map(|waiting| waiting.deadline).chain(resume).min();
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
                step(&mut self.state);
            }
            // Answered here if it can be, since the next event may change its document.
            Event::Request(waiting) => {
                self.state.flush_documents();
                self.waiting.push(waiting);
                self.answer();
            }
            Event::TaskDone(step) => {
                (self.is_busy, self.state.has_news) = (false, true);
                if let Some(step) = step {
                    step(&mut self.state);
                }
            }
        }
    }

    fn advance(&mut self) {
        self.state.flush_documents();
        if !self.is_busy && !self.is_settled && Instant::now() >= self.state.quiet_until {
            self.progress.update(&self.state);
            match self.state.scan_task().or_else(|| self.state.job_task()) {
                Some(task) => self.is_busy = self.tasks.send(task).is_ok(),
                None => self.is_settled = true,
            }
        }
    }

    fn publish(&mut self) {
        self.state.publish();
        if self.is_settled {
            self.progress.finish(&self.state);
            self.state.announce();
        }
    }

    fn answer(&mut self) {
        for waiting in std::mem::take(&mut self.waiting) {
            if self.is_met(&waiting.until) || Instant::now() >= waiting.deadline {
                contained("answering a request", || (waiting.answer)(&mut self.state));
            } else {
                self.waiting.push(waiting);
            }
        }
    }

    fn is_met(&self, until: &Until) -> bool {
        let is_known = |uri: &Url| {
            let found = self.state.locate(uri).filter(|_| self.state.documents.contains_key(uri));
            found.is_some_and(|(path, workspace)| {
                workspace.is_checked(&path) && workspace.collection_of(&path).is_some()
            })
        };
        self.is_settled || matches!(until, Until::Known(uri) if is_known(uri))
    }
}
