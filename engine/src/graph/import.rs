//! Turns a stored graph into the relations of a model. The model may have more than the graph does, but no less.

use std::collections::{BTreeMap, HashSet};

use bgl_eval::{Database, Interner, Value};
use bgl_flow::Graph;
use bgl_ir::beliefs::{Attribute, EdgeKind, Model};
use bgl_ir::{NumberRange, RelationId};

use super::kinds::Kind;
use super::priors::StoredFit;
use super::stored::{self, Cell, NodeId, NodeKey, StoredGraph, Table};
use crate::value::well_formed;

/// The rows of each slot, laid end to end.
type Slots = BTreeMap<RelationId, Vec<Value>>;

impl StoredGraph {
    /// The same graph on model number `model`, or else why it does not fit.
    pub fn import(&self, models: &[Model], model: usize, database: &Database) -> Result<Graph, String> {
        let mut importer = Importer {
            graph: self,
            model: &models[model],
            interner: database.interner(),
            slots: Slots::new(),
        };
        self.labels.iter().try_for_each(|(name, table)| importer.add_nodes(name, table))?;
        self.edge_types.iter().try_for_each(|(name, table)| importer.add_edges(name, table))?;
        importer.add_correlations()?;
        importer.add_fits()?;
        importer.add_origin();
        let contents = |slot| database.build(slot, &importer.slots.remove(&slot).unwrap_or_default());
        Ok(Graph::new(model, models[model].slots().into_iter().map(contents).collect()))
    }
}

struct Importer<'a> {
    graph: &'a StoredGraph,
    model: &'a Model,
    interner: &'a Interner,
    slots: Slots,
}

