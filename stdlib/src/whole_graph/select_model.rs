//! `bg:select_model`, whose parameters and rows are described beside [`SelectionRow`].

use std::collections::BTreeMap;

use bgl_base::limits::CONCENTRATION_FLOOR;
use bgl_eval::{CallError, Interner, Reducer, Value};
use bgl_ir::beliefs::{Criterion, SelectionRow};
use hashbrown::HashMap;

use super::scores::{Category, Scores};
use super::{ranks, size};

/// Scores that are this close tie.
const TIE: f64 = 1e-9;

pub(super) struct SelectModel {
    criterion: Criterion,
    candidates: Vec<String>,
    place: Value,
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    kind: usize,
    /// The place of a block or of a candidate.
    owner: usize,
    edge_type: usize,
    ends: [Value; 2],
    values: [Value; 2],
}

/// What the distinct blocks say of one edge.
#[derive(Clone, Copy)]
struct Datum {
    ends: [Value; 2],
    /// The weights for it and against it.
    counts: [f64; 2],
}

/// The data of each edge type, in node order.
type Data = BTreeMap<usize, Vec<Datum>>;

impl SelectModel {
    pub fn new(parameters: &[Value], interner: &Interner) -> Result<Self, CallError> {
        let text = |value| interner.text(interner.id(value));
        let malformed = || CallError::new("the parameters of a reducer are malformed");
        let [criterion, Value::List(names), place] = *parameters else { return Err(malformed()) };
        let candidates = interner.items(names).iter().map(|&name| text(name).to_owned()).collect();
        Ok(SelectModel {
            criterion: Criterion::named(text(criterion)).ok_or_else(malformed)?,
            candidates,
            place,
        })
    }

    fn score(
        &self,
        candidate: usize,
        rows: &[Row],
        data: &Data,
        interner: &Interner,
    ) -> Result<f64, CallError> {
        let of_kind = |kind: SelectionRow| {
            rows.iter().filter(move |it| (it.kind, it.owner) == (kind as usize, candidate))
        };
        let edges: HashMap<_, _> =
            of_kind(SelectionRow::Edge).map(|it| ((it.edge_type, it.ends), it.values)).collect();
        let mut scores = Scores::default();
        for prior in of_kind(SelectionRow::Prior) {
            let data = data.get(&prior.edge_type).map_or(&[][..], Vec::as_slice);
            let own_prior = |datum: &Datum| edges.get(&(prior.edge_type, datum.ends)).copied();
            match prior.values {
                [Value::List(spec), _] => {
                    add_competing(
                        &mut scores,
                        data,
                        interner.items(spec),
                        |it| own_prior(it).is_some(),
                        interner,
                    )?;
                }
                shared => add_independent(&mut scores, data, shared, own_prior),
            }
        }
        match scores.by(self.criterion) {
            _ if scores.is_empty() => Err(CallError::new("there are no observations of edges to select by")
                .with_hint(
                    "the candidates must come from evidence that observes edges without forcing them",
                )),
            score if score.is_finite() => Ok(score),
            _ => Err(CallError::new("the observations are too large to add up")),
        }
    }
}

impl Reducer for SelectModel {
    type State = Vec<Row>;

    fn add(&self, rows: &mut Vec<Row>, inputs: &[Value], _: &Interner) -> Result<(), CallError> {
        if let [Value::Int(kind), owner, edge_type, source, destination, first, second] = *inputs {
            let [owner, edge_type] = [owner, edge_type].map(|place| size(place) as usize);
            rows.push(Row {
                kind: kind as usize,
                owner,
                edge_type,
                ends: [source, destination],
                values: [first, second],
            });
        }
        Ok(())
    }

    fn merge(&self, rows: &mut Vec<Row>, other: Vec<Row>, _: &Interner) {
        rows.extend(other);
    }

    fn finish(&self, rows: Vec<Row>, outputs: &mut Vec<Value>, interner: &Interner) -> Result<(), CallError> {
        let data = distinct_data(&rows, interner);
        let score = |candidate| self.score(candidate, &rows, &data, interner);
        let scores = (0..self.candidates.len()).map(score).collect::<Result<Vec<_>, _>>();
        let scores = scores.map_err(CallError::whole)?;
        let least = scores.iter().copied().fold(f64::INFINITY, f64::min);
        let mut best =
            Vec::from_iter((0..scores.len()).filter(|&candidate| scores[candidate] - least <= TIE));
        best.sort_by_key(|&candidate| &self.candidates[candidate]);
        let names = Vec::from_iter(best.iter().map(|&candidate| self.candidates[candidate].as_str()));
        let tie = format!(
            "`{}` explain the data equally well, so `{}` is chosen by its name",
            names.join("` and `"),
            names[0]
        );
        let warning = if best.len() > 1 { interner.string(&tie) } else { Value::Null };
        outputs.extend([Value::Int(best[0] as i64), warning, self.place]);
        Ok(())
    }
}

