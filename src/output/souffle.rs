//! Relations as Soufflé writes them, where a program's `.output` and `.printsize` say.

use std::io::{self, Write};
use std::path::Path;

use bgl_engine::internal::Outputs;

use super::folder::write_named;
use crate::Outcome;
use crate::report::Failure;

/// As a folder, it stands for standard output.
const PRINTED: &str = "-";

pub fn write_files(outputs: &Outputs<'_>, outcome: &Outcome, folder: &Path) -> Result<(), Failure> {
    let files = outputs.files();
    if folder == PRINTED || files.is_empty() {
        Ok(())
    } else {
        write_named(folder, outcome.files_read(), &files)
    }
}

/// What does not go to a file in that folder.
pub fn write_printed(outputs: &Outputs<'_>, folder: &Path, out: &mut impl Write) -> io::Result<()> {
    outputs.print(folder == PRINTED, out)
}
