//! The blocks of a program as a tree of forms, for the structured editor.
//!
//! Each field is a range of the text, and each button an edit of it. The text stays the only state, so the two editors
//! cannot disagree and nothing that the tree leaves out is lost.

mod beliefs;
mod logic;

use std::ops::Range;

use bgl_base::FileId;
use bgl_lang::ast::{self, ElementKind, Ident, Item};
use serde::Serialize;

use super::edits::{Edit, Text};

#[derive(Serialize)]
pub(super) struct Structure {
    is_whole: bool,
    parts: Vec<Part>,
    additions: Vec<Addition>,
}

#[derive(Serialize)]
struct Part {
    kind: &'static str,
    from: usize,
    to: usize,
    fields: Vec<Field>,
    parts: Vec<Part>,
    #[serde(skip_serializing_if = "Option::is_none")]
    removal: Option<Edit>,
    additions: Vec<Addition>,
}

#[derive(Serialize)]
struct Field {
    name: &'static str,
    from: usize,
    to: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    choices: Vec<String>,
}

#[derive(Serialize)]
struct Addition {
    label: String,
    #[serde(flatten)]
    edit: Edit,
}

fn addition(label: impl Into<String>, edit: Edit) -> Addition {
    Addition { label: label.into(), edit }
}

struct Builder<'t> {
    text: Text<'t>,
    blocks: Vec<&'t Item>,
}

pub(super) fn of(source: &str) -> Structure {
    let (file, errors) = bgl_lang::parse(FileId(0), source);
    let blocks = file.items.iter().filter(|item| item.header().is_some()).collect();
    let builder = Builder { text: Text::new(source, &file.comments), blocks };
    let parts = builder.blocks.iter().filter_map(|item| builder.block(item)).collect();
    Structure { is_whole: errors.is_empty(), parts, additions: builder.new_blocks() }
}

impl<'t> Builder<'t> {
    fn block(&self, item: &Item) -> Option<Part> {
        let (kind, (parts, additions)) = match item {
            Item::Schema(schema) => ("schema", self.schema(schema)),
            Item::Model(model) => ("model", self.model(model)),
            Item::Rule(rule) => ("rule", self.rule(rule)),
            Item::Flow(flow) => ("flow", self.flow(flow)),
            _ => ("evidence", Default::default()),
        };
        let (name, on) = item.header()?;
        let bases = match item {
            Item::Model(_) => self.names(|item| matches!(item, Item::Schema(_))),
            _ => self.names(|item| matches!(item, Item::Model(_))),
        };
        let on = on.map(|on| self.choice("on", on.span.range(), bases));
        let fields = [self.field("name", name.span.range())].into_iter().chain(on).collect();
        Some(Part { parts, additions, ..self.part(kind, item.span().range(), fields) })
    }

    fn new_blocks(&self) -> Vec<Addition> {
        let last = |is_wanted: fn(&Item) -> bool| self.names(is_wanted).pop();
        let block = |label: &str, header: String, body: String| {
            let source = self.text.source;
            let gap = &"\n\n"[..if source.is_empty() { 0 } else { 2 - usize::from(source.ends_with('\n')) }];
            addition(label, self.text.insertion(source.len(), format!("{gap}{header} {{\n{body}}}\n")))
        };
        let fresh = |stem| self.text.fresh(stem);
        let members = "  node Thing { score: Real }\n  edge LINKS { }\n".to_owned();
        let mut additions = vec![block("schema", format!("schema {}", fresh("Schema")), members)];
        if let Some(schema) = last(|item| matches!(item, Item::Schema(_))) {
            additions.push(block(
                "model",
                format!("belief_model {} on {schema}", fresh("Model")),
                String::new(),
            ));
        }
        if let Some(model) = last(|item| matches!(item, Item::Model(_))) {
            let header = |keyword: &str, stem| format!("{keyword} {} on {model}", fresh(stem));
            let label = self.first_label(&model).map(|label| format!(":{label}")).unwrap_or_default();
            let graph = self.new_graph(&model).map(|graph| format!("  {graph}\n")).unwrap_or_default();
            additions.push(block("evidence", header("evidence", "Evidence"), String::new()));
            additions.push(block("rule", header("rule", "Rule"), format!("  pattern (A{label})\n")));
            additions.push(block("flow", header("flow", "Flow"), graph));
        }
        additions
    }

    /// One that can be removed, and has nothing below it.
    fn part(&self, kind: &'static str, range: Range<usize>, fields: Vec<Field>) -> Part {
        let from = self.text.in_units(range.start);
        let to = self.text.in_units(range.end);
        let removal = self.text.removal(range);
        Part { kind, from, to, fields, parts: Vec::new(), removal: Some(removal), additions: Vec::new() }
    }

    fn field(&self, name: &'static str, range: Range<usize>) -> Field {
        Field {
            name,
            from: self.text.in_units(range.start),
            to: self.text.in_units(range.end),
            choices: Vec::new(),
        }
    }

    fn choice(
        &self,
        name: &'static str,
        range: Range<usize>,
        all: impl IntoIterator<Item: Into<String>>,
    ) -> Field {
        Field { choices: all.into_iter().map(Into::into).collect(), ..self.field(name, range) }
    }

    fn names(&self, is_wanted: impl Fn(&Item) -> bool) -> Vec<String> {
        self.blocks
            .iter()
            .filter(|item| is_wanted(item))
            .filter_map(|item| Some(item.header()?.0.to_string()))
            .collect()
    }

    fn schema_named(&self, name: &Ident) -> &'t [ast::Element<ast::Field>] {
        let elements = self.blocks.iter().find_map(|item| match item {
            Item::Schema(schema) if schema.name.text == name.text => Some(&schema.elements[..]),
            _ => None,
        });
        elements.unwrap_or_default()
    }

    fn schema_of(&self, model: &str) -> &'t [ast::Element<ast::Field>] {
        let elements = self.blocks.iter().find_map(|item| match item {
            Item::Model(it) if it.name.as_str() == model => Some(self.schema_named(&it.schema)),
            _ => None,
        });
        elements.unwrap_or_default()
    }

    fn first_label(&self, model: &str) -> Option<&'t Ident> {
        self.schema_of(model)
            .iter()
            .find(|element| element.kind == ElementKind::Node)
            .map(|element| &element.name)
    }
}
