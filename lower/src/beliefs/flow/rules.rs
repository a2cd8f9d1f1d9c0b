//! Lowers each rule once for each way in which flows use it.
//!
//! A flow may apply a rule of another model on its schema, and then the rule works on the flow's slots. And a
//! capitalised argument of a predicate is a parameter where the flow supplies it, and is bound by the call elsewhere.

use std::sync::Arc;

use bgl_base::Diagnostic;
use bgl_ir::beliefs::{BeliefRule, Model};
use bgl_lang::ast::{self, Ident, RuleUse, StatementKind, Text};
use hashbrown::{HashMap, HashSet};

use super::model_of;
use crate::beliefs::rule;
use crate::clauses::Context;

/// A model, and the bindable names that are supplied.
type Usage = (usize, Vec<Text>);

pub(super) struct Rules<'a> {
    /// In the order written.
    all: Vec<Declared<'a>>,
    places: HashMap<&'a str, usize>,
}

pub(super) struct Declared<'a> {
    written: &'a ast::Rule,
    /// None, if that was at fault.
    pub model: Option<usize>,
    forms: Vec<(Usage, Arc<BeliefRule>)>,
}

impl<'a> Rules<'a> {
    pub fn lower(
        context: &mut Context<'_>,
        models: &[Model],
        rules: &[&'a ast::Rule],
        flows: &[&ast::Flow],
    ) -> Self {
        let places: HashMap<_, _> =
            rules.iter().enumerate().map(|(place, rule)| (rule.name.as_str(), place)).collect();
        let mut usages = usages(models, rules, &places, flows);
        let mut all = Vec::new();
        for (&written, usages) in rules.iter().zip(&mut usages) {
            let model = model_of(context, models, &written.model);
            usages.retain(|(other, _)| model.is_some_and(|own| models[own].schema == models[*other].schema));
            if usages.is_empty() {
                // Any of its names may yet be meant as a parameter.
                usages.extend(model.map(|own| (own, rule::bindable(written).into_iter().cloned().collect())));
            }
            let form = |usage: Usage| {
                let lowered = Arc::new(rule::lower(context, models, usage.0, written, &usage.1));
                (usage, lowered)
            };
            all.push(Declared { written, model, forms: usages.drain(..).map(form).collect() });
        }
        Rules { all, places }
    }

    pub fn contains(&self, name: &str) -> bool {
        self.places.contains_key(name)
    }

    pub fn find(&self, name: &Ident) -> Result<&Declared<'a>, Diagnostic> {
        super::pipeline::find(&self.places, "rule", name).map(|place| &self.all[place])
    }

    /// Every form of every rule.
    pub fn into_lowered(self) -> Vec<Arc<BeliefRule>> {
        self.all.into_iter().flat_map(|declared| declared.forms).map(|(_, lowered)| lowered).collect()
    }
}

impl Declared<'_> {
    /// The form for this use in a flow on that model, unless the model is on another schema.
    pub fn form(
        &self,
        model: usize,
        rule_use: &RuleUse,
        is_metric: impl Fn(&str) -> bool,
    ) -> Option<Arc<BeliefRule>> {
        let usage = (model, supplied(self.written, rule_use, is_metric));
        self.forms.iter().find(|(other, _)| *other == usage).map(|(_, lowered)| Arc::clone(lowered))
    }
}

/// The different usages of each rule.
fn usages(
    models: &[Model],
    rules: &[&ast::Rule],
    places: &HashMap<&str, usize>,
    flows: &[&ast::Flow],
) -> Vec<Vec<Usage>> {
    let mut usages = vec![Vec::new(); rules.len()];
    for flow in flows {
        // As elsewhere, a flow on an unknown model is taken to be on the only one.
        let model = models.iter().position(|model| model.name == flow.model.as_str());
        let Some(model) = model.or((models.len() == 1).then_some(0)) else { continue };
        let mut metrics = HashSet::new();
        for statement in &flow.statements {
            for rule_use in statement.steps().iter().flat_map(ast::Step::rules) {
                let Some(&place) = places.get(rule_use.rule.as_str()) else { continue };
                let usage = (model, supplied(rules[place], rule_use, |name| metrics.contains(name)));
                if !usages[place].contains(&usage) {
                    usages[place].push(usage);
                }
            }
            metrics.extend(match &statement.kind {
                StatementKind::Metric(metric) => Some(metric.name.as_str()),
                StatementKind::ImportMetric(transfer) => Some(transfer.new_name().as_str()),
                _ => None,
            });
        }
    }
    usages
}

fn supplied(rule: &ast::Rule, rule_use: &RuleUse, is_metric: impl Fn(&str) -> bool) -> Vec<Text> {
    let is_argument =
        |name: &Text| rule_use.args.iter().flat_map(|it| &it.name).any(|given| given.text == *name);
    rule::bindable(rule).into_iter().filter(|name| is_argument(name) || is_metric(name)).cloned().collect()
}
