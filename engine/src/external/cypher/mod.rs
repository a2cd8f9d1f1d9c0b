//! The source `cypher(…)`.

mod query;
mod retries;
mod server;
mod template;
mod times;
mod tokens;
mod values;

use std::sync::OnceLock;

use bgl_base::{Diagnostic, Span};
use bgl_ir::Predicate;

use super::column::Column;
use super::{External, Fallible, Request};
use crate::Value;
use query::Zones;
pub use retries::keep_cypher_retries;
use server::Server;
use template::Template;
use values::{Unreadable, UnreadableResult};

pub(super) struct Cypher {
    templates: Vec<Template>,
    columns: Vec<Column>,
    /// How the names of its environment variables start.
    prefix: String,
    server: OnceLock<Result<Server, String>>,
}

impl Cypher {
    /// Checks that the templates serve every call that the modes allow.
    pub fn new(
        predicate: &Predicate,
        templates: &[&str],
        prefix: String,
        span: Span,
    ) -> Result<Self, Box<Diagnostic>> {
        let templates = templates.iter().map(|text| Template::new(text, predicate, span));
        let templates = templates.collect::<Result<Vec<_>, _>>()?;
        let modes = if predicate.modes.is_empty() { &[Vec::new()] } else { &predicate.modes[..] };
        for mode in modes {
            if let Some(column) = templates[0].first_missing(mode)
                && templates.iter().all(|template| template.first_missing(mode).is_some())
            {
                let name = &predicate.name;
                let column = &predicate.columns[column];
                let message = format!("the query needs `{column}`, which a caller of `{name}` need not give");
                let hint =
                    format!("mark `{column}` with \"+\" in each `mode`, or add a query that does without");
                return Err(Diagnostic::error(span, message).with_hint(hint).into());
            }
        }
        Ok(Cypher { templates, columns: Column::all_of(predicate), prefix, server: OnceLock::new() })
    }
}

impl External for Cypher {
    fn fetch(&self, request: &Request) -> Fallible<Vec<Vec<Value>>> {
        let can_serve = |template: &&Template| template.first_missing(request.columns()).is_none();
        let template = self.templates.iter().find(can_serve).ok_or("no query takes these inputs")?;
        let read = |zones| {
            let query = query::for_request(request, template, &self.columns, zones)?;
            let server = self.server.get_or_init(|| Server::from_environment(&self.prefix));
            let server = server.as_ref().map_err(String::clone)?;
            server.read(query, request, |row| {
                self.columns.iter().map(|column| values::read(row, column)).collect()
            })
        };
        // Bolt 4 sends the two instants of a repeated autumn hour alike, so only the server can tell them apart.
        read(Zones::Kept).or_else(|error| match error.downcast_ref() {
            Some(UnreadableResult { cause: Unreadable::NoOffset, .. }) => read(Zones::InUtc),
            _ => Err(error),
        })
    }
}
