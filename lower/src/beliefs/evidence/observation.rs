//! An `observe` statement once its names are resolved.

use bgl_base::Span;
use bgl_ir::{Constant, Program, Relation, RelationId, Shape, Term};

use crate::beliefs::draft::Draft;

/// What one statement, or one alternative of its body, says about the cells of one slot.
#[derive(Clone, Debug)]
pub(super) struct Observation {
    /// The edges, the cells of the attribute, or the nodes if it only mentions one.
    pub slot: RelationId,
    /// The node, or the two ends of the edge.
    pub keys: Vec<Term>,
    /// For an edge, the label of each end by its place in the model, if the statement names it.
    pub end_labels: [Option<usize>; 2],
    /// The value. For an independent edge it is whether the edge is present, and for a competing one the mode.
    pub value: Term,
    /// The precision or the exposure, for a `Real` attribute.
    pub scale: Term,
    /// How many times it counts.
    pub weight: Term,
    /// When it was made, or null.
    pub date: Term,
    /// Whether it forces an attribute or an independent edge.
    pub is_forced: bool,
    /// The statement's [`Place`](bgl_ir::beliefs::Place).
    pub place: Term,
    /// Where the statement is written.
    pub span: Span,
    /// What binds the variables. With none, every term is a constant.
    pub body: Option<Box<Draft>>,
}

pub(super) const NOTHING: Term = Term::Constant(Constant::Null);

/// The weight of an observation that states none.
pub(super) const ONCE: Term = Term::Constant(Constant::Int(1));

impl Observation {
    fn details(&self) -> [&Term; 5] {
        [&self.value, &self.scale, &self.weight, &self.date, &self.place]
    }

    /// One that makes all of these, by reading them from a bag called `name`. They have no bodies, and differ only in
    /// their keys and their numbers.
    pub fn tabulated(program: &mut Program, name: String, all: &[&Observation], span: Span) -> Self {
        const DETAILS: [&str; 5] = ["Value", "Scale", "Weight", "Date", "Place"];
        let first = all[0];
        let varies =
            |&detail: &usize| all.iter().any(|other| other.details()[detail] != first.details()[detail]);
        let varying = Vec::from_iter((0..DETAILS.len()).filter(varies));
        let slot = &program[first.slot];
        let keys = slot.columns[..first.keys.len()].iter().cloned();
        let columns = keys.chain(varying.iter().map(|&detail| DETAILS[detail].to_owned())).collect();
        let mut bag = Relation::new(&slot.name, columns, Shape::Bag, span).qualified_as(name);
        for each in all {
            bag.facts.push(
                each.keys.iter().chain(varying.iter().map(|&detail| each.details()[detail])).map(stated),
            );
        }
        let bag = program.add_relation(bag);

        let (draft, mut keys) = Draft::reading(program, bag, usize::MAX);
        let mut details = first.details().map(Term::clone);
        varying
            .iter()
            .zip(keys.split_off(first.keys.len()))
            .for_each(|(&detail, column)| details[detail] = column);
        let [value, scale, weight, date, place] = details;
        Observation { keys, value, scale, weight, date, place, span, body: Some(Box::new(draft)), ..*first }
    }
}

/// A term of an observation that has no body.
pub(super) fn stated(term: &Term) -> Constant {
    match term {
        Term::Constant(constant) => constant.clone(),
        _ => unreachable!("an observation without a body has only constants"),
    }
}
