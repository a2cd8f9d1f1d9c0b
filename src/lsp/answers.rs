//! What the editor is told about the first of a program's files.

use bgl_engine::internal::{Excerpt, Preprocessing};
use serde_json::{Value as Json, json};

use super::positions::{offset, range, range_of};
use super::workspace::File;
use crate::assist::{self, Analysis, Category, Note};
use crate::{Diagnostic, Options, Program};

fn analyse<'f>(files: &'f [File], params: &Json) -> Option<(Analysis<'f>, usize)> {
    let offset = offset(&files[0].text, &params["position"])?;
    Some((Analysis::new(&files[0].path, files.iter().map(|file| file.text.as_str()).collect()), offset))
}

pub(super) fn hover(files: &[File], params: &Json) -> Option<Json> {
    let (analysis, offset) = analyse(files, params)?;
    let (word, notes) = analysis.hover(offset)?;
    let value = notes.iter().map(markdown).collect::<Vec<_>>().join("\n\n");
    Some(json!({"range": range(&files[0].text, word), "contents": {"kind": "markdown", "value": value}}))
}

/// Neither a comment nor a string can end the code or bring in a link or a picture.
fn markdown(Note { code, text }: &Note) -> String {
    let fence = "`".repeat(code.matches('`').count() + 3);
    let is_balanced = text.matches('`').count() % 2 == 0 && !text.contains("``");
    let mut prose = String::new();
    let mut in_code = false;
    for letter in text.chars() {
        let is_delimiter = letter == '`' && is_balanced;
        in_code ^= is_delimiter;
        prose.extend((!in_code && !is_delimiter && "\\`*_[]<>#!&~|".contains(letter)).then_some('\\'));
        prose.push(letter);
    }
    format!("{fence}bgl\n{code}\n{fence}\n{prose}")
}

pub(super) fn completion(files: &[File], params: &Json) -> Option<Json> {
    let (analysis, offset) = analyse(files, params)?;
    let (start, completions) = analysis.completions(offset);
    let replaced = range(&files[0].text, start..offset);
    let items = completions.into_iter().map(|it| {
        let kind = match it.category {
            Category::Function => 3,
            Category::Variable => 6,
            Category::Type => 7,
            Category::Property => 10,
            Category::Keyword => 14,
        };
        let edit = json!({"range": replaced, "newText": it.label});
        json!({"label": it.label, "kind": kind, "detail": it.detail, "textEdit": edit})
    });
    Some(items.collect())
}

pub(super) fn definition(files: &[File], params: &Json) -> Option<Json> {
    let (analysis, offset) = analyse(files, params)?;
    let span = analysis.definition(offset)?;
    let file = &files[span.file.0 as usize];
    Some(json!({"uri": file.uri, "range": range(&file.text, span.range())}))
}

/// A text with syntax errors stays as it is. Its diagnostics say why.
pub(super) fn formatting(files: &[File], _: &Json) -> Option<Json> {
    let File { path, text, .. } = &files[0];
    let formatted = assist::format(&path.to_string_lossy(), text).ok().filter(|formatted| formatted != text);
    Some(
        formatted.into_iter().map(|it| json!({"range": range(text, 0..text.len()), "newText": it})).collect(),
    )
}

/// Those of `bgl check`. An error in another file is shown at the top of this one, as it may hide others.
pub(super) fn diagnostics(files: &[File]) -> Vec<Json> {
    let included = files.iter().filter(|file| file.is_included);
    let unsaved = included.map(|file| (file.path.clone(), file.text.clone())).collect();
    let start = Program::default().with_preprocessing(Preprocessing { unsaved, ..Preprocessing::default() });
    let mut roots = files.iter().filter(|file| !file.is_included);
    let program = roots.try_fold(start, |all, file| all.with_text(&file.path, &file.text));
    let found = program.and_then(|program| program.check(&Options::new().lint_statistics(true)));
    let found = found.unwrap_or_else(|error| error.diagnostics().to_vec());
    found.iter().filter_map(|diagnostic| convert(diagnostic, files)).collect()
}

fn convert(diagnostic: &Diagnostic, files: &[File]) -> Option<Json> {
    let locate = |place: &Excerpt| {
        let file = files.iter().find(|file| file.path.to_string_lossy() == place.file)?;
        Some(json!({"uri": file.uri, "range": range_of(&file.text, place)}))
    };
    let (place, related) = diagnostic.places();
    let mut related: Vec<Json> = related
        .iter()
        .filter_map(|(place, label)| Some(json!({"location": locate(place)?, "message": label})))
        .collect();
    let mut message = diagnostic.message().to_owned();
    let mut marked = range("", 0..0);
    match place.and_then(|place| Some((place, locate(place)?))) {
        Some((_, location)) if location["uri"] == files[0].uri => marked = location["range"].clone(),
        Some(_) if diagnostic.is_warning() => return None,
        Some((place, location)) => {
            related.push(json!({"location": location, "message": message}));
            message = format!("in {}:{}: {message}", place.file, place.line);
        }
        None => {}
    }
    message.extend(diagnostic.hint().map(|hint| format!("\nhelp: {hint}")));
    let severity = if diagnostic.is_warning() { 2 } else { 1 };
    let mut converted = json!({"range": marked, "severity": severity, "source": "bgl", "message": message, "relatedInformation": related});
    if let Some(code) = diagnostic.code() {
        converted["code"] = code.into();
    }
    Some(converted)
}
