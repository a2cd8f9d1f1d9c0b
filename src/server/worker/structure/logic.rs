//! The forms of rules and flows.

use std::ops::Range;

use bgl_lang::ast::{self, GraphSource, Item, StatementKind};

use super::{Addition, Builder, Part, addition};

impl<'t> Builder<'t> {
    pub(super) fn rule(&self, rule: &ast::Rule) -> (Vec<Part>, Vec<Addition>) {
        let Some(last) = rule.pattern.last() else {
            return Default::default();
        };
        let whole = rule.span.range();
        let section = |keyword, field: super::Field, value: Range<usize>| {
            self.part(keyword, self.with_keyword(keyword, whole.start, value), vec![field])
        };
        let follows_comma = |before: &ast::Chain, after: &ast::Chain| {
            let comma = self.text.next_token(before.span.end as usize);
            self.text.source[comma..].starts_with(',')
                && self.text.next_token(comma + 1) == after.span.start as usize
        };
        let pattern = |chains: &[ast::Chain]| {
            let range = chains[0].span.to(chains[chains.len() - 1].span).range();
            Part { removal: None, ..section("pattern", self.field("pattern", range.clone()), range) }
        };
        let mut parts: Vec<Part> = rule.pattern.chunk_by(follows_comma).map(pattern).collect();
        let mut additions = Vec::new();
        for range in rule.conditions.iter().map(|condition| condition.span.range()) {
            parts.push(section("where", self.field("condition", range.clone()), range));
        }
        if rule.conditions.is_empty() {
            additions.push(addition("where", self.text.line_after(last.span.end as usize, 1, "where true")));
        }
        let action = |it: &ast::Action| {
            self.part("action", it.span.range(), vec![self.field("action", it.span.range())])
        };
        parts.extend(rule.actions.iter().map(action));

        let action = self.new_action(rule);
        // Only the actions have braces within a rule.
        let opens_actions =
            |&at: &usize| self.text.source[self.text.next_token(at + "action".len())..].starts_with('{');
        let start = self.text.find("action", rule.model.span.end as usize..whole.end).find(opens_actions);
        let braces = start.and_then(|start| {
            let after = rule.actions.last().map_or(start, |action| action.span.end as usize);
            Some(start..self.text.find("}", after..whole.end).next()? + 1)
        });
        additions.push(addition(
            "action",
            match braces {
                Some(braces) => self.text.last_in(braces, 2, &action),
                None => self.text.last_in(whole.clone(), 1, &format!("action {{ {action} }}")),
            },
        ));
        match rule.mode.as_ref().map(|mode| mode.span.range()) {
            Some(range) => parts.push(section(
                "mode",
                self.choice("mode", range.clone(), ["for_each", "fixpoint"]),
                range,
            )),
            None => additions.push(addition("mode", self.text.last_in(whole.clone(), 1, "mode: for_each"))),
        }
        (parts, additions)
    }

    /// A value, with the keyword before it.
    fn with_keyword(&self, keyword: &'t str, earliest: usize, value: Range<usize>) -> Range<usize> {
        self.text.find(keyword, earliest..value.start).next_back().unwrap_or(value.start)..value.end
    }

    /// One that changes nothing yet, on the first node if that has a `Real`.
    fn new_action(&self, rule: &ast::Rule) -> String {
        let on_first_node = || {
            let node = &rule.pattern.first()?.first;
            let (variable, label) = node.variable.as_ref().zip(node.label.as_ref())?;
            let element = self.schema_of(rule.model.as_str()).iter().find(|it| it.name.text == label.text)?;
            let attribute = &element.members.iter().find(|field| field.type_name.as_str() == "Real")?.name;
            Some(format!("set_expectation {variable}.{attribute} = E[{variable}.{attribute}]"))
        };
        on_first_node().unwrap_or_else(|| format!("let {} = 0", self.text.fresh("amount")))
    }

