//! What one match of a fold reads and writes, so that it can be run again alone.

use bgl_ir::{Action, Atom, Body, Fold, Premise, Program, RelationId, Term, Var, Variables};

use crate::plan::{ActionAccess, action_accesses, each_read, without_values};

/// All that decides whether a fit of a fold's pattern is a match, and what its actions then do.
pub struct Footprint {
    /// Those of the two bodies.
    pub variables: Variables,
    /// The variable that has each column of a match.
    pub columns: Vec<Var>,
    /// It holds for every match, whatever the actions have written.
    pub pattern: Body,
    /// It holds for just the matches of a round.
    pub condition: Body,
    /// Every way in which the condition or the actions reach a relation.
    pub accesses: Vec<ActionAccess>,
}

impl Footprint {
    /// That of a fold.
    pub fn of(program: &Program, fold: &Fold) -> Self {
        let written = fold.written();
        let rule =
            program.rules.iter().find(|rule| fold.until_fixpoint && rule.head.relation == fold.matches);
        let (variables, head, condition) = match rule {
            Some(rule) => (rule.variables.clone(), rule.head.clone(), rule.body.clone()),
            None => {
                let terms = fold.variables.iter().take(program[fold.matches].columns.len()).map(Term::Var);
                let head = Atom { relation: fold.matches, terms: terms.collect() };
                (
                    fold.variables.clone(),
                    head.clone(),
                    Body { premises: vec![Premise::Atom(head)], ordered: false },
                )
            }
        };
        let lasting = |atom: &Atom| {
            Premise::Atom(if written.contains(&atom.relation) {
                without_values(program, atom)
            } else {
                atom.clone()
            })
        };
        let pattern = Body { premises: condition.atoms().map(lasting).collect(), ordered: false };
        let columns = Vec::from_iter(head.vars());
        let mut accesses = action_accesses(program, fold);
        each_read(&condition, &mut |read, _| {
            let access = ActionAccess::of(program, read, |var| columns.iter().position(|&it| it == var));
            if !accesses.contains(&access) {
                accesses.push(access);
            }
        });
        Footprint { variables, columns, pattern, condition, accesses }
    }

    /// Each relation that is reached, once, in an order that is the same in every compilation.
    pub fn relations(&self) -> Vec<RelationId> {
        let mut relations = Vec::new();
        for access in &self.accesses {
            if !relations.contains(&access.relation) {
                relations.push(access.relation);
            }
        }
        relations
    }

    /// The cells of written relations that a match reaches, each with the columns of the match that give its key. None, if
    /// a match cannot be run alone: if it reaches other cells of those, or if it matters whether it has run before.
    pub fn cells(&self, program: &Program, fold: &Fold) -> Option<Vec<(RelationId, Vec<usize>)>> {
        let written = fold.written();
        let remembers =
            fold.until_fixpoint && fold.actions.iter().any(|action| matches!(action, Action::Once(_)));
        let is_first = |(place, var): (usize, &Var)| !self.columns[..place].contains(var);
        let has_columns = self.columns.len() == program[fold.matches].columns.len()
            && self.columns.iter().enumerate().all(is_first);
        let accesses = self.accesses.iter().filter(|access| written.contains(&access.relation));
        let cells = accesses.map(|access| Some((access.relation, access.whole_key(program)?)));
        cells.collect::<Option<_>>().filter(|_| has_columns && !remembers)
    }
}
