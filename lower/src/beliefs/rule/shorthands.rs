//! Grafial's actions. Each is a `set_expectation` or an `observe`, with numbers that its options give.

use bgl_base::Diagnostic;
use bgl_lang::ast::{self, ActionKind, ActionOptions, Assignment, ExprKind, Ident};

use super::actions::Actions;
use super::attributes::Change;
use crate::beliefs::edge_mode::EdgeMode;
use crate::beliefs::expr::build::float;
use crate::beliefs::folding;
use crate::beliefs::options::check_names;

/// How many absences a `delete` is worth, by its `confidence`.
const CONFIDENCES: [(&str, f64); 2] = [("low", 1e3), ("high", 1e9)];
const DELETE: f64 = 1e6;
const SUPPRESS: f64 = 10.0;

/// What `variance=` multiplies the precision by, unless it gives a factor.
const FACTORS: [(&str, Option<f64>); 3] =
    [("preserve", None), ("increase", Some(0.5)), ("decrease", Some(2.0))];

impl Actions<'_, '_, '_, '_> {
    /// `non_bayesian_nudge A.x to v variance=…`
    pub(super) fn nudge(&mut self, assignment: &Assignment, options: &ActionOptions) -> Option<()> {
        let factor = self.lowerer.check(precision_factor(options))?;
        self.set_mean(assignment, "non_bayesian_nudge", Change::Move(factor))
    }

    /// `A.x ~= v precision=p count=n`
    pub(super) fn soft_update(&mut self, assignment: &Assignment, options: &ActionOptions) -> Option<()> {
        self.lowerer.check(check_names(&options.all, &["precision", "count"], "`~=`"))?;
        let weight = options.all.iter().map(|option| positive(option.name.as_str(), &option.value)).product();
        let weight = self.lowerer.check(weight)?;
        self.set_mean(
            assignment,
            "~=",
            Change::Observe { scale: Some(float(1.0)), weight: Some(float(weight)) },
        )
    }

    /// `delete e` or `suppress e`, which messages call `keyword`.
    pub(super) fn doubt(&mut self, edge: &Ident, keyword: &str, action: &ActionKind) -> Option<()> {
        let edge = self.lowerer.edge_variable(edge)?;
        let weight = self.lowerer.check(added_absences(action))?;
        self.change_edge(
            &edge,
            EdgeMode::Absent,
            &Ident { text: keyword.into(), span: self.span },
            Some(float(weight)),
        )
    }
}

/// How many observations of `absent` an action stands for.
pub(crate) fn added_absences(action: &ActionKind) -> Result<f64, Diagnostic> {
    match action {
        ActionKind::Suppress(_, options) => {
            check_names(&options.all, &["weight"], "`suppress`")?;
            options.all.first().map_or(Ok(SUPPRESS), |option| positive("weight", &option.value))
        }
        ActionKind::Delete(_, options) => {
            check_names(&options.all, &["confidence"], "`delete`")?;
            let Some(ast::Binding { value, .. }) = options.all.first() else { return Ok(DELETE) };
            let word = value.as_word().map(|word| word.as_str().to_lowercase());
            let found = CONFIDENCES.into_iter().find(|(name, _)| word.as_deref() == Some(name));
            let error = || Diagnostic::error(value.span, "`confidence` must be `low` or `high`");
            found.map(|(_, absences)| absences).ok_or_else(error)
        }
        _ => Ok(0.0),
    }
}

fn precision_factor(options: &ActionOptions) -> Result<Option<f64>, Diagnostic> {
    check_names(&options.all, &["variance"], "a nudge")?;
    let Some(ast::Binding { value, .. }) = options.all.first() else { return Ok(None) };
    let (word, arguments) = match &value.kind {
        ExprKind::Call(call) => (Some(call.name.clone()), &call.args[..]),
        _ => (value.as_word(), &[][..]),
    };
    let default = word.and_then(|word| FACTORS.into_iter().find(|(name, _)| *name == word.as_str()));
    match (default, arguments) {
        (Some((_, factor)), []) => Ok(factor),
        (Some((_, Some(_))), [only]) if only.name.as_ref().is_none_or(|name| name.as_str() == "factor") => {
            positive("factor", &only.value).map(Some)
        }
        _ => Err(Diagnostic::error(value.span, "`variance` must be `preserve`, `increase` or `decrease`")
            .with_hint(
                "the last two may give what the precision is multiplied by, as in `increase(factor=0.25)`",
            )),
    }
}

fn positive(name: &str, value: &ast::Expr) -> Result<f64, Diagnostic> {
    let error = || Diagnostic::error(value.span, format!("`{name}` must be a literal number greater than 0"));
    folding::number(value)?.filter(|&number| number > 0.0).ok_or_else(error)
}
