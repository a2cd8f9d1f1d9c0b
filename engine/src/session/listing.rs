//! What a session can tell of its program.

use bgl_ir::{Catalog, Printer};
use bgl_lang::ast::Item;

use super::{Session, part};
use crate::Error;
use crate::run::{Dependencies, is_evidence};

impl Session {
    /// Each predicate with its columns, in order of name.
    pub fn predicates(&self) -> impl Iterator<Item = (&str, &[String])> {
        let own =
            self.latest_build().compiled.predicates.iter().filter(|predicate| !is_evidence(&predicate.name));
        own.map(|predicate| (predicate.name.as_str(), &predicate.columns[..predicate.arity()]))
    }

    /// The names of its flows, in the order written.
    pub fn flows(&self) -> impl Iterator<Item = &str> {
        self.build.compiled.flows.iter().map(|flow| flow.name.as_str())
    }

    /// Every name that an input might use, in order: those of the program, of its schemas and of the functions.
    pub fn names(&self) -> Vec<&str> {
        let items = self.state.parts.iter().flat_map(|part| &part.tree.items);
        let mut names: Vec<&str> =
            items.filter_map(part::heading).map(|(_, name, _)| name.as_str()).collect();
        names.extend(self.predicates().map(|(name, _)| name));
        names.extend(self.config.registry.names().into_iter().filter(|name| !name.starts_with("bg:")));
        for model in &self.build.compiled.models {
            let labels = model.labels.iter().map(|label| (&label.name, &label.attributes));
            for (owner, attributes) in
                labels.chain(model.edge_types.iter().map(|it| (&it.name, &it.attributes)))
            {
                names.extend(
                    attributes.iter().map(|attribute| attribute.name.as_str()).chain([owner.as_str()]),
                );
            }
        }
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The source text of each declaration, clause and block that has this name.
    pub fn definitions(&self, name: &str) -> impl Iterator<Item = String> {
        self.definitions_where(name, |_| true)
    }

    /// The same without the facts that are stated as certain.
    #[doc(hidden)]
    pub fn definitions_without_facts(&self, name: &str) -> impl Iterator<Item = String> {
        self.definitions_where(name, |item| !matches!(item, Item::Clause(clause) if clause.body.is_none()))
    }

    fn definitions_where(&self, name: &str, is_wanted: fn(&Item) -> bool) -> impl Iterator<Item = String> {
        self.state.parts.iter().flat_map(move |part| {
            part.tree.items.iter().filter(move |item| is_wanted(item)).filter_map(move |item| {
                let heading = part::heading(item);
                let span = heading.map(|(.., span)| span).or(part::clause(item).map(|(span, _)| span))?;
                let mut written = item.heads().map(|head| &head.predicate).chain(heading.map(|it| it.1));
                let is_named = written.any(|it| part.is_named(it, name) || it.as_str() == name);
                is_named.then(|| part.text(self.state.sources.text(part.file), span.start..span.end))
            })
        })
    }

    /// The predicates that rules derive, in groups that are computed together and in the order of that, and whether
    /// each group is recursive.
    pub fn strata(&self) -> Vec<(Vec<&str>, bool)> {
        let compiled = &self.latest_build().compiled;
        let mut names = vec![None; compiled.ir.relations.len()];
        for predicate in compiled.predicates.iter().filter(|predicate| predicate.has_rules) {
            names[predicate.stored.index()] = Some(predicate.name.as_str());
        }
        let group = |stratum: &bgl_ir::Stratum| {
            (
                stratum.relations.iter().filter_map(|relation| names[relation.index()]).collect::<Vec<_>>(),
                stratum.recursive,
            )
        };
        compiled.ir.strata.iter().map(group).filter(|(names, _)| !names.is_empty()).collect()
    }

    /// Each predicate or graph relation that a predicate's rules read, that predicate, and how it is read.
    #[doc(hidden)]
    pub fn dependencies(&self) -> std::collections::BTreeSet<(&str, &str, &'static str)> {
        use bgl_ir::{Merge, Read, Shape};
        let bgl_ir::Compiled { ir, predicates, .. } = &self.latest_build().compiled;
        let is_built_in = |name: &&str| name.starts_with("bg:") && !is_evidence(name);
        let mut names: Vec<_> =
            ir.relations.iter().map(|it| Some(it.name.as_str()).filter(is_built_in)).collect();
        for predicate in predicates {
            for relation in [predicate.relation, predicate.stored, predicate.input] {
                names[relation.index()] = Some(&predicate.name);
            }
        }
        let mut reads = vec![Vec::new(); names.len()];
        for rule in &ir.rules {
            let head = rule.head.relation;
            let reduces = matches!(ir[head].shape, Shape::Keyed { merge: Merge::Reduce(_), .. });
            rule.body.for_each_read(&mut |read, how| {
                let kind = match how {
                    Read::Test => "negated",
                    Read::Join if !reduces => "positive",
                    _ => "aggregated",
                };
                reads[head.index()].extend((!ir[read].is_demand).then_some((read.index(), kind)));
            });
        }
        // Relations that users never see pass on what they read.
        let mut found = std::collections::BTreeSet::new();
        for predicate in predicates.iter().filter(|predicate| predicate.has_rules) {
            let mut unvisited = reads[predicate.stored.index()].clone();
            let mut seen = hashbrown::HashSet::new();
            while let Some((read, kind)) = unvisited.pop() {
                match names[read] {
                    Some(name)
                        if name != predicate.name
                            || read != predicate.input.index()
                            || predicate.input == predicate.stored =>
                    {
                        found.insert((name, predicate.name.as_str(), kind));
                    }
                    _ if seen.insert((read, kind)) => {
                        let inner = reads[read]
                            .iter()
                            .map(|&(next, how)| (next, if kind == "positive" { how } else { kind }));
                        unvisited.extend(inner);
                    }
                    _ => {}
                }
            }
        }
        found
    }

    /// The relational IR that would answer a query, stratum by stratum. The text is for people, and may change.
    pub fn plan(&mut self, query: &str) -> Result<String, Error> {
        self.call(|session| {
            let mut sources = session.state.sources.clone();
            let body = session.parse(&mut sources, query, session.state.query_parser())?;
            let compiled =
                session.compile(&session.state, sources, |options| options.queries.push(body))?.compiled;
            let needs =
                Dependencies::of_relations(compiled.queries.iter().map(|query| query.relation), &compiled);
            Ok(Printer::new(&compiled.ir).strata(|stratum| needs.reads(stratum.relations[0])).to_string())
        })
    }
}
