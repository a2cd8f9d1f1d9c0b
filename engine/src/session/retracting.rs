//! Takes facts, rules, observations and blocks out of a session.

use bgl_base::{Diagnostic, Span};
use bgl_lang::ast::{self, Item};
use bgl_lower::text;

use super::changing::Touched;
use super::part::{self, Part};
use super::{Session, State, Withdrawn};
use crate::Error;
use bgl_lang::is_observation;

impl Session {
    /// Removes clauses, wherever they were stated; rows of data files; one observation like each that is given; or a
    /// block or declaration that is named as in `rule Spread` or `Decl edge`.
    ///
    /// A rule's layout and the names of its variables do not matter. It fails if something is not there.
    pub fn retract(&mut self, text: &str) -> Result<(), Error> {
        self.call(|session| {
            let mut state = session.state.clone();
            let mut sources = session.state.sources.clone();
            let missing =
                |sources: &crate::source::Sources, fault| Error::Program(vec![sources.locate(fault)]);
            if state.remove_named(text) {
                return session.commit(state, Touched::Everything);
            }
            if is_observation(text) {
                let block = session.block_for(&[]).ok().flatten();
                for ast::Observation { span, .. } in
                    session.parse(&mut sources, text, bgl_lang::parse_observations)?
                {
                    let error = || Diagnostic::error(span, "no block of evidence has this observation");
                    if !state.remove_observation(sources.slice(span), block.as_deref()) {
                        return Err(missing(&sources, error()));
                    }
                }
                return session.commit(state, Touched::Blocks);
            }
            let mut names = Vec::new();
            for item in &session.parse(&mut sources, text, part::parse_items)?.tree.items {
                let Some((span, is_rule)) = part::clause(item) else {
                    let error = Diagnostic::error(
                        part::heading(item).map(|(.., span)| span),
                        "this cannot be retracted",
                    );
                    return Err(missing(
                        &sources,
                        error.with_hint("name a block by its keyword and name, as in `rule Spread.`"),
                    ));
                };
                // Without the data, it cannot tell whether a file has the fact.
                if !session.remove_clause(&mut state, item, sources.slice(span))?
                    && !session.config.only_edits
                {
                    return Err(missing(&sources, session.not_stated(item, span, is_rule)));
                }
                names.extend(item.heads().map(|head| head.predicate.to_string()));
            }
            session.commit(state, Touched::Predicates(names))
        })
    }

    /// Tells whether it was there.
    fn remove_clause(&self, state: &mut State, clause: &Item, text: &str) -> Result<bool, Error> {
        let stated_row = |item: &Item| if let Item::Clause(it) = item { text::stated_row(it) } else { None };
        let name = first_predicate(clause);
        let wanted = text::canonical(clause);
        let row = stated_row(clause);
        let find = |part: &Part, other: &Item| {
            let (span, _) = part::clause(other).filter(|_| part.derives(other, name))?;
            (if row.is_some() { stated_row(other) == row } else { text::canonical(other) == wanted })
                .then_some(span)
        };
        let mut is_found = false;
        let mut package = None;
        for part in &mut state.parts {
            if part.remove(find) > 0 {
                is_found = true;
                package = part.package().map(str::to_owned);
            }
        }
        for head in clause.heads().filter(|_| is_found) {
            self.keep_declared(state, head.predicate.as_str(), package.as_deref())?;
        }
        if let Some(fact) = row {
            let tables = state.tables.iter_mut().filter(|table| table.predicate == name);
            if tables.filter_map(|table| table.withdraw(&fact, &self.store.interner).then_some(())).count()
                > 0
            {
                state.withdrawn.push(Withdrawn {
                    predicate: name.to_owned(),
                    row: fact,
                    text: text.to_owned(),
                });
                is_found = true;
            }
        }
        Ok(is_found)
    }

    /// A predicate that has lost its last clause is empty, and not unknown.
    fn keep_declared(&self, state: &mut State, name: &str, package: Option<&str>) -> Result<(), Error> {
        let defines = |part: &Part| {
            part.stands_for.as_deref() == Some(name)
                || part.tree.items.iter().any(|item| part.derives(item, name))
        };
        let Some(predicate) =
            self.build.predicate(name).filter(|it| !it.is_declared && !state.parts.iter().any(defines))
        else {
            return Ok(());
        };
        let heading = package.map(|package| format!("Package {package}!\n")).unwrap_or_default();
        let columns = predicate.columns[..predicate.arity()].join(", ");
        let temporal = if predicate.is_temporal { " temporal" } else { "" };
        let declaration = format!("{heading}Decl {name}({columns}){temporal}.");
        let part = self.parse(&mut state.sources, &declaration, part::parse_items)?;
        state.parts.push(Part { stands_for: Some(name.to_owned()), ..part });
        Ok(())
    }

    fn not_stated(&self, clause: &Item, span: Span, is_rule: bool) -> Diagnostic {
        let name = first_predicate(clause);
        let error = Diagnostic::error(
            span,
            format!("the program has no such {}", if is_rule { "rule" } else { "fact" }),
        );
        match self.build.predicate(name) {
            None => {
                error.with_suggestion(name, self.build.compiled.predicates.iter().map(|it| it.name.as_str()))
            }
            Some(predicate) if self.build.compiled.ir[predicate.relation].is_uncertain => error.with_hint(
                format!("`{name}` is uncertain; retract a clause as it was written, with its probability"),
            ),
            Some(predicate) if predicate.has_rules && !is_rule => error.with_hint(format!(
                "rules derive `{name}`; retract one of them, or a fact that they rest on"
            )),
            Some(_) => error,
        }
    }
}

fn first_predicate(clause: &Item) -> &str {
    clause.heads().next().map_or("", |head| head.predicate.as_str())
}

impl State {
    /// Tells whether the text names an item, which is then removed.
    fn remove_named(&mut self, text: &str) -> bool {
        let words: Vec<&str> = text.trim_end().trim_end_matches('.').split_whitespace().collect();
        let [keyword, name] = words[..] else { return false };
        let find = |part: &Part, item: &Item| {
            let (kind, written, span) = part::heading(item)?;
            (kind == keyword
                && if kind == "Decl" { part.is_named(written, name) } else { written.as_str() == name })
            .then_some(span)
        };
        self.parts.iter_mut().map(|part| part.remove(find)).sum::<usize>() > 0
    }
}
