//! Turns a call that ties separate parts of a pattern together into a join, in place of a test of every pair.

use bgl_ir::beliefs::Model;
use bgl_ir::{
    Atom, Body, Comparison, Expr, Premise, Program, Relation, RelationId, Rule, Shape, Term, Var, Variables,
    intrinsics,
};

use super::Changes;
use super::reach::{self, Vars};

const ID_OF: &str = intrinsics::ID_OF;

/// A call whose arguments are nodes of the pattern, their ids, constants and wildcards.
struct Call {
    atom: Atom,
    /// Pairs of a node and the argument that is its id.
    ids: Vec<[Var; 2]>,
}

/// Rewrites the rule at `place`. An atom excuses failures wherever it stands, so only a call that comes before
/// anything that could fail may become one.
pub(super) fn join_calls(program: &mut Program, place: usize, model: &Model, changes: &Changes) {
    let nodes = reach::all_keys(program, &program.rules[place].body);
    let mut ids_of_nodes = None;
    let mut position = 0;
    while let Some(premise) = program.rules[place].body.premises.get(position) {
        let call = as_call(premise, &nodes);
        if call.is_none() && !is_plain(premise) {
            return;
        }
        if let Some(Call { atom, ids }) = call
            && program[atom.relation].shape == Shape::Set
            && !changes.derived.contains(&atom.relation)
            && spans_parts(program, place, atom.vars().chain(ids.iter().map(|[node, _]| *node)), &nodes)
        {
            let mut atoms = vec![atom];
            for pair in ids {
                let relation = *ids_of_nodes.get_or_insert_with(|| derive_ids(program, model));
                atoms.push(Atom { relation, terms: pair.map(Term::Var).into() });
            }
            program.rules[place]
                .body
                .premises
                .splice(position..=position, atoms.into_iter().map(Premise::Atom));
        }
        position += 1;
    }
}

fn as_call(premise: &Premise, nodes: &Vars) -> Option<Call> {
    let Premise::Test(Expr::Exists(body)) = premise else { return None };
    let (Premise::Atom(atom), arguments) = body.premises.split_last()? else { return None };
    let as_id = |argument: &Premise| match argument {
        Premise::Bind(id, Expr::Call { function, arguments, .. }) if function == ID_OF => match arguments[..]
        {
            [Expr::Var(node)] if nodes.contains(&node) => Some([node, *id]),
            _ => None,
        },
        _ => None,
    };
    let ids: Vec<[Var; 2]> = arguments.iter().map(as_id).collect::<Option<_>>()?;
    let is_given = |var| nodes.contains(&var) || ids.iter().any(|[_, id]| *id == var);
    atom.vars().all(is_given).then(|| Call { atom: atom.clone(), ids })
}

/// Whether it is plain to see that the premise cannot fail.
fn is_plain(premise: &Premise) -> bool {
    match premise {
        Premise::Atom(_) | Premise::Absent(_) => true,
        Premise::Test(Expr::Compare {
            comparison: Comparison::Same | Comparison::Different,
            operands,
            ..
        }) => operands.iter().all(|operand| matches!(operand, Expr::Var(_) | Expr::Constant(_))),
        _ => false,
    }
}

/// Whether some two of the nodes among `vars` have no chain of atoms between them.
fn spans_parts(program: &Program, place: usize, vars: impl Iterator<Item = Var>, nodes: &Vars) -> bool {
    let mut used = vars.filter(|var| nodes.contains(var));
    let linked = reach::linked(program, &[&program.rules[place].body], used.next().into_iter().collect());
    used.any(|node| !linked.contains(&node))
}

/// Adds a set of each node with its id.
fn derive_ids(program: &mut Program, model: &Model) -> RelationId {
    let columns = ["Node", "Id"];
    let span = model.span;
    let name = format!("{}:ids", model.name);
    let label = format!("`{name}`");
    let relation =
        program.add_relation(Relation::new(name, columns.map(String::from).into(), Shape::Set, span));
    let mut variables = Variables::default();
    let [node, id] = columns.map(|column| variables.hidden(column));
    let premises = vec![
        Premise::Atom(Atom { relation: model.all_nodes, terms: vec![Term::Var(node)] }),
        Premise::Bind(id, Expr::call(ID_OF, vec![Expr::Var(node)], span)),
    ];
    let head = Atom { relation, terms: vec![Term::Var(node), Term::Var(id)] };
    program.rules.push(Rule {
        label,
        span,
        variables,
        head,
        body: Body { premises, ordered: false },
        written: None,
    });
    relation
}