impl Importer<'_> {
    fn add_nodes(&mut self, name: &str, table: &Table<NodeKey>) -> Result<(), String> {
        let label = self.model.labels.iter().find(|label| label.name == name);
        let label = label.ok_or_else(|| format!("model `{}` has no label `{name}`", self.model.name))?;
        self.check_columns(name, &table.columns, &stored::columns(None, &label.attributes))?;
        for (node, cells) in &table.rows {
            if node.0 != name || NodeKey::of(&node.name()).as_ref() != Some(node) {
                return Err(format!("{node} is not a proper node of `{name}`"));
            }
            let key = [self.node(node)];
            self.slots.entry(label.nodes).or_default().extend(key);
            self.add_cells(&key, &label.attributes, &table.columns, cells)
                .map_err(|why| format!("{node} {why}"))?;
        }
        Ok(())
    }

    fn add_edges(&mut self, name: &str, table: &Table<(NodeKey, NodeKey)>) -> Result<(), String> {
        let edge_type = self.model.edge_types.iter().find(|edge_type| edge_type.name == name);
        let edge_type =
            edge_type.ok_or_else(|| format!("model `{}` has no edge type `{name}`", self.model.name))?;
        let wanted = stored::columns(Some(&edge_type.kind), &edge_type.attributes);
        self.check_columns(name, &table.columns, &wanted)?;
        if table.columns.first() != wanted.first() {
            return Err(format!("the edges of `{name}` have no posterior"));
        }
        for ((source, destination), cells) in &table.rows {
            let refuse = |why: String| format!("{name}({source}, {destination}) {why}");
            let is_node = |node: &NodeKey| {
                self.graph.labels.get(&node.0).is_some_and(|all| all.rows.contains_key(node))
            };
            if let Some(end) = [source, destination].into_iter().find(|end| !is_node(end)) {
                return Err(refuse(format!("has the end {end}, which is not among the nodes")));
            }
            let key = [self.node(source), self.node(destination)];
            self.add_cells(&key, &edge_type.attributes, &table.columns, cells).map_err(refuse)?;
            self.add_cell(edge_type.edges, &key, &cells[0]);
        }
        if let EdgeKind::Competing(competition) = &edge_type.kind {
            for (group, total) in table.totals() {
                if !total.is_finite() {
                    return Err(format!("the concentrations of `{name}` at {group} are too large to add up"));
                }
                self.add_cell(competition.totals, &[self.node(group)], &Cell::Concentration([total]));
            }
        }
        Ok(())
    }

    /// A correlation that is not stored is at its prior.
    fn add_correlations(&mut self) -> Result<(), String> {
        let mut stored: BTreeMap<_, _> = self
            .graph
            .correlations
            .iter()
            .map(|it| ((&it.label, it.attributes.each_ref()), &it.rows))
            .collect();
        for label in &self.model.labels {
            for pair in label.correlations() {
                let rows =
                    stored.remove(&(&label.name, pair.attributes.map(|place| &label.attributes[place].name)));
                let rows: BTreeMap<_, _> =
                    rows.into_iter().flatten().map(|(node, rho)| (node, *rho)).collect();
                for node in self.graph.labels.get(&label.name).into_iter().flat_map(|table| table.rows.keys())
                {
                    let rho = rows.get(node).copied().unwrap_or(pair.prior);
                    if !NumberRange::Correlation.contains(rho) {
                        return Err(format!("{node} has the correlation {rho}"));
                    }
                    let row = [self.node(node), Value::Float(rho)];
                    self.slots.entry(pair.cells).or_default().extend(row);
                }
            }
        }
        stored.into_keys().next().map_or(Ok(()), |(label, [one, other])| {
            Err(format!("model `{}` does not correlate `{label}.{one}` with `{other}`", self.model.name))
        })
    }

    /// The fits of a prior that the model does not pool are of no use to it.
    fn add_fits(&mut self) -> Result<(), String> {
        let mut seen = HashSet::new();
        for StoredFit { owner, attribute, pool, parameters, cells } in &self.graph.fits {
            let mut posteriors =
                self.model.posteriors().filter(|it| it.owner == owner && it.name == attribute);
            let Some((posterior, &fits)) =
                posteriors.find_map(|it| Some((it, self.model.fits.get(&it.cells)?)))
            else {
                continue;
            };
            let pool = well_formed::intern(pool, self.interner)?;
            if !Kind::of(posterior.prior.family).admits(parameters) || !seen.insert((fits, pool)) {
                return Err(format!("it has a wrong fit for `{owner}.{attribute}`"));
            }
            let values = parameters.iter().copied().map(Value::Float).chain([Value::Int(*cells as i64)]);
            self.slots.entry(fits).or_default().extend([pool].into_iter().chain(values));
        }
        Ok(())
    }

    /// The name of a model that is no peer stands for the model itself.
    fn add_origin(&mut self) {
        if let Some(peers) = &self.model.peers {
            self.slots.insert(peers.origin, vec![self.interner.string(&self.graph.model)]);
        }
    }

    fn check_columns(
        &self,
        owner: &str,
        stored: &[(String, Kind)],
        wanted: &[(String, Kind)],
    ) -> Result<(), String> {
        let Some((name, _)) = stored.iter().find(|column| !wanted.contains(column)) else { return Ok(()) };
        let what =
            if wanted.iter().any(|(other, _)| other == name) { "another kind of" } else { "no attribute" };
        Err(format!("model `{}` has {what} `{owner}.{name}`", self.model.name))
    }

    /// An attribute that is not stored gets its prior.
    fn add_cells(
        &mut self,
        key: &[Value],
        attributes: &[Attribute],
        columns: &[(String, Kind)],
        cells: &[Cell],
    ) -> Result<(), String> {
        if cells.len() != columns.len() {
            return Err("has the wrong number of cells".to_owned());
        }
        if let Some(((name, _), _)) = columns.iter().zip(cells).find(|((_, kind), cell)| !cell.is(*kind)) {
            return Err(format!("has a wrong value for `{name}`"));
        }
        for attribute in attributes {
            let place = columns.iter().position(|(name, _)| *name == attribute.name);
            let (_, prior) = stored::prior(attribute.kind);
            self.add_cell(attribute.cells, key, place.map_or(&prior, |place| &cells[place]));
        }
        Ok(())
    }

    fn add_cell(&mut self, slot: RelationId, key: &[Value], cell: &Cell) {
        let rows = self.slots.entry(slot).or_default();
        rows.extend(key);
        match cell {
            Cell::Parameters(both) => rows.extend(both.map(Value::Float)),
            Cell::FourParameters(all) => rows.extend(all.map(Value::Float)),
            Cell::Concentration([alpha]) => rows.push(Value::Float(*alpha)),
            Cell::Int(number) => rows.push(Value::Int(*number)),
            Cell::String(text) => rows.push(self.interner.string(text)),
            Cell::Null => rows.push(Value::Null),
        }
    }

    fn node(&self, NodeKey(label, id): &NodeKey) -> Value {
        let id = match id {
            NodeId::Int(id) => Value::Int(*id),
            NodeId::String(id) => self.interner.string(id),
        };
        self.interner.node(self.interner.string(label), id).unwrap_or(Value::Null)
    }
}
