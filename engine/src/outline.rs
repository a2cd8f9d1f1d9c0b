//! What a program defines.

use std::sync::Arc;

use bgl_lang::ast::Item;

use crate::run::{Build, DataFiles};
use crate::threads::Threads;
use crate::{Error, Options, Program};

/// A predicate of a program's clauses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Predicate {
    /// Its name.
    pub name: String,
    /// The names of its arguments.
    pub columns: Vec<String>,
    /// Whether rules derive it. The host cannot give it facts then.
    pub has_rules: bool,
    /// Whether the program states facts for it, or names a file or a source.
    pub has_data: bool,
    /// Whether a query with no constants can list its facts: it has neither input columns nor a source.
    pub can_be_listed: bool,
}

impl Program {
    /// The names of its flows, in the order written.
    pub fn flows(&self) -> impl Iterator<Item = &str> {
        self.items()
            .filter_map(|item| if let Item::Flow(flow) = item { Some(flow.name.as_str()) } else { None })
    }

    /// The names of its schemas, in the order written.
    pub fn schemas(&self) -> impl Iterator<Item = &str> {
        self.items()
            .filter_map(|item| if let Item::Schema(it) = item { Some(it.name.as_str()) } else { None })
    }

    /// The names of its belief models, in the order written.
    pub fn models(&self) -> impl Iterator<Item = &str> {
        self.items().filter_map(|item| if let Item::Model(it) = item { Some(it.name.as_str()) } else { None })
    }

    /// The name of each block of evidence, with that of its model.
    pub fn evidence(&self) -> impl Iterator<Item = (&str, &str)> {
        self.items().filter_map(|item| {
            if let Item::Evidence(it) = item { Some((it.name.as_str(), it.model.as_str())) } else { None }
        })
    }

    /// Checks it apart from its queries, and gives its predicates in order of name.
    pub fn predicates(&self, options: &Options) -> Result<Vec<Predicate>, Error> {
        let build = Threads::new(1).run(|| {
            let trees: Vec<_> = self.trees.iter().map(|(_, tree)| Arc::clone(tree)).collect();
            let additions = bgl_lower::Options {
                is_interactive: true,
                has_context: true,
                has_network: true,
                ..Default::default()
            };
            Build::new(
                &trees,
                additions,
                options,
                self.sources.clone(),
                DataFiles::survey(options)?,
                options.registry()?,
            )
        })?;
        let outline = |it: &bgl_ir::Predicate| Predicate {
            name: it.name.clone(),
            columns: it.columns[..it.arity()].to_vec(),
            has_rules: it.has_rules,
            has_data: it.has_facts || it.has_source || it.file.is_some(),
            can_be_listed: !it.needs_inputs && !it.has_source,
        };
        Ok(build.compiled.predicates.iter().map(outline).collect())
    }

    fn items(&self) -> impl Iterator<Item = &Item> {
        self.trees.iter().flat_map(|(_, tree)| &tree.items)
    }
}
