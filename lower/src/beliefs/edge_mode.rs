//! The words with which evidence and actions say what was seen of an edge.

use bgl_base::Diagnostic;
use bgl_ir::beliefs::{EdgeKind, EdgeType};
use bgl_lang::ast::Ident;

/// What an observation or a forcing does to an edge.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum EdgeMode {
    Present,
    Absent,
    ForcePresent,
    ForceAbsent,
    Chosen,
    Unchosen,
    ForceChoice,
}

type Modes = &'static [(&'static str, EdgeMode)];

const INDEPENDENT: Modes = &[
    ("present", EdgeMode::Present),
    ("absent", EdgeMode::Absent),
    ("forced_present", EdgeMode::ForcePresent),
    ("forced_absent", EdgeMode::ForceAbsent),
];
const COMPETING: Modes = &[
    ("chosen", EdgeMode::Chosen),
    ("unchosen", EdgeMode::Unchosen),
    ("forced_choice", EdgeMode::ForceChoice),
];

impl EdgeMode {
    /// Whether it sets the belief, and does not add to it.
    pub fn forces(self) -> bool {
        matches!(self, EdgeMode::ForcePresent | EdgeMode::ForceAbsent | EdgeMode::ForceChoice)
    }

    /// The mode that `word` names, which must suit `edge_type`.
    pub fn named(word: &Ident, edge_type: &EdgeType) -> Result<Self, Diagnostic> {
        let (nature, modes, others) = match edge_type.kind {
            EdgeKind::Independent(_) => ("are independent", INDEPENDENT, COMPETING),
            EdgeKind::Competing(_) => ("compete", COMPETING, INDEPENDENT),
        };
        let find = |modes: Modes| modes.iter().find(|(name, _)| *name == word.as_str());
        if let Some(&(_, mode)) = find(modes) {
            return Ok(mode);
        }
        let words: Vec<&str> = modes.iter().map(|&(name, _)| name).collect();
        Err(if find(others).is_some() {
            let message = format!("`{}` edges {nature}, so one cannot be `{word}`", edge_type.name);
            Diagnostic::error(word.span, message).with_hint(format!("use `{}`", words.join("`, `")))
        } else {
            Diagnostic::error(word.span, format!("an edge cannot be observed as `{word}`"))
                .with_suggestion(word.as_str(), words)
        })
    }
}
