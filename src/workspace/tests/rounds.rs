//! The server's order of work, on a clock that the tests turn.

use std::time::{Duration, Instant};

use super::incremental::{any_change, fresh, make, visible};
use super::*;

const LARGE: u64 = 20 << 20;
const TICK: Duration = Duration::from_millis(50);
/// What grouping is taken to cost, and each job of a deferred file.
const SLOW: Duration = Duration::from_millis(100);

struct Server {
    folder: TempDir,
    workspace: Workspace,
    now: Instant,
    running: Vec<(Instant, FilePath, Outcome)>,
    groupings: usize,
    deferred_jobs: usize,
}

impl Server {
    /// On three sound files in `art`.
    fn new() -> Self {
        let folder =
            folder_with(&["art/a.json", "art/b.json", "art/c.json"].map(|it| (it, sound(60))));
        let mut workspace = Workspace::new(folder.path().to_owned(), Overrides::default());
        workspace.reconcile(workspace.scanner().scan(folder.path()).data);
        let now = Instant::now();
        Self { folder, workspace, now, running: Vec::new(), groupings: 0, deferred_jobs: 0 }
    }

    fn path(&self, name: &str) -> FilePath {
        self.folder.path().join(name).into()
    }

    /// The file is said to have `size`, which spares the test the bytes.
    fn write(&mut self, name: &str, value: Value, size: u64) {
        let path = self.path(name);
        fs::write(&path, value.to_string()).unwrap();
        self.workspace.add(path.clone());
        self.workspace.set_size(&path, size);
    }

    fn pass(&mut self, time: Duration) {
        self.now += time;
        self.workspace.set_clock(self.now);
    }

    /// Lets a little time pass, and runs a round.
    fn tick(&mut self) {
        self.pass(TICK);
        for (_, path, outcome) in self.running.extract_if(.., |(end, ..)| *end <= self.now) {
            self.workspace.finish_deferred(&path, Some(outcome));
        }
        self.workspace.begin_round();
        while let Some(outcome) = self.workspace.next_in_round().map(Job::run) {
            if matches!(outcome, Outcome::Grouped(_)) {
                self.groupings += 1;
                self.pass(SLOW);
            }
            self.workspace.apply(outcome);
        }
        for (path, job) in self.workspace.deferred_jobs() {
            self.deferred_jobs += 1;
            self.running.push((self.now + SLOW, path, job.run()));
        }
    }

    fn finish(&mut self) {
        self.tick();
        while !self.running.is_empty() || self.workspace.next_round_at().is_some() {
            self.tick();
        }
    }

    fn shows(&self, name: &str) -> bool {
        let path = self.path(name);
        self.workspace.flagged().contains(&&path) && self.workspace.is_publishable(&path)
    }

    fn assert_ends_as_fresh(&mut self) {
        self.finish();
        assert_eq!(visible(&self.workspace), visible(&fresh(&self.workspace)));
    }
}

fn sound(count: usize) -> Value {
    json!(figures(count))
}

/// With a circle that lacks its radius.
fn flawed(count: usize) -> Value {
    json!([figures(count), vec![json!({ "type": "circle", "id": 1, "centre": [1] })]].concat())
}

fn log(lines: usize) -> Value {
    json!({ "lines": vec![0; lines], "levels": vec![json!({ "level": 1 }); lines] })
}

#[test]
fn small_files_are_checked_before_a_large_one_is_read() {
    let mut server = Server::new();
    server.write("art/0.json", sound(30), 10 * LARGE);
    server.write("art/d.json", flawed(9), 0);
    server.tick();
    assert!(server.shows("art/d.json"));
    let dump = server.path("art/0.json");
    assert!(server.workspace.collection_of(&dump).is_none());
    assert_eq!(Vec::from_iter(server.workspace.awaited()), [&dump]);
    server.assert_ends_as_fresh();
}

#[test]
fn a_file_does_not_wait_for_much_larger_ones() {
    let mut server = Server::new();
    for name in ["1.json", "2.json", "3.json"] {
        server.write(name, log(1), 10 * LARGE);
    }
    server.tick();
    assert_eq!(server.running.len(), 2);
    server.write("4.json", log(1), LARGE);
    server.tick();
    assert_eq!(server.running[2].1, server.path("4.json"));
}

