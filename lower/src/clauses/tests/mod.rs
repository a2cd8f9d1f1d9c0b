//! Clauses from text to IR or to diagnostics.

mod diagnostics;
mod host;
mod lowering;
mod size;

use std::collections::BTreeMap;
use std::time::SystemTime;

use bgl_base::{Diagnostic, FileId, Span};
use bgl_ir::{Catalog, Compiled, Family, Signature};

use crate::Options;

/// A few signatures of each kind.
struct Signatures {
    functions: BTreeMap<&'static str, Signature>,
    reducers: BTreeMap<&'static str, Signature>,
    families: Vec<&'static Family>,
}

impl Catalog for Signatures {
    fn function(&self, name: &str) -> Option<&Signature> {
        self.functions.get(name)
    }

    fn reducer(&self, name: &str) -> Option<&Signature> {
        self.reducers.get(name)
    }

    fn families(&self) -> &[&'static Family] {
        &self.families
    }

    fn names(&self) -> Vec<&str> {
        self.functions.keys().chain(self.reducers.keys()).copied().collect()
    }
}

fn compile_with(text: &str, options: &Options) -> Result<Compiled, Vec<Diagnostic>> {
    let signatures = Signatures {
        functions: BTreeMap::from([
            ("fn:plus", Signature::at_least(1)),
            ("fn:div", Signature::exactly(2)),
            ("fn:min", Signature::at_least(1).lattice()),
            ("fn:max", Signature::at_least(1).lattice()),
            (":is_even", Signature::exactly(1)),
        ]),
        reducers: BTreeMap::from([
            ("fn:count", Signature::exactly(0)),
            ("fn:sum", Signature::exactly(1)),
            ("fn:min", Signature::exactly(1)),
        ]),
        families: bgl_stdlib::registry(SystemTime::UNIX_EPOCH).families().to_vec(),
    };
    let (file, errors) = bgl_lang::parse(FileId(0), text);
    assert_eq!(errors, []);
    crate::compile(&[file], options, &signatures).map(|lowered| lowered.compiled)
}

fn compiled(text: &str) -> Compiled {
    compile_with(text, &Options::default()).unwrap_or_else(|found| panic!("{}", describe(text, &found)))
}

/// The program's errors and warnings, with the text that each points at.
fn faults(text: &str) -> String {
    describe(
        text,
        &compile_with(text, &Options::default()).map_or_else(|found| found, |program| program.warnings),
    )
}

fn describe(text: &str, diagnostics: &[Diagnostic]) -> String {
    let place = |span: Span| {
        let start = span.start as usize;
        let end = span.end as usize;
        format!("line {} «{}»", text[..start].matches('\n').count() + 1, &text[start..end])
    };
    let mut lines = Vec::new();
    for Diagnostic { severity, message, span, related, hint, .. } in diagnostics {
        let severity = severity.lint().map_or("Error".to_owned(), |lint| format!("Warning {}", lint.code()));
        lines.push(format!("{severity} at {}: {message}", span.map(place).unwrap_or_default()));
        lines.extend(related.iter().map(|(span, label)| format!("  {}: {label}", place(*span))));
        lines.extend(hint.iter().map(|hint| format!("  hint: {hint}")));
    }
    lines.join("\n")
}
