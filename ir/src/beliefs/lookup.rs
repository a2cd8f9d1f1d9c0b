//! Finds the parts of a model by the names that a program writes.

use bgl_base::{Diagnostic, Ident};

use crate::beliefs::{Attribute, EdgeType, Label, Model};

/// The place in `models` of the one called `name`.
pub fn find_model(models: &[Model], name: &Ident) -> Result<usize, Diagnostic> {
    models.iter().position(|model| model.name == name.as_str()).ok_or_else(|| {
        Diagnostic::error(name.span, format!("there is no belief model `{name}`"))
            .with_suggestion(name.as_str(), models.iter().map(|model| model.name.as_str()))
    })
}

impl Model {
    /// The place in [`Model::labels`] of the label called `name`.
    pub fn label_index(&self, name: &Ident) -> Result<usize, Diagnostic> {
        self.labels.binary_search_by(|label| label.name.as_str().cmp(name.as_str())).map_err(|_| {
            Diagnostic::error(name.span, format!("model `{}` has no label `{name}`", self.name))
                .with_suggestion(name.as_str(), self.labels.iter().map(|label| label.name.as_str()))
        })
    }

    /// The label called `name`.
    pub fn label(&self, name: &Ident) -> Result<&Label, Diagnostic> {
        Ok(&self.labels[self.label_index(name)?])
    }

    /// The place in [`Model::edge_types`] of the type called `name`.
    pub fn edge_type_index(&self, name: &Ident) -> Result<usize, Diagnostic> {
        self.edge_types.binary_search_by(|edge_type| edge_type.name.as_str().cmp(name.as_str())).map_err(
            |_| {
                Diagnostic::error(name.span, format!("model `{}` has no edge type `{name}`", self.name))
                    .with_suggestion(
                        name.as_str(),
                        self.edge_types.iter().map(|edge_type| edge_type.name.as_str()),
                    )
            },
        )
    }

    /// The edge type called `name`.
    pub fn edge_type(&self, name: &Ident) -> Result<&EdgeType, Diagnostic> {
        Ok(&self.edge_types[self.edge_type_index(name)?])
    }
}

impl Label {
    /// The attribute called `name`.
    pub fn attribute(&self, name: &Ident) -> Result<&Attribute, Diagnostic> {
        find_attribute(&self.name, &self.attributes, name)
    }
}

impl EdgeType {
    /// The attribute called `name`.
    pub fn attribute(&self, name: &Ident) -> Result<&Attribute, Diagnostic> {
        find_attribute(&self.name, &self.attributes, name)
    }
}

fn find_attribute<'a>(
    owner: &str,
    attributes: &'a [Attribute],
    name: &Ident,
) -> Result<&'a Attribute, Diagnostic> {
    attributes.iter().find(|attribute| attribute.name == name.as_str()).ok_or_else(|| {
        Diagnostic::error(name.span, format!("`{owner}` has no attribute `{name}`"))
            .with_suggestion(name.as_str(), attributes.iter().map(|attribute| attribute.name.as_str()))
    })
}
