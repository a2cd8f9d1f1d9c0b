//! Where the functors of a Soufflé program come from.

use std::path::PathBuf;

/// The shared libraries that have a program's functors. Only the command line names any.
#[derive(Clone, Debug, Default)]
pub struct Libraries {
    /// Where to look for them. With none, that is the current folder.
    pub folders: Vec<PathBuf>,
    /// `functors` stands for `libfunctors.so`, or for what the platform calls that.
    pub names: Vec<String>,
}
