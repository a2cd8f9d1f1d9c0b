//! Checks schemas and belief models, and lays out each model as relations.

mod arguments;
mod correlations;
mod layout;
mod learning;
mod peers;
mod posterior;
mod schema;

use bgl_base::{Diagnostic, closest};
use bgl_ir::beliefs::Model;
use bgl_lang::ast::{self, Ident, Item};
use hashbrown::HashMap;

use self::schema::Schema;
use crate::clauses::Context;

pub(crate) use self::peers::difference;

/// Adds the slots of every belief model among `items` to the program, and gives the models in the order written.
///
/// A part that is at fault is reported and replaced by its default, so that what uses it can be checked too.
pub(crate) fn lower_models<'a>(
    context: &mut Context<'_>,
    items: impl Iterator<Item = &'a Item> + Clone,
) -> Vec<Model> {
    let diagnostics = &mut context.diagnostics;
    let mut schemas = Vec::new();
    let mut models = Vec::new();
    for item in items.clone() {
        match item {
            Item::Schema(schema) => schemas.push(&**schema),
            Item::Model(model) => models.push(&**model),
            _ => {}
        }
    }
    let schemas = first_of_each_name(schemas, |schema| &schema.name, "schema", diagnostics);
    let schemas: Vec<Schema> = schemas.into_iter().map(|schema| Schema::check(schema, diagnostics)).collect();
    let models = first_of_each_name(models, |model| &model.name, "belief model", diagnostics);
    let links = peers::links(items, &models);
    let mut laid_out = Vec::new();
    let mut correlations = Vec::new();
    for (place, model) in models.iter().enumerate() {
        let schema = schema_of(model, &schemas, &mut context.diagnostics);
        let linked = peers::group_of(place, &links).into_iter().map(|peer| models[peer]);
        let (model, stated) =
            layout::lay_out(context, model, schema.map(|it| it.with_weights(linked)).as_ref());
        laid_out.push(model);
        correlations.push(stated);
    }
    peers::add_shared_slots(context, &mut laid_out, &links, &correlations);
    laid_out
}

/// The schema that a model is on or, after reporting that there is none, the one that it probably means.
fn schema_of<'s, 'a>(
    model: &ast::Model,
    schemas: &'s [Schema<'a>],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<&'s Schema<'a>> {
    let named = |name: &str| schemas.iter().find(|schema| schema.name == name);
    let written = model.schema.as_str();
    named(written).or_else(|| {
        let names = || schemas.iter().map(|schema| schema.name);
        let error = Diagnostic::error(model.schema.span, format!("there is no schema `{written}`"));
        diagnostics.push(error.with_suggestion(written, names()));
        match schemas {
            [only] => Some(only),
            _ => closest(written, names()).and_then(named),
        }
    })
}

/// Keeps the first declaration of each name, and reports the others.
pub(super) fn first_of_each_name<'a, T>(
    declarations: impl IntoIterator<Item = &'a T>,
    name_of: impl Fn(&T) -> &Ident,
    what: &str,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<&'a T> {
    let mut places = HashMap::new();
    let mut firsts = Vec::new();
    for declaration in declarations {
        let name = name_of(declaration);
        match places.try_insert(name.as_str(), name.span) {
            Ok(_) => firsts.push(declaration),
            Err(taken) => diagnostics.push(
                Diagnostic::error(name.span, format!("{what} `{name}` is declared twice"))
                    .with_related(*taken.entry.get(), "first declared here"),
            ),
        }
    }
    firsts
}
