//! Finds the Soufflé program that a document is a part of, which is often a file that includes it.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use bgl_base::FileId;
use bgl_engine::internal::{Outline, identity};

use super::workspace::File;

/// How many folders, from the document's own upwards, are searched for a file that includes it.
const FOLDERS: usize = 4;
/// In a folder with more `.dl` files than this, the rest are not tried.
const MOST_CANDIDATES: usize = 200;

/// The document, and then the other files of the largest program that has it. `read` prefers the editor's texts.
pub(super) fn program(document: File, read: &dyn Fn(&Path) -> Option<File>) -> Vec<File> {
    let own = identity(&document.path);
    let mut best = with_includes(document.clone(), read);
    let mut seen = BTreeSet::from_iter(best.iter().map(|file| identity(&file.path)));
    for folder in document.path.ancestors().skip(1).take(FOLDERS) {
        let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let paths = BTreeSet::from_iter(paths.filter(|path| path.extension().is_some_and(|it| it == "dl")));
        for path in paths.into_iter().take(MOST_CANDIDATES) {
            // One that another includes cannot have the larger program.
            let Some(root) = seen.insert(identity(&path)).then(|| read(&path)).flatten() else { continue };
            let files = with_includes(root, read);
            let paths = Vec::from_iter(files.iter().map(|file| identity(&file.path)));
            if paths.contains(&own) && files.len() > best.len() {
                best = files;
            }
            seen.extend(paths);
        }
    }
    let place = best.iter().position(|file| identity(&file.path) == own).unwrap_or(0);
    best[place] = File { is_included: best[place].is_included, ..document };
    best.swap(0, place);
    best
}

fn with_includes(root: File, read: &dyn Fn(&Path) -> Option<File>) -> Vec<File> {
    let mut seen = BTreeSet::from([identity(&root.path)]);
    let mut files = vec![root];
    let mut next = 0;
    while let Some(file) = files.get(next) {
        let names = Outline::of(FileId(0), &file.text).includes;
        let paths = Vec::from_iter(names.iter().map(|name| file.path.with_file_name("").join(&**name)));
        let new = paths.iter().filter(|path| seen.insert(identity(path))).filter_map(|path| read(path));
        files.extend(new.map(|file| File { is_included: true, ..file }));
        next += 1;
    }
    files
}