    pub(super) fn flow(&self, flow: &ast::Flow) -> (Vec<Part>, Vec<Addition>) {
        let model = flow.model.as_str();
        let last_graph = flow.last_graph();
        let count =
            self.first_label(model).map_or("0".to_owned(), |label| format!("count_nodes(label = {label})"));
        let statements = [
            ("graph", self.new_graph(model)),
            ("metric", Some(format!("metric {} = {count}", self.text.fresh("total")))),
            (
                "export",
                last_graph.map(|graph| format!("export {graph} as \"{}\"", self.text.fresh("result"))),
            ),
        ];
        let new = |(label, text): (&str, Option<String>)| {
            Some(addition(label, self.text.last_in(flow.span.range(), 1, &text?)))
        };
        (
            flow.statements.iter().map(|it| self.statement(it, model)).collect(),
            statements.into_iter().filter_map(new).collect(),
        )
    }

    pub(super) fn new_graph(&self, model: &str) -> Option<String> {
        let evidence =
            self.names(|item| matches!(item, Item::Evidence(it) if it.model.as_str() == model)).pop()?;
        Some(format!("graph {} = from_evidence {evidence}", self.text.fresh("g")))
    }

    fn statement(&self, statement: &ast::Statement, model: &str) -> Part {
        let (kind, name, value) = match &statement.kind {
            StatementKind::Graph(pipeline) => return self.pipeline(pipeline, statement.span.range(), model),
            StatementKind::Metric(it) => ("metric", &it.name, Some(("value", it.value.span))),
            StatementKind::Export(it) => ("export", &it.name, it.alias.as_ref().map(|it| ("as", it.span))),
            StatementKind::ExportMetric(it) => {
                ("export_metric", &it.name, it.alias.as_ref().map(|it| ("as", it.span)))
            }
            StatementKind::ImportMetric(it) => {
                ("import_metric", &it.name, it.alias.as_ref().map(|it| ("as", it.span)))
            }
        };
        let fields =
            [("name", name.span)].into_iter().chain(value).map(|(name, span)| self.field(name, span.range()));
        self.part(kind, statement.span.range(), fields.collect())
    }

    fn pipeline(&self, pipeline: &ast::Pipeline, whole: Range<usize>, model: &str) -> Part {
        let source = match &pipeline.source {
            GraphSource::Evidence(name) => self.with_keyword("from_evidence", whole.start, name.span.range()),
            GraphSource::Context(name) => self.with_keyword("from_graph", whole.start, name.span.range()),
            GraphSource::Graph(name) => name.span.range(),
            GraphSource::Selection(selection) => selection.span.range(),
        };
        let rules = self.names(|item| matches!(item, Item::Rule(it) if it.model.as_str() == model));
        let steps: Vec<String> = rules.iter().map(|rule| format!("apply_rule {rule}")).collect();
        let ends = [source.end].into_iter().chain(pipeline.steps.iter().map(|step| step.span.end as usize));
        let step = |(step, previous_end): (&ast::Step, usize)| {
            let own = step.span.range();
            let removal = Some(self.text.removal_within(previous_end..own.end, own.clone()));
            Part { removal, ..self.part("step", own.clone(), vec![self.choice("step", own, &steps)]) }
        };
        let new =
            steps.last().cloned().unwrap_or_else(|| format!("snapshot \"{}\"", self.text.fresh("stage")));
        let evidence = self.names(|item| matches!(item, Item::Evidence(it) if it.model.as_str() == model));
        let sources = evidence.iter().map(|name| format!("from_evidence {name}"));
        let fields = vec![
            self.field("name", pipeline.name.span.range()),
            self.choice("source", source.clone(), sources),
        ];
        Part {
            parts: pipeline.steps.iter().zip(ends).map(step).collect(),
            additions: vec![addition("step", self.text.line_after(whole.end, 2, &format!("|> {new}")))],
            ..self.part("graph", whole, fields)
        }
    }
}
