//! The forms of schemas and models.

use std::sync::LazyLock;
use std::time::SystemTime;

use bgl_engine::internal::{Catalog, Family, UncertainType, registry};
use bgl_lang::ast::{self, Element, ElementKind};

use super::{Addition, Builder, Part, addition};

/// A posterior that a form can offer.
struct Offer {
    name: &'static str,
    /// That of the attributes which can have it.
    attribute_type: Option<UncertainType>,
    /// Each with a value to start from.
    arguments: Vec<(&'static str, String)>,
    /// The arguments that have a second name, with that.
    aliases: Vec<(&'static str, &'static str)>,
}

impl Offer {
    fn is_called(&self, name: &str) -> bool {
        self.name == name || self.name.strip_suffix("Posterior") == Some(name)
    }
}

/// The families, and then the posterior of competing edges.
static OFFERS: LazyLock<Vec<Offer>> = LazyLock::new(|| {
    let of_family = |family: &&Family| Offer {
        name: family.name,
        attribute_type: Some(family.attribute_type),
        arguments: family.arguments.iter().map(|it| (it.name, format!("{:?}", it.default))).collect(),
        aliases: family.arguments.iter().filter_map(|it| Some((it.name, it.alias?))).collect(),
    };
    let arguments = [("group_by", "\"source\""), ("prior", "uniform"), ("pseudo_count", "1.0")];
    let categorical = Offer {
        name: "CategoricalPosterior",
        attribute_type: None,
        arguments: arguments.map(|(name, value)| (name, value.to_owned())).into(),
        aliases: Vec::new(),
    };
    registry(SystemTime::UNIX_EPOCH).families().iter().map(of_family).chain([categorical]).collect()
});

fn default_for(attribute_type: UncertainType) -> Option<&'static Offer> {
    OFFERS.iter().find(|offer| offer.attribute_type == Some(attribute_type))
}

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
                "Real" => Some((field.name.as_str(), default_for(UncertainType::Real)?)),
                "Bool" => Some((field.name.as_str(), default_for(UncertainType::Bool)?)),
                _ => None,
            });
            let existence = default_for(UncertainType::Bool).filter(|_| element.kind == ElementKind::Edge);
            let wanted = existence.map(|offer| ("exist", offer)).into_iter().chain(attributes);
            let new = |(name, Offer { name: family, arguments, .. }): (&str, &Offer)| {
                let arguments: Vec<_> =
                    arguments.iter().take(2).map(|(name, value)| format!("{name} = {value}")).collect();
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
        let offer = OFFERS.iter().find(|offer| offer.is_called(posterior.name.as_str()));
        let known = offer.iter().flat_map(|offer| &offer.arguments);
        let is_given = |wanted: &str| {
            let mut aliases = offer.iter().flat_map(|offer| &offer.aliases);
            let alias = aliases.find(|(name, _)| *name == wanted).map(|&(_, alias)| alias);
            [wanted].into_iter().chain(alias).any(|name| posterior.named(name).is_some())
        };
        let new = |(name, value): &(&str, String)| {
            let edit = match posterior.args.last() {
                Some(last) => {
                    self.text.insertion(last.value.span.end as usize, format!(", {name} = {value}"))
                }
                None => self.text.insertion(posterior.span.end as usize - 1, format!("{name} = {value}")),
            };
            addition(*name, edit)
        };
        let family =
            self.choice("family", posterior.name.span.range(), OFFERS.iter().map(|offer| offer.name));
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
