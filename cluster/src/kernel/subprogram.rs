//! One stratum as a program of its own.

use bgl_ir::{Merge, Premise, Program, Relation, RelationId, Rule, Shape, Stratum, Term};

/// Its relations are those that the stratum reads, as sets with no rules, and then the stratum's own.
pub(crate) struct Subprogram {
    pub(super) program: Program,
    /// How many it reads.
    pub reads: usize,
    /// Each way of giving its own relations a column whose value every rule carries from its body to its head.
    pub(super) carried: Vec<Vec<usize>>,
    /// Whether what it derives, or whether it ends, could depend on the rounds in which rows arrive.
    pub(super) needs_own_rounds: bool,
}

impl Subprogram {
    /// None, if the stratum needs the dataflow's own operators.
    pub fn of(whole: &Program, stratum: &Stratum, reads: &[RelationId]) -> Option<Self> {
        let own = || stratum.relations.iter().map(|&relation| &whole[relation]);
        let rules = || stratum.rules.iter().map(|&rule| &whole.rules[rule]);
        let is_fit = |it: &Relation| {
            matches!(it.shape, Shape::Set | Shape::Keyed { merge: Merge::Lattice(_), .. })
                && it.key_count() > 0
                && it.call.is_none()
                && !it.is_demand
        };
        let has_lookup =
            |rule: &Rule| rule.body.premises.iter().filter_map(Premise::expr).any(|expr| expr.reads());
        let has_columns = reads.iter().all(|&read| !whole[read].columns.is_empty());
        if stratum.rules.is_empty() || !has_columns || !own().all(is_fit) || rules().any(has_lookup) {
            return None;
        }

        let as_set = |it: &Relation| {
            Relation::new(&it.name, it.columns.clone(), Shape::Set, it.span)
                .qualified_as(it.full_name().to_owned())
        };
        let without_facts = |it: &Relation| Relation { shape: it.shape.clone(), ..as_set(it) };
        let relations =
            reads.iter().map(|&read| as_set(&whole[read])).chain(own().map(without_facts)).collect();
        let originals = [reads, &stratum.relations].concat();
        let renumber =
            |relation| RelationId(originals.iter().position(|&it| it == relation).unwrap_or_default() as u32);
        let renumbered = |rule: &Rule| {
            let mut rule = rule.clone();
            rule.head.relation = renumber(rule.head.relation);
            rule.body.redirect(&renumber);
            rule
        };
        let program = stratified(relations, rules().map(renumbered).collect(), reads.len());

        let invents = |rule: &Rule| rule.body.premises.iter().any(|premise| premise.target().is_some());
        let needs_own_rounds =
            own().any(|it| it.shape != Shape::Set) || stratum.recursive && rules().any(invents);
        let carried = carried_columns(&program, reads.len());
        (!needs_own_rounds || !carried.is_empty()).then_some(Subprogram {
            program,
            reads: reads.len(),
            carried,
            needs_own_rounds,
        })
    }

    /// How many columns each of its relations has.
    pub fn widths(&self) -> impl Iterator<Item = usize> {
        self.program.relations.iter().map(|relation| relation.columns.len())
    }
}

/// The program in which all but the first `reads` relations are one stratum.
pub(super) fn stratified(relations: Vec<Relation>, rules: Vec<Rule>, reads: usize) -> Program {
    let id = |place: usize| RelationId(place as u32);
    let given = |read| Stratum { relations: vec![id(read)], rules: Vec::new(), recursive: false };
    let recursive =
        rules.iter().flat_map(|rule| rule.body.atoms()).any(|atom| atom.relation.index() >= reads);
    let own = Stratum {
        relations: (reads..relations.len()).map(id).collect(),
        rules: (0..rules.len()).collect(),
        recursive,
    };
    Program { relations, rules, strata: (0..reads).map(given).chain([own]).collect(), ..Program::default() }
}

fn carried_columns(program: &Program, reads: usize) -> Vec<Vec<usize>> {
    let own = &program.relations[reads..];
    let starting_with = |first: usize| {
        let mut columns = vec![None; own.len()];
        columns[0] = Some(first);
        // Each pass goes from heads to the relations in their bodies. In a cycle that reaches them all.
        for _ in 0..=own.len() {
            for rule in &program.rules {
                let Some(column) = columns[rule.head.relation.index() - reads] else { continue };
                let carried = &rule.head.terms[column];
                let is_bound =
                    matches!(carried, Term::Var(_)) && rule.body.atoms().any(|it| it.terms.contains(carried));
                is_bound.then_some(())?;
                for atom in rule.body.atoms().filter(|atom| atom.relation.index() >= reads) {
                    let key = &atom.terms[..program[atom.relation].key_count()];
                    let slot = &mut columns[atom.relation.index() - reads];
                    let column = slot.or_else(|| key.iter().position(|term| term == carried));
                    *slot = Some(column.filter(|&column| key[column] == *carried)?);
                }
            }
        }
        columns.into_iter().collect::<Option<Vec<usize>>>()
    };
    (0..own[0].key_count()).filter_map(starting_with).collect()
}