#[test]
fn a_file_that_keeps_changing_backs_off_and_holds_up_no_other() {
    let mut server = Server::new();
    for n in 1..400 {
        server.write("log.json", log(n), LARGE);
        let is_flawed = n / 20 % 2 == 1;
        if n % 20 == 0 {
            server.write("art/d.json", if is_flawed { flawed(9) } else { sound(9) }, 0);
        }
        server.tick();
        assert_eq!(server.shows("art/d.json"), is_flawed);
        assert!(n < 40 || server.workspace.awaited().next().is_none());
    }
    // Without rests there would be time for 200.
    assert!((12..30).contains(&server.deferred_jobs), "{}", server.deferred_jobs);
    server.assert_ends_as_fresh();
}

#[test]
fn a_file_that_is_overtaken_every_time_still_gets_its_findings() {
    let mut server = Server::new();
    for n in 0..20 {
        server.write("art/d.json", flawed(n), LARGE);
        server.tick();
    }
    assert!(server.shows("art/d.json"));
    // Its fixes would be for a text that is gone.
    assert!(!server.workspace.is_checked(&server.path("art/d.json")));
}

#[test]
fn a_large_file_backs_off_from_changes_to_its_rules() {
    let mut server = Server::new();
    server.write("art/d.json", flawed(9), LARGE);
    for n in 0..200 {
        server
            .workspace
            .set_buffer(server.path("art/a.json"), sound(60 + n % 2).to_string().into());
        server.tick();
    }
    assert!((4..16).contains(&server.deferred_jobs), "{}", server.deferred_jobs);
    server.assert_ends_as_fresh();
}

#[test]
fn a_request_can_cut_a_rest_short() {
    let mut server = Server::new();
    for n in 1..40 {
        server.write("log.json", log(n), LARGE);
        server.tick();
    }
    server.workspace.hurry_files(|_, _| true);
    let deadline = server.now + 8 * SLOW;
    while server.workspace.awaited().next().is_some() {
        server.tick();
    }
    assert!(server.now <= deadline && server.workspace.is_checked(&server.path("log.json")));
}

#[test]
fn a_stream_of_new_files_is_checked_at_once_and_grouped_now_and_then() {
    let mut server = Server::new();
    for n in 0..100 {
        let (name, is_flawed) = (format!("art/{n}.json"), n % 45 == 44);
        server.write(&name, if is_flawed { flawed(9) } else { sound(9) }, 0);
        server.tick();
        assert_eq!(server.shows(&name), is_flawed);
    }
    assert!((4..10).contains(&server.groupings), "{}", server.groupings);
    server.workspace.hurry_learning();
    server.tick();
    assert_eq!(server.workspace.lag(), Lag::None);
    server.assert_ends_as_fresh();
}

#[test]
fn closed_files_are_checked_again_in_a_pause_of_typing_or_on_request() {
    for is_requested in [false, true] {
        let mut server = Server::new();
        server.write("art/d.json", flawed(9), 1 << 20);
        server.finish();
        // So many circles without a radius make that ordinary.
        for count in 60..70 {
            let circles = vec![json!({ "type": "circle", "id": 1, "centre": [1] }); count];
            let text = json!([figures(9), circles].concat()).to_string();
            server.workspace.set_buffer(server.path("art/a.json"), text.into());
            server.tick();
            assert!(server.shows("art/d.json") && !server.shows("art/a.json"));
        }
        if is_requested {
            server.workspace.hurry_rechecks();
            server.tick();
        } else {
            server.finish();
        }
        assert!(!server.shows("art/d.json"));
        server.assert_ends_as_fresh();
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(30))]

    #[test]
    fn any_history_of_rounds_ends_as_a_fresh_start_would(
        history in prop::collection::vec((0..6usize, any_change(), any::<bool>(), 0..4), 1..40),
    ) {
        let mut server = Server::new();
        for (file, change, is_large, ticks) in history {
            let path = server.path(&format!("{file}.json"));
            make(change, path.clone(), &mut server.workspace);
            server.workspace.set_size(&path, if is_large { LARGE } else { 0 });
            (0..ticks).for_each(|_| server.tick());
        }
        server.assert_ends_as_fresh();
    }
}
