//! What the server asks of a worker. A job is one line of JSON; the answer is a line with its `Head`, and then the body.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::project::Project;

/// What a worker exits with when it is far past the memory limit.
pub(super) const OUT_OF_MEMORY: i32 = 3;

#[derive(Deserialize, Serialize)]
pub(super) enum Job {
    Program {
        /// None stands for the one that the worker holds.
        project: Option<Arc<Project>>,
        /// What has been done to that since.
        changes: Vec<Arc<Change>>,
        task: Task,
    },
    Paths {
        graph: String,
        query: String,
    },
}

/// What one request removes from a stored program, and then adds. It is also what is stored of that.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Change {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remove: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The removed facts that data files had.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub withdrawn: Vec<String>,
}

/// What the task `Evidence` says of one change.
#[derive(Deserialize, Serialize)]
pub(super) struct Verdict {
    /// The response to its request.
    pub status: u16,
    pub body: String,
    /// What to store, if it was made.
    pub made: Option<Change>,
}

/// What the task `Follow` says of the results after one change.
#[derive(Deserialize, Serialize)]
pub(super) struct Event {
    pub kind: String,
    pub lines: String,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Head {
    pub status: u16,
    pub length: usize,
    /// Whether the worker holds too much to be given another job.
    pub is_spent: bool,
}

/// Each is named as its route is, and has the fields of that route's body.
#[derive(Clone, Deserialize, Serialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum Task {
    Check {},
    Format {},
    Run {
        #[serde(default)]
        queries: Vec<String>,
        #[serde(default)]
        asks: Vec<String>,
    },
    Learn {},
    Query {
        query: String,
        limit: Option<usize>,
    },
    Explain {
        question: Option<String>,
    },
    /// Tries each change in turn, and gives a `Verdict` on each. The worker then holds those that were made.
    Evidence {
        changes: Vec<Change>,
    },
    /// Gives the project with its changes written into it.
    Fold {},
    /// Gives an `Event` with all the results so far, if `is_first`, and then one for each change. The first of those has that `number`.
    Follow {
        queries: Vec<String>,
        asks: Vec<String>,
        is_first: bool,
        changes: Vec<Arc<Change>>,
        number: u64,
    },
    /// Reads the data and runs the flows, to see that a program is worth storing.
    Try {},
    Structure {},
    Assist {
        offset: usize,
    },
    Overview {},
    Ask {
        query: String,
    },
    Graph {
        stage: usize,
        focus: Vec<String>,
    },
}

impl Task {
    /// Whether it leaves work behind that later tasks on the same project can use.
    pub fn warms(&self) -> bool {
        !self.only_reads() && !matches!(self, Task::Run { .. } | Task::Learn {})
    }

    /// Whether it runs nothing.
    pub fn only_reads(&self) -> bool {
        matches!(
            self,
            Task::Check {} | Task::Format {} | Task::Structure {} | Task::Assist { .. } | Task::Fold {}
        )
    }
}
