//! The forms of schemas and models.

use bgl_lang::ast::{self, Element, ElementKind};

use super::{Addition, Builder, Part, addition};

/// Its name, and its arguments with a value for each.
type Family = (&'static str, &'static [(&'static str, &'static str)]);

const FAMILIES: [Family; 3] = [
    (
        "GaussianPosterior",
        &[("prior_mean", "0.0"), ("prior_precision", "0.01"), ("observation_precision", "1.0")],
    ),
    ("BernoulliPosterior", &[("prior", "0.5"), ("pseudo_count", "2.0")]),
    ("CategoricalPosterior", &[("group_by", "\"source\""), ("prior", "uniform"), ("pseudo_count", "1.0")]),
];

fn keyword(kind: ElementKind) -> &'static str {
    if kind == ElementKind::Node { "node" } else { "edge" }
}

impl Builder<'_> {
    pub(super) fn schema(&self, schema: &ast::Schema) -> (Vec<Part>, Vec<Addition>) {
        let attribute = |ast::Field { name, type_name }: &ast::Field| {
            let kind = self.choice("type", type_name.span.range(), ["Real", "Bool", "Int", "String"]);
            self.part(
                "attribute",
                name.span.to(type_name.span).range(),
                vec![self.field("name", name.span.range()), kind],
            )
        };
        let new_attribute = format!("{}: Real", self.text.fresh("attribute"));
        let element = |element: &Element<ast::Field>| Part {
            parts: element.members.iter().map(attribute).collect(),
            additions: vec![addition(
                "attribute",
                self.text.last_in(element.span.range(), 2, &new_attribute),
            )],
            ..self.element(element)
        };
        let new = |(keyword, stem): (&str, &str)| {
            addition(
                keyword,
                self.text.last_in(
                    schema.span.range(),
                    1,
                    &format!("{keyword} {} {{ }}", self.text.fresh(stem)),
                ),
            )
        };
        (schema.elements.iter().map(element).collect(), [("node", "Label"), ("edge", "TYPE")].map(new).into())
    }

    /// It offers a prior for each thing of its schema that has none.
    pub(super) fn model(&self, model: &ast::Model) -> (Vec<Part>, Vec<Addition>) {
        let declared = self.schema_named(&model.schema);
        let element = |element: &Element<ast::Belief>| {
            let fields =
                declared.iter().filter(|it| it.name.text == element.name.text).flat_map(|it| &it.members);
            let attributes = fields.filter_map(|field| match field.type_name.as_str() {
                "Real" => Some((field.name.as_str(), FAMILIES[0])),
                "Bool" => Some((field.name.as_str(), FAMILIES[1])),
                _ => None,
            });
            let wanted = (element.kind == ElementKind::Edge)
                .then_some(("exist", FAMILIES[1]))
                .into_iter()
                .chain(attributes);
            let new = |(name, (family, arguments)): (&str, Family)| {
                let arguments: Vec<_> =
                    arguments[..2].iter().map(|(name, value)| format!("{name} = {value}")).collect();
                let belief = format!("{name} ~ {family}({})", arguments.join(", "));
                addition(name, self.text.last_in(element.span.range(), 2, &belief))
            };
            Part {
                parts: element.members.iter().map(|belief| self.belief(belief)).collect(),
                additions: wanted
                    .filter(|(name, _)| element.members.iter().all(|it| it.name.as_str() != *name))
                    .map(new)
                    .collect(),
                ..self.element(element)
            }
        };
        let lacking =
            declared.iter().filter(|it| model.elements.iter().all(|own| own.name.text != it.name.text));
        let new = |it: &Element<ast::Field>| {
            let header = format!("{} {}", keyword(it.kind), it.name);
            addition(&header, self.text.last_in(model.span.range(), 1, &format!("{header} {{ }}")))
        };
        (model.elements.iter().map(element).collect(), lacking.map(new).collect())
    }

    fn element<Member>(&self, element: &Element<Member>) -> Part {
        self.part(
            keyword(element.kind),
            element.span.range(),
            vec![self.field("name", element.name.span.range())],
        )
    }

    fn belief(&self, ast::Belief { name, posterior }: &ast::Belief) -> Part {
        let argument = |it: &ast::Argument| {
            let own = it.name.as_ref().map_or(it.value.span, |name| name.span.to(it.value.span)).range();
            let name = it.name.iter().map(|name| self.field("name", name.span.range()));
            let part = self.part(
                "argument",
                own.clone(),
                name.chain([self.field("value", it.value.span.range())]).collect(),
            );
            // The last one takes the comma before it along.
            match &posterior.args[..] {
                [.., before, last] if last == it => {
                    let range = before.value.span.end as usize..own.end;
                    Part { removal: Some(self.text.removal_within(range, own)), ..part }
                }
                _ => part,
            }
        };
        let known = FAMILIES
            .iter()
            .filter(|(family, _)| *family == posterior.name.as_str())
            .flat_map(|(_, all)| *all);
        let is_given =
            |wanted: &str| posterior.args.iter().flat_map(|it| &it.name).any(|name| name.as_str() == wanted);
        let new = |&(name, value): &(&str, &str)| {
            let edit = match posterior.args.last() {
                Some(last) => {
                    self.text.insertion(last.value.span.end as usize, format!(", {name} = {value}"))
                }
                None => self.text.insertion(posterior.span.end as usize - 1, format!("{name} = {value}")),
            };
            addition(name, edit)
        };
        let family = self.choice("family", posterior.name.span.range(), FAMILIES.map(|(family, _)| family));
        Part {
            parts: posterior.args.iter().map(argument).collect(),
            additions: known.filter(|(name, _)| !is_given(name)).map(new).collect(),
            ..self.part(
                "belief",
                name.span.to(posterior.span).range(),
                vec![self.field("name", name.span.range()), family],
            )
        }
    }
}
