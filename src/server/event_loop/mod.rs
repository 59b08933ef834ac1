//! The one thread that changes the state. It takes events in bursts, keeps rounds of slow tasks
//! running beside it, and tells the client what has changed.

mod client;
mod editing;
mod effects;
mod progress;
mod publish;
mod waiting;

pub use waiting::Until;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use super::outbox::Outbox;
use super::state::State;
use super::{spawn, spawn_parallel};
use crate::files::{FilePath, contained};
use crate::workspace::{Lag, Outcome, Workspace};
use progress::Progress;
use publish::Shown;
use waiting::{Marks, Waiting};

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

enum Event {
    Change(Step),
    Request(Waiting),
    TaskDone(Option<Step>),
    /// With the id of the file's folder.
    DeferredDone(usize, FilePath, Option<Outcome>),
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
            round: None,
            last_round: 0,
            marks: Marks { latest: 1, ..Marks::default() },
            has_failed: false,
            waiting: Vec::new(),
            progress: Progress::default(),
        };
        spawn("state", move || event_loop.run());
        inbox
    }

    pub fn post(&self, step: impl FnOnce(&mut Server) + Send + 'static) {
        let _ = self.0.send(Event::Change(Box::new(step)));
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
            change: 0,
            has_hurried_files: false,
        }));
    }
}

struct EventLoop {
    server: Server,
    events: Receiver<Event>,
    tasks: Sender<Task>,
    is_busy: bool,
    /// The last change that the round under way covers, and that the one before it did.
    round: Option<u64>,
    last_round: u64,
    marks: Marks,
    /// Whether planning has panicked. Trying again before the next change would only panic again.
    has_failed: bool,
    waiting: Vec<Waiting>,
    progress: Progress,
}

impl EventLoop {
    fn run(mut self) {
        loop {
            let resume = self.next_round_at();
            let pauses =
                self.server.state.unfinished_objects().map(|unfinished| unfinished.ends_at);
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
            let has_news = self.server.state.finish_objects(|_, it| it.ends_at <= start);
            self.marks.latest += u64::from(has_news);
            if contained("planning work", || self.advance()).is_none() {
                let latest = self.marks.latest;
                self.marks = Marks { latest, checked: latest, learned: latest };
                (self.round, self.has_failed) = (None, true);
            }
            contained("publishing", || self.server.publish());
            self.answer();
        }
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Change(step) => {
                (self.marks.latest, self.has_failed) = (self.marks.latest + 1, false);
                step(&mut self.server);
            }
            // Answered here if it can be, since the next event may change its document.
            Event::Request(waiting) => {
                let needs_all = matches!(waiting.until, Until::Complete(_));
                self.marks.latest += u64::from(self.server.state.finish_objects(|_, _| needs_all));
                self.server.state.flush_documents();
                self.waiting.push(Waiting { change: self.marks.latest, ..waiting });
                self.answer();
            }
            Event::TaskDone(step) => {
                self.is_busy = false;
                if let Some(step) = step {
                    step(&mut self.server);
                }
            }
            Event::DeferredDone(folder, path, outcome) => {
                self.marks.latest += 1;
                // A request that has waited for the file waits for what follows from it too.
                if self.server.state.workspaces().flat_map(Workspace::awaited).any(|it| *it == path)
                {
                    self.waiting.iter_mut().for_each(|waiting| waiting.change = self.marks.latest);
                }
                self.server.state.finish_deferred(folder, &path, outcome);
            }
        }
    }

    /// When to begin a round, if none is under way and there is work for one.
    fn next_round_at(&self) -> Option<Instant> {
        let state = &self.server.state;
        let changed = (self.marks.latest > self.last_round).then_some(state.quiet_until);
        let due = state.workspaces().filter_map(Workspace::next_round_at).chain(changed).min();
        due.filter(|_| self.round.is_none() && !self.has_failed)
            .map(|due| due.max(state.quiet_until))
    }

    fn advance(&mut self) {
        self.server.state.flush_documents();
        if self.is_busy {
            return;
        }
        if self.next_round_at().is_some_and(|due| due <= Instant::now()) {
            self.round = Some(self.marks.latest);
            self.server.state.begin_round();
        }
        if let Some(change) = self.round {
            self.progress.update(&self.server);
            match next_task(&mut self.server.state) {
                Some(task) => self.is_busy = self.tasks.send(task).is_ok(),
                None => self.end_round(change),
            }
        }
    }

    fn end_round(&mut self, change: u64) {
        (self.round, self.last_round) = (None, change);
        match self.server.state.workspaces().map(Workspace::lag).max().unwrap_or_default() {
            Lag::None => (self.marks.checked, self.marks.learned) = (change, change),
            Lag::Rechecks | Lag::Rules => self.marks.checked = change,
            Lag::Checks => {}
        }
        for (folder, path, job) in self.server.state.deferred_jobs() {
            let inbox = self.server.inbox.clone();
            spawn_parallel("deferred", move || {
                let outcome = contained("running a task", || job.run());
                let _ = inbox.0.send(Event::DeferredDone(folder, path, outcome));
            });
        }
        if self.marks.learned == change && !self.server.state.awaits_files() {
            // The client hears that all is done only after the last diagnostics.
            contained("publishing", || {
                self.server.publish();
                self.progress.finish(&self.server.outbox);
                self.server.announce();
            });
        }
    }

    fn answer(&mut self) {
        for mut waiting in std::mem::take(&mut self.waiting) {
            waiting.hurry(&mut self.server.state, &self.marks);
            if waiting.is_met(&self.server.state, &self.marks) || Instant::now() >= waiting.deadline
            {
                contained("answering a request", || (waiting.answer)(&mut self.server));
            } else {
                if self.marks.checked >= waiting.change {
                    self.server.state.workspaces_mut().for_each(Workspace::hurry_rechecks);
                }
                self.waiting.push(waiting);
            }
        }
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
