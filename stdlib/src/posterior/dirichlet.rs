//! The Dirichlet posterior that a group of competing edges shares.

use std::collections::HashSet;

use bgl_eval::{CallError, Interner, Reducer, Registry, Value};
use bgl_flow::place;
use bgl_ir::beliefs::Place;
use bgl_ir::{Signature, intrinsics};

use super::agreed::Claims;
use super::{blame, numbers};

pub(super) fn register(registry: &mut Registry) {
    registry.add_reducer(intrinsics::GROUP, Signature::exactly(4), |parameters, interner| {
        Ok(Group(Categories::from_parameters(parameters, interner)))
    });
    registry.add_function(intrinsics::CONCENTRATION, Signature::exactly(5), |arguments, _| {
        let [prior, chosen, unchosen, unchosen_in_group, count] = numbers(arguments)?;
        // Each `unchosen` is shared among the other categories. A group of one has none.
        let share = (unchosen_in_group - unchosen) / (count - 1.0).max(1.0);
        Ok(Value::Float(prior + (chosen + share)))
    });
    for name in [intrinsics::CATEGORY, intrinsics::ITEM] {
        registry.add_function(name, Signature::exactly(2), |arguments, interner| {
            let [index] = numbers(&arguments[1..])?;
            Ok(interner.items(interner.id(arguments[0])).get(index as usize).copied().unwrap_or(Value::Null))
        });
    }
}

/// `bg:group(Neighbour, Unchosen, Forced, Place)` takes each mentioned edge of a group once, checks the group
/// and gives `(Count, Unchosen, Forced, Categories)`.
///
/// `Forced` is the neighbour that is forced, or null. `Categories` lists the neighbours in the order of the
/// prior, and is null where that order does not matter.
pub(super) struct Group(pub Categories);

/// Where a group's categories come from.
pub(super) enum Categories {
    /// They are the mentioned neighbours. With no parameter.
    Mentioned,
    /// They are the mentioned neighbours, and the prior has this many entries. With an integer parameter.
    Counted(usize),
    /// They have these ids. With a list parameter, and then `true` if they are only those that are mentioned.
    Declared { ids: Value, known: HashSet<Value>, has_only_mentioned: bool },
}

#[derive(Default)]
pub(super) struct Neighbours {
    count: usize,
    unchosen: i64,
    /// Those that `finish` must look at, which in most groups is none.
    notable: Vec<Neighbour>,
}

struct Neighbour {
    node: Value,
    is_forced: bool,
    place: Place,
}

impl Categories {
    pub fn from_parameters(parameters: &[Value], interner: &Interner) -> Self {
        match *parameters {
            [Value::Int(count)] => Categories::Counted(count as usize),
            [ids @ Value::List(list), ref rest @ ..] => {
                let known = interner.items(list).iter().copied().collect();
                Categories::Declared { ids, known, has_only_mentioned: rest == [Value::Bool(true)] }
            }
            _ => Categories::Mentioned,
        }
    }

    /// The categories of a group with these neighbours, in the order of the prior.
    fn in_order(
        &self,
        neighbours: &[Neighbour],
        interner: &Interner,
    ) -> Result<Option<Vec<Value>>, CallError> {
        match self {
            Categories::Mentioned | Categories::Declared { has_only_mentioned: true, .. } => Ok(None),
            Categories::Counted(count) => in_node_order(neighbours, *count, interner).map(Some),
            Categories::Declared { ids, .. } => {
                let label = shared_label(neighbours, interner)?;
                let ids = interner.items(interner.id(*ids));
                Ok(Some(ids.iter().filter_map(|&id| interner.node(label, id)).collect()))
            }
        }
    }

    fn admit(&self, neighbour: Value, interner: &Interner) -> Result<(), CallError> {
        let Categories::Declared { ids, known, .. } = self else { return Ok(()) };
        let id = interner.node_parts(interner.id(neighbour)).1;
        if known.contains(&id) {
            return Ok(());
        }
        Err(CallError::new(format!("{} is not one of the `categories`", interner.show(id)))
            .with_hint(format!("they are {}", interner.show(*ids))))
    }
}

fn in_node_order(
    neighbours: &[Neighbour],
    count: usize,
    interner: &Interner,
) -> Result<Vec<Value>, CallError> {
    if neighbours.len() != count {
        let message =
            format!("`prior` is for {count} categories, but the evidence mentions {}", neighbours.len());
        let hint = "name the categories in the model, as in `categories = [\"a\", \"b\"]`";
        return Err(blame(CallError::new(message).with_hint(hint), first_place(neighbours)));
    }
    let mut nodes: Vec<Value> = neighbours.iter().map(|neighbour| neighbour.node).collect();
    nodes.sort_unstable_by(|&left, &right| interner.total_order(left, right));
    Ok(nodes)
}

fn shared_label(neighbours: &[Neighbour], interner: &Interner) -> Result<Value, CallError> {
    let mut labels = Claims::default();
    for neighbour in neighbours {
        labels.insert((neighbour.place, interner.node_parts(interner.id(neighbour.node)).0), interner);
    }
    labels.settle(|first, second| {
        let [first, second] = [first, second].map(|label| interner.text(interner.id(label)));
        CallError::new(format!("the `categories` are given two labels, `{first}` and `{second}`,"))
    })
}

fn forced_choice(neighbours: &[Neighbour], interner: &Interner) -> Result<Value, CallError> {
    let mut choices = Claims::default();
    for neighbour in neighbours.iter().filter(|neighbour| neighbour.is_forced) {
        choices.insert((neighbour.place, neighbour.node), interner);
    }
    choices.settle(|first, second| {
        let first = interner.show(first);
        let second = interner.show(second);
        CallError::new(format!("two forced choices disagree, {first} and {second},"))
    })
}

fn first_place(neighbours: &[Neighbour]) -> Place {
    neighbours.iter().map(|neighbour| neighbour.place).min().unwrap_or(Place::NOWHERE)
}

impl Reducer for Group {
    type State = Neighbours;

    fn add(&self, state: &mut Neighbours, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        let neighbour =
            Neighbour { node: inputs[0], is_forced: inputs[2] == Value::Bool(true), place: place(inputs[3]) };
        self.0.admit(neighbour.node, interner).map_err(|error| blame(error, neighbour.place))?;
        let unchosen = if let Value::Int(count) = inputs[1] { count } else { 0 };
        state.count += 1;
        state.unchosen += unchosen;
        if neighbour.is_forced || unchosen > 0 || !matches!(self.0, Categories::Mentioned) {
            state.notable.push(neighbour);
        }
        Ok(())
    }

    fn merge(&self, state: &mut Neighbours, other: Neighbours, _: &Interner) {
        state.count += other.count;
        state.unchosen += other.unchosen;
        state.notable.extend(other.notable);
    }

    fn finish(
        &self,
        state: Neighbours,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        let categories = self.0.in_order(&state.notable, interner)?;
        let count = categories.as_ref().map_or(state.count, Vec::len);
        if count == 1 && state.unchosen > 0 {
            let error = CallError::new("`unchosen` leaves nothing else to choose")
                .with_hint("mention another edge of the group, or give the model `categories`");
            return Err(blame(error, first_place(&state.notable)));
        }
        let forced = forced_choice(&state.notable, interner)?;
        let categories = categories.map_or(Value::Null, |categories| interner.list(categories));
        outputs.extend([Value::Int(count as i64), Value::Int(state.unchosen), forced, categories]);
        Ok(())
    }
}
