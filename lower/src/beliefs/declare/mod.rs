//! Checks schemas and belief models, and lays out each model as relations.

mod arguments;
mod layout;
mod posterior;
mod schema;

use bgl_base::{Diagnostic, closest};
use bgl_ir::beliefs::Model;
use bgl_ir::{Family, Program};
use bgl_lang::ast::{self, Ident, Item};
use hashbrown::HashMap;

use self::schema::Schema;

/// Adds the slots of every belief model among `items` to `program`, and gives the models in the order written.
///
/// A part that is at fault is reported and replaced by its default, so that what uses it can be checked too.
pub fn lower_models<'a>(
    items: impl IntoIterator<Item = &'a Item>,
    families: &[&'static Family],
    program: &mut Program,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Model> {
    let mut schemas = Vec::new();
    let mut models = Vec::new();
    for item in items {
        match item {
            Item::Schema(schema) => schemas.push(&**schema),
            Item::Model(model) => models.push(&**model),
            _ => {}
        }
    }
    let schemas = first_of_each_name(schemas, |schema| &schema.name, "schema", diagnostics);
    let schemas: Vec<Schema> = schemas.into_iter().map(|schema| Schema::check(schema, diagnostics)).collect();
    let models = first_of_each_name(models, |model| &model.name, "belief model", diagnostics);
    models
        .into_iter()
        .map(|model| {
            let schema = schema_of(model, &schemas, diagnostics);
            layout::lay_out(model, schema, families, program, diagnostics)
        })
        .collect()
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
