//! The state's thread. It takes events in bursts, and keeps one slow task running beside it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use tower_lsp::lsp_types::{
    Url, WorkDoneProgress, WorkDoneProgressBegin, WorkDoneProgressEnd, WorkDoneProgressReport,
};

use super::log;
use super::outbox::Outbox;
use super::state::State;
use crate::syntax::counted;

/// The longest that a stream of events may keep diagnostics waiting.
const MAX_BURST: Duration = Duration::from_millis(20);
/// With this many files to read, the work is shown as progress.
const MANY_FILES: usize = 200;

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
            queue.into_iter().for_each(|task| drop(done.0.send(Event::TaskDone(contained(task)))))
        });
        spawn("state", move || {
            EventLoop {
                state,
                events,
                tasks,
                is_busy: false,
                is_settled: false,
                waiting: Vec::new(),
                progress: None,
                runs: 0,
            }
            .run()
        });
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
    if let Err(error) =
        std::thread::Builder::new().name(name.to_owned()).stack_size(crate::STACK_BYTES).spawn(work)
    {
        log(&format!("cannot start a thread: {error}"));
    }
}

/// A panic costs one step. The panic hook has logged it.
fn contained<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

struct EventLoop {
    state: State,
    events: Receiver<Event>,
    tasks: Sender<Task>,
    is_busy: bool,
    is_settled: bool,
    waiting: Vec<Waiting>,
    /// While progress is shown, the most work that was seen to be left.
    progress: Option<usize>,
    runs: i32,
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
                contained(|| self.handle(event));
                next = (start.elapsed() < MAX_BURST).then(|| self.events.try_recv().ok()).flatten();
            }
            contained(|| self.advance());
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
                step.into_iter().for_each(|step| step(&mut self.state));
            }
        }
    }

    fn advance(&mut self) {
        self.state.flush_documents();
        if !self.is_busy && !self.is_settled && Instant::now() >= self.state.quiet_until {
            self.show_progress();
            match self.next_task() {
                Some(task) => self.is_busy = self.tasks.send(task).is_ok(),
                None => self.is_settled = true,
            }
        }
        self.state.publish();
        if self.is_settled {
            if self.progress.take().is_some() {
                self.state
                    .outbox
                    .progress(self.runs, WorkDoneProgress::End(WorkDoneProgressEnd::default()));
            }
            self.state.announce();
        }
        self.answer();
    }

    fn next_task(&mut self) -> Option<Task> {
        self.state.scan_task().or_else(|| {
            let (id, job) = self
                .state
                .folders
                .iter_mut()
                .find_map(|folder| Some((folder.id, folder.workspace.next_job()?)))?;
            Some(Box::new(move || {
                let outcome = job.run();
                Box::new(move |state: &mut State| {
                    if let Some(folder) = state.folders.iter_mut().find(|folder| folder.id == id) {
                        folder.workspace.apply(outcome);
                    }
                })
            }))
        })
    }

    fn answer(&mut self) {
        let is_known = |state: &State, uri: &Url| {
            state.documents.contains_key(uri)
                && state.locate(uri).is_some_and(|(path, workspace)| {
                    workspace.is_checked(&path) && workspace.collection_of(&path).is_some()
                })
        };
        for waiting in std::mem::take(&mut self.waiting) {
            let is_ready = self.is_settled
                || matches!(&waiting.until, Until::Known(uri) if is_known(&self.state, uri));
            if is_ready || Instant::now() >= waiting.deadline {
                contained(|| (waiting.answer)(&mut self.state));
            } else {
                self.waiting.push(waiting);
            }
        }
    }

    /// Reports the first scan, and any later work that is as large.
    fn show_progress(&mut self) {
        let backlogs = self.state.folders.iter().map(|folder| folder.workspace.backlog());
        let (to_load, to_check) =
            backlogs.fold((0, 0), |sum, backlog| (sum.0 + backlog.0, sum.1 + backlog.1));
        let left = 2 * to_load + to_check;
        let is_first = self.runs == 0 && self.state.folders.iter().any(|folder| folder.is_scanned);
        if let Some(most) = &mut self.progress {
            *most = left.max(*most);
            let message = if to_load > 0 {
                format!("{} to read", counted(to_load, "file"))
            } else {
                format!("{} to check", counted(to_check, "file"))
            };
            let report = WorkDoneProgressReport {
                message: Some(message),
                percentage: Some((100 - 100 * left / *most) as u32),
                cancellable: None,
            };
            if left > 0 {
                self.state.outbox.progress(self.runs, WorkDoneProgress::Report(report));
            }
        } else if self.state.abilities.shows_progress && (is_first || to_load >= MANY_FILES) {
            (self.progress, self.runs) = (Some(left.max(1)), self.runs + 1);
            let begin = WorkDoneProgressBegin {
                title: "tagwise: reading JSON files".to_owned(),
                percentage: Some(0),
                ..Default::default()
            };
            self.state.outbox.progress(self.runs, WorkDoneProgress::Begin(begin));
        }
    }
}
