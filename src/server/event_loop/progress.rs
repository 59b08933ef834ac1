//! Shows the first scan, and any later work that is as large, as the client's progress.

use tower_lsp::lsp_types::{
    WorkDoneProgress, WorkDoneProgressBegin, WorkDoneProgressEnd, WorkDoneProgressReport,
};

use super::Server;
use crate::server::outbox::Outbox;
use crate::syntax::counted;

/// With this many files to read, the work is shown.
const MANY_FILES: usize = 200;

#[derive(Default)]
pub struct Progress {
    /// While progress is shown, the most work that was seen to be left.
    most: Option<usize>,
    /// Numbers the runs, each of which needs a token of its own.
    runs: i32,
}

impl Progress {
    pub fn update(&mut self, Server { state, outbox, .. }: &Server) {
        let backlogs = state.workspaces().map(|workspace| workspace.backlog());
        let (to_load, to_check) =
            backlogs.fold((0, 0), |sum, backlog| (sum.0 + backlog.0, sum.1 + backlog.1));
        // A file that is to be read must be checked too.
        let left = 2 * to_load + to_check;
        let is_first = self.runs == 0 && state.has_scanned_folder();
        match &mut self.most {
            Some(most) if left > 0 => {
                *most = left.max(*most);
                let (count, verb) =
                    if to_load > 0 { (to_load, "read") } else { (to_check, "check") };
                let report = WorkDoneProgressReport {
                    message: Some(format!("{} to {verb}", counted(count, "file"))),
                    percentage: Some((100 - 100 * left / *most) as u32),
                    cancellable: None,
                };
                outbox.progress(self.runs, WorkDoneProgress::Report(report));
            }
            None if state.client.shows_progress && (is_first || to_load >= MANY_FILES) => {
                self.most = Some(left.max(1));
                self.runs += 1;
                let begin = WorkDoneProgressBegin {
                    title: "tagwise: reading data files".to_owned(),
                    percentage: Some(0),
                    ..Default::default()
                };
                outbox.progress(self.runs, WorkDoneProgress::Begin(begin));
            }
            _ => {}
        }
    }

    pub fn finish(&mut self, outbox: &Outbox) {
        if self.most.take().is_some() {
            outbox.progress(self.runs, WorkDoneProgress::End(WorkDoneProgressEnd::default()));
        }
    }
}
