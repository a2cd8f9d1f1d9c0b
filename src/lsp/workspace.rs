//! The open documents, and the other files that belong to their programs.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use bgl_lang::FileId;
use bgl_lang::ast::Item;
use serde_json::Value as Json;
use url::Url;

use super::positions;
use crate::networks::FileKind;
use crate::source::{Source, without_lone_returns};

/// A longer file is not searched for what a document lacks.
const LONGEST_NEIGHBOUR: u64 = 1 << 20;

#[derive(Clone)]
pub(super) struct File {
    pub uri: String,
    /// For one that was never saved, only its extension is true.
    pub path: PathBuf,
    pub text: String,
    version: Option<i64>,
}

#[derive(Default)]
pub(super) struct Workspace {
    open: BTreeMap<String, File>,
    /// Those whose diagnostics may be out of date.
    stale: BTreeSet<String>,
}

impl Workspace {
    pub fn open(&mut self, uri: &str, language: &str) {
        let unsaved = || PathBuf::from(if language == "pgraph" { "untitled.pgraph" } else { "untitled.bg" });
        let path =
            Url::parse(uri).ok().filter(|url| url.scheme() == "file").and_then(|url| url.to_file_path().ok());
        let file = File {
            uri: uri.to_owned(),
            path: path.unwrap_or_else(unsaved),
            text: String::new(),
            version: None,
        };
        self.open.insert(uri.to_owned(), file);
    }

    /// Replaces a range of a document or, if that is null, all of it.
    pub fn change(&mut self, uri: &str, version: Option<i64>, text: &str, range: &Json) {
        let Some(file) = self.open.get_mut(uri) else { return };
        let [start, end] = ["start", "end"].map(|side| positions::offset(&file.text, &range[side]));
        let replaced = start.zip(end).map_or(0..file.text.len(), |(start, end)| start..end.max(start));
        // The engine would drop a byte order mark, and so shift the columns. A space is as wide.
        let text = text.strip_prefix('\u{feff}').map_or_else(|| text.to_owned(), |rest| format!(" {rest}"));
        file.text.replace_range(replaced, &without_lone_returns(text));
        file.version = version;
        self.touch(uri);
    }

    pub fn close(&mut self, uri: &str) {
        self.touch(uri);
        self.open.remove(uri);
        self.stale.remove(uri);
    }

    fn touch(&mut self, uri: &str) {
        let folder = self.open.get(uri).map(|file| file.path.parent());
        let near = self.open.values().filter(|file| Some(file.path.parent()) == folder);
        self.stale.extend(near.map(|file| file.uri.clone()));
    }

    pub fn take_stale(&mut self) -> BTreeSet<String> {
        std::mem::take(&mut self.stale)
    }

    pub fn version(&self, uri: &str) -> Option<i64> {
        self.open.get(uri)?.version
    }

    /// A document, and then each file beside it that is the only one to define a package, a schema or a model which
    /// those so far lack.
    pub fn program(&self, uri: &str) -> Option<Vec<File>> {
        let document = self.open.get(uri)?.clone();
        let (mut links, mut files) = (Links::of(&document), vec![document]);
        let mut others =
            if links.lacking().next().is_some() { self.neighbours(&files[0]) } else { Vec::new() };
        while let Some(place) = links.only_provider(&others) {
            let (file, more) = others.swap_remove(place);
            files.push(file);
            links.defined.extend(more.defined);
            links.needed.extend(more.needed);
        }
        Some(files)
    }

    fn neighbours(&self, document: &File) -> Vec<(File, Links)> {
        let entries =
            document.path.parent().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten();
        let paths =
            entries.flatten().map(|entry| entry.path()).filter(|path| FileKind::is_for_programs(path));
        let read = |path: PathBuf| {
            let file = self.open.values().find(|file| file.path == path).cloned().or_else(|| read(&path))?;
            let links = Links::of(&file);
            Some((file, links))
        };
        paths.filter(|path| *path != document.path).filter_map(read).collect()
    }
}

fn read(path: &Path) -> Option<File> {
    path.metadata().ok().filter(|it| it.is_file() && it.len() <= LONGEST_NEIGHBOUR)?;
    let (uri, text) = (Url::from_file_path(path).ok()?.into(), Source::read(path).ok()?.text().to_owned());
    Some(File { uri, path: path.to_owned(), text, version: None })
}

/// The packages, schemas and models that some files define and that they name, each after its kind.
#[derive(Default)]
struct Links {
    defined: BTreeSet<(&'static str, String)>,
    needed: BTreeSet<(&'static str, String)>,
}

impl Links {
    fn of(file: &File) -> Self {
        let mut links = Links::default();
        for item in bgl_lang::parse(FileId(0), &file.text).0.items {
            let (defined, needed) = match &item {
                Item::Package(it) => (Some(("package", &it.name)), None),
                Item::Use(it) => (None, Some(("package", &it.name))),
                Item::Schema(it) => (Some(("schema", &it.name)), None),
                Item::Model(it) => (Some(("model", &it.name)), Some(("schema", &it.schema))),
                _ => (None, item.header().and_then(|(_, model)| Some(("model", model?)))),
            };
            links.defined.extend(defined.map(|(kind, name)| (kind, name.to_string())));
            links.needed.extend(needed.map(|(kind, name)| (kind, name.to_string())));
        }
        links
    }

    fn lacking(&self) -> impl Iterator<Item = &(&'static str, String)> {
        self.needed.difference(&self.defined)
    }

    fn only_provider(&self, others: &[(File, Links)]) -> Option<usize> {
        self.lacking().find_map(|name| {
            let mut providers = (0..others.len()).filter(|&place| others[place].1.defined.contains(name));
            providers.next().filter(|_| providers.next().is_none())
        })
    }
}
