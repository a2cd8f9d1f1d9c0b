//! Belief rules and flows as text, for `bgl explain`.

use std::fmt::{self, Display, Formatter};

use crate::beliefs::{BeliefRule, Flow, GraphId, HostCall, Step};
use crate::{Compiled, Constant, Fold, Printer, RelationId};

/// The IR, then the actions of each belief rule, then the steps of each flow.
impl Display for Compiled {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.ir.fmt(out)?;
        let explainer = Explainer { program: self, printer: Printer::new(&self.ir) };
        self.belief_rules.iter().try_for_each(|rule| explainer.rule(rule, out))?;
        self.flows.iter().try_for_each(|flow| explainer.flow(flow, out))
    }
}

struct Explainer<'a> {
    program: &'a Compiled,
    printer: Printer<'a>,
}

impl Explainer<'_> {
    fn rule(&self, rule: &BeliefRule, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "\nrule {} on {}", rule.name, self.program.models[rule.model].name)?;
        if rule.fold.actions.is_empty() {
            return writeln!(out, "  flag {}", self.printer.name(rule.fold.matches));
        }
        self.fold(&rule.fold, "  ", out)?;
        self.replacements(&rule.recomputed, "  ", out)
    }

    fn flow(&self, flow: &Flow, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "\nflow {} on {}", flow.name, self.program.models[flow.model].name)?;
        flow.steps.iter().try_for_each(|step| self.step(flow, step, out))
    }

    fn step(&self, flow: &Flow, step: &Step, out: &mut Formatter<'_>) -> fmt::Result {
        let named = |graph: &GraphId| &flow.graphs[graph.0];
        let relation = |relation: &RelationId| self.printer.name(*relation);
        let quoted = |name: &str| Constant::string(name);
        match step {
            Step::Build { evidence, graph } => match &self.program.evidence[*evidence].name {
                Some(name) if self.program.evidence[*evidence].is_update => {
                    writeln!(out, "  on {}: add evidence {name}", named(graph))
                }
                Some(name) => writeln!(out, "  {} = evidence {name}", named(graph)),
                None => writeln!(out, "  {} = all evidence", named(graph)),
            },
            Step::ImportGraph { name, graph, .. } => {
                writeln!(out, "  {} = import {}", named(graph), quoted(name))
            }
            Step::Copy { source, graph } => writeln!(out, "  {} = {}", named(graph), named(source)),
            Step::Apply { rule, graph } => writeln!(out, "  on {}: apply {}", named(graph), rule.name),
            Step::Prune { pruned, survivors, graph } => {
                writeln!(out, "  on {}: prune {}", named(graph), relation(pruned))?;
                self.replacements(survivors, "    ", out)
            }
            Step::Infer { inference, graph } => {
                writeln!(out, "  on {}: infer {}", named(graph), relation(&inference.report))?;
                self.replacements(&inference.replacements, "    ", out)
            }
            Step::Select { selection, graph } => {
                for candidate in &selection.candidates {
                    writeln!(out, "  on {}: keep", named(&candidate.graph))?;
                    self.replacements(&candidate.copies, "    ", out)?;
                }
                writeln!(out, "  {} = candidate {}", named(graph), relation(&selection.winner))
            }
            Step::Transform { call, graph } => writeln!(out, "  on {}: {}", named(graph), self.call(call)),
            Step::Measure { call, scalar, graph } => {
                writeln!(out, "  on {}: {} = {}", named(graph), relation(scalar), self.call(call))
            }
            Step::ExportGraph { name, graph } => {
                writeln!(out, "  export {} as {}", named(graph), quoted(name))
            }
            Step::Assign { scalar, source, graph } => {
                let place = graph.map(|graph| format!("on {}: ", named(&graph))).unwrap_or_default();
                writeln!(out, "  {place}{} = {}", relation(scalar), relation(source))
            }
            Step::Accumulate { fold, graph } => {
                writeln!(out, "  on {}:", named(graph))?;
                self.fold(fold, "    ", out)
            }
            Step::Report { name, scalar } => writeln!(out, "  report {} as {name}", relation(scalar)),
            Step::ExportMetric { name, scalar } => {
                writeln!(out, "  export {} as {}", relation(scalar), quoted(name))
            }
            Step::ImportMetric { name, scalar } => {
                writeln!(out, "  {} = import {}", relation(scalar), quoted(name))
            }
        }
    }

    fn call(&self, call: &HostCall) -> String {
        let arguments: Vec<&str> = call.arguments.iter().map(|&scalar| self.printer.name(scalar)).collect();
        format!("{}({})", call.name, arguments.join(", "))
    }

    fn fold(&self, fold: &Fold, indent: &str, out: &mut Formatter<'_>) -> fmt::Result {
        self.printer.fold(fold).lines().try_for_each(|line| writeln!(out, "{indent}{line}"))
    }

    fn replacements(
        &self,
        slots: &[(RelationId, RelationId)],
        indent: &str,
        out: &mut Formatter<'_>,
    ) -> fmt::Result {
        slots.iter().try_for_each(|&(slot, derived)| {
            writeln!(out, "{indent}{} = {}", self.printer.name(slot), self.printer.name(derived))
        })
    }
}