/// Adds up the blocks. Of those with the same observations, one counts.
fn distinct_data(rows: &[Row], interner: &Interner) -> Data {
    let rows = || rows.iter().filter(|row| row.kind == SelectionRow::Data as usize);
    let ranks = ranks(rows().flat_map(|row| row.ends), interner);
    let key = |row: &Row| (row.edge_type, row.ends.map(|end| ranks[&end]));
    let mut sorted = Vec::from_iter(
        rows().map(|row| (row.owner, key(row), Datum { ends: row.ends, counts: row.values.map(size) })),
    );
    sorted.sort_unstable_by_key(|&(block, key, _)| (block, key));

    let mut seen = Vec::new();
    let mut kept = Vec::new();
    for block in sorted.chunk_by(|one, other| one.0 == other.0) {
        let counts = block.iter().map(|&(_, key, datum)| (key, datum.counts));
        let observations = Vec::from_iter(counts.filter(|(_, counts)| *counts != [0.0; 2]));
        if !seen.contains(&observations) {
            seen.push(observations);
            kept.extend_from_slice(block);
        }
    }
    kept.sort_by_key(|&(_, key, _)| key);
    let mut data = Data::new();
    for copies in kept.chunk_by(|one, other| one.1 == other.1) {
        let (_, (edge_type, _), datum) = copies[0];
        let counts = [0, 1].map(|side| copies.iter().map(|(.., datum)| datum.counts[side]).sum());
        data.entry(edge_type).or_default().push(Datum { counts, ..datum });
    }
    data
}

fn add_independent(
    scores: &mut Scores,
    data: &[Datum],
    shared: [Value; 2],
    own_prior: impl Fn(&Datum) -> Option<[Value; 2]>,
) {
    let cell = |prior: [Value; 2], counts: [f64; 2]| {
        [0, 1].map(|side| Category { prior: size(prior[side]), count: counts[side] })
    };
    let mut lacking = [0.0; 2];
    for datum in data {
        match own_prior(datum) {
            Some(prior) => scores.add_cell(&cell(prior, datum.counts)),
            None => lacking = [0, 1].map(|side| lacking[side] + datum.counts[side]),
        }
    }
    scores.add_cell(&cell(shared, lacking));
}

fn add_competing(
    scores: &mut Scores,
    data: &[Datum],
    spec: &[Value],
    has: impl Fn(&Datum) -> bool,
    interner: &Interner,
) -> Result<(), CallError> {
    let shared_end = usize::from(spec[0] == Value::Bool(true));
    let mut groups: HashMap<Value, Vec<&Datum>> = HashMap::new();
    data.iter().for_each(|datum| groups.entry(datum.ends[shared_end]).or_default().push(datum));
    // The scores are exact sums, so the order of the groups does not show.
    for group in groups.values_mut() {
        // The `categories` of another candidate's model may have made edges that nothing has mentioned.
        let is_listed = |datum: &Datum| place_in(spec[2], datum.ends[1 - shared_end], interner).is_some();
        group.retain(|datum| datum.counts != [0.0; 2] || has(datum) || is_listed(datum));
        let unchosen: f64 = group.iter().map(|datum| datum.counts[1]).sum();
        let mut held = Vec::new();
        let mut lacking = Vec::new();
        for (place, datum) in group.iter().enumerate() {
            let prior = concentration(spec, (place, group.len()), datum.ends[1 - shared_end], interner);
            let prior = prior.ok_or_else(|| {
                CallError::new("the `prior` of a candidate does not fit the categories of the data")
            })?;
            let count = datum.counts[0] + (unchosen - datum.counts[1]) / (group.len() - 1).max(1) as f64;
            if has(datum) { &mut held } else { &mut lacking }.push(Category { prior, count });
        }
        scores.add_group(held, &lacking);
    }
    Ok(())
}

/// The prior of the neighbour that has this place in a group of this size.
fn concentration(
    spec: &[Value],
    (place, count): (usize, usize),
    neighbour: Value,
    interner: &Interner,
) -> Option<f64> {
    let Value::List(entries) = spec[1] else {
        return Some((size(spec[1]) / count as f64).max(CONCENTRATION_FLOOR));
    };
    let entries = interner.items(entries);
    let place = match spec[2] {
        Value::List(_) => place_in(spec[2], neighbour, interner),
        _ => (entries.len() == count).then_some(place),
    };
    Some(size(entries[place?]))
}

/// Where a list of categories has the id of a node.
fn place_in(categories: Value, node: Value, interner: &Interner) -> Option<usize> {
    let Value::List(ids) = categories else { return None };
    let id = interner.node_parts(interner.id(node)).1;
    interner.items(ids).iter().position(|&other| other == id)
}
