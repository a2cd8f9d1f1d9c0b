//! The open documents, and the other files that belong to their programs.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use bgl_base::FileId;
use bgl_engine::internal::{FileKind, Source, identity, is_souffle, without_lone_returns};
use bgl_lang::ast::{self, GraphSource, Item, StatementKind, StepKind};
use serde_json::Value as Json;
use url::Url;

use super::{includes, positions};

/// A longer file is not searched for what a document lacks.
const LONGEST_NEIGHBOUR: u64 = 1 << 20;

#[derive(Clone)]
pub(super) struct File {
    pub uri: String,
    /// For one that was never saved, only its extension is true.
    pub path: PathBuf,
    pub text: String,
    /// Whether it is read only because another file includes it.
    pub is_included: bool,
    pub version: Option<i64>,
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
            is_included: false,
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

    /// Notes that any file may have changed on the disk.
    pub fn touch_all(&mut self) {
        self.stale.extend(self.open.keys().cloned());
    }

    pub fn take_stale(&mut self) -> BTreeSet<String> {
        std::mem::take(&mut self.stale)
    }

    pub fn version(&self, uri: &str) -> Option<i64> {
        self.open.get(uri)?.version
    }

    /// A document, and then each file beside it that is part of a package that those so far have or use, or that alone
    /// defines a block which they lack.
    pub fn program(&self, uri: &str) -> Option<Vec<File>> {
        let document = self.open.get(uri)?.clone();
        if is_souffle(&document.path, &document.text, None) {
            return Some(includes::program(document, &|path| self.read(path)));
        }
        let mut links = Links::of(&document);
        let mut files = vec![document];
        let mut others = if links.lacking().chain(links.packages()).next().is_some() {
            self.neighbours(&files[0])
        } else {
            Vec::new()
        };
        while let Some(place) = links.next_provider(&others) {
            let (file, more) = others.swap_remove(place);
            files.push(file);
            links.defined.extend(more.defined);
            links.needed.extend(more.needed);
        }
        Some(files)
    }

    /// The editor's text of a file, or else that on the disk.
    fn read(&self, path: &Path) -> Option<File> {
        let wanted = identity(path);
        self.open.values().find(|file| identity(&file.path) == wanted).cloned().or_else(|| read(path))
    }

    fn neighbours(&self, document: &File) -> Vec<(File, Links)> {
        let entries =
            document.path.parent().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten();
        let paths =
            entries.flatten().map(|entry| entry.path()).filter(|path| FileKind::is_for_programs(path));
        let read = |path: PathBuf| {
            let file = self.read(&path)?;
            let links = Links::of(&file);
            Some((file, links))
        };
        paths.filter(|path| *path != document.path).filter_map(read).collect()
    }
}

fn read(path: &Path) -> Option<File> {
    path.metadata().ok().filter(|it| it.is_file() && it.len() <= LONGEST_NEIGHBOUR)?;
    let uri = Url::from_file_path(path).ok()?.into();
    let text = Source::read(path).ok()?.text().to_owned();
    Some(File { uri, path: path.to_owned(), text, is_included: false, version: None })
}

/// The packages and blocks that some files define and that they name, each after its kind.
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
                Item::Evidence(it) => (Some(("evidence", &it.name)), Some(("model", &it.model))),
                Item::Rule(it) => (Some(("rule", &it.name)), Some(("model", &it.model))),
                Item::Flow(it) => {
                    links.needed.extend(
                        it.statements.iter().flat_map(blocks_in).map(|(kind, name)| (kind, name.to_string())),
                    );
                    (None, Some(("model", &it.model)))
                }
                _ => continue,
            };
            links.defined.extend(defined.map(|(kind, name)| (kind, name.to_string())));
            links.needed.extend(needed.map(|(kind, name)| (kind, name.to_string())));
        }
        links
    }

    fn lacking(&self) -> impl Iterator<Item = &(&'static str, String)> {
        self.needed.difference(&self.defined)
    }

    fn packages(&self) -> impl Iterator<Item = &(&'static str, String)> {
        self.needed.union(&self.defined).filter(|(kind, _)| *kind == "package")
    }

    fn next_provider(&self, others: &[(File, Links)]) -> Option<usize> {
        let providers = |name| (0..others.len()).filter(move |&place| others[place].1.defined.contains(name));
        let only = |name| providers(name).next().filter(|_| providers(name).count() == 1);
        self.packages().flat_map(providers).next().or_else(|| self.lacking().find_map(only))
    }
}

/// The evidence and the rules that a statement of a flow names.
fn blocks_in(statement: &ast::Statement) -> Vec<(&'static str, &str)> {
    let StatementKind::Graph(pipeline) = &statement.kind else { return Vec::new() };
    let mut names = Vec::new();
    if let GraphSource::Evidence(name) = &pipeline.source {
        names.push(("evidence", name.as_str()));
    }
    for step in &pipeline.steps {
        match &step.kind {
            StepKind::ApplyRule(used) => names.push(("rule", used.rule.as_str())),
            StepKind::ApplyRuleset(all) => names.extend(all.iter().map(|used| ("rule", used.rule.as_str()))),
            StepKind::Transform(call) => {
                names.extend(call.args.iter().filter_map(|it| match &it.value.kind {
                    ast::ExprKind::Ident(name) => Some(("evidence", &**name)),
                    _ => None,
                }))
            }
            _ => {}
        }
    }
    names
}
