//! The shapes that the library's types have in JSON.

use crate::{Belief, Edge, FittedPrior, Node, NodeName, Step, Value};
use serde::ser::{Serialize, SerializeMap, Serializer};

/// An object made of these pairs, in their order.
pub struct Map<I>(pub I);

impl<K: Serialize, V: Serialize, I: Iterator<Item = (K, V)> + Clone> Serialize for Map<I> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.0.clone())
    }
}

/// Gives a type of the library its shape in JSON.
pub struct Json<'a, T: ?Sized>(pub &'a T);

impl Serialize for Json<'_, Value> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::Null => out.serialize_none(),
            Value::Bool(truth) => truth.serialize(out),
            Value::Int(number) => number.serialize(out),
            Value::Float(number) => number.serialize(out),
            Value::String(text) | Value::Name(text) => text.serialize(out),
            Value::Node(node) => Json(&**node).serialize(out),
            Value::List(items) => Json(&items[..]).serialize(out),
            time @ (Value::Time(_) | Value::Duration(_)) => {
                time.time_text().filter(|_| !time.is_open_end()).serialize(out)
            }
            Value::Bytes(bytes) => out.collect_map([("bytes", bytes)]),
            Value::Pair(pair) => (Json(&pair.0), Json(&pair.1)).serialize(out),
            Value::Some(value) => out.collect_map([("some", Json(&**value))]),
            Value::Map(entries) => serialize_entries(entries.iter().map(|(key, value)| (key, value)), out),
            Value::Struct(fields) => out.collect_map(
                fields.iter().map(|(field, value)| (field.trim_start_matches('/'), Json(value))),
            ),
            &Value::Beta { alpha, beta } => Json(&Belief::Beta { alpha, beta }).serialize(out),
            &Value::Gaussian { mean, precision } => {
                Json(&Belief::Gaussian { mean, precision }).serialize(out)
            }
            &Value::Gamma { shape, rate } => Json(&Belief::Gamma { shape, rate }).serialize(out),
            &Value::NormalGamma { mean, count, shape, rate } => {
                Json(&Belief::NormalGamma { mean, count, shape, rate }).serialize(out)
            }
            Value::Dirichlet(weights) => {
                let total = weights.iter().map(|(_, alpha)| alpha).sum();
                let beliefs: Vec<_> =
                    weights.iter().map(|&(_, alpha)| Belief::Category { alpha, total }).collect();
                serialize_entries(weights.iter().map(|(outcome, _)| outcome).zip(&beliefs), out)
            }
            other => other.to_string().serialize(out),
        }
    }
}

/// An object if the keys are all strings or all names. Others could not be told apart as an object's keys.
fn serialize_entries<'a, T: 'a, S: Serializer>(
    entries: impl Iterator<Item = (&'a Value, &'a T)> + Clone,
    out: S,
) -> Result<S::Ok, S::Error>
where
    Json<'a, T>: Serialize,
{
    let has_only = |is_kind: fn(&Value) -> bool| entries.clone().all(|(key, _)| is_kind(key));
    let is_object =
        has_only(|key| matches!(key, Value::String(_))) || has_only(|key| matches!(key, Value::Name(_)));
    let entries = entries.map(|(key, value)| (Json(key), Json(value)));
    if is_object {
        out.collect_map(entries)
    } else {
        out.collect_seq(entries.map(|(key, value)| Entry { key, value }))
    }
}

#[derive(serde::Serialize)]
struct Entry<K, V> {
    key: K,
    value: V,
}

impl Serialize for Json<'_, [Value]> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.0.iter().map(Json))
    }
}

impl Serialize for Json<'_, NodeName> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut fields = out.serialize_map(None)?;
        add_name(self.0, &mut fields)?;
        fields.end()
    }
}

impl Serialize for Json<'_, Node<'_>> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut fields = out.serialize_map(None)?;
        add_name(&self.0.name, &mut fields)?;
        add_attributes(&self.0.attributes, &mut fields)?;
        fields.end()
    }
}

impl Serialize for Json<'_, Edge<'_>> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut fields = out.serialize_map(None)?;
        fields.serialize_entry("type", self.0.edge_type)?;
        fields.serialize_entry("src", &Json(&self.0.source))?;
        fields.serialize_entry("dst", &Json(&self.0.destination))?;
        fields.serialize_entry("prob", &self.0.probability())?;
        add_parameters(&self.0.existence, &mut fields)?;
        add_attributes(&self.0.attributes, &mut fields)?;
        fields.end()
    }
}

impl Serialize for Json<'_, Belief> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut fields = out.serialize_map(None)?;
        if let Some((mean, variance)) = self.0.mean_and_variance() {
            fields.serialize_entry("mean", &mean)?;
            fields.serialize_entry("variance", &variance)?;
        }
        add_parameters(self.0, &mut fields)?;
        fields.end()
    }
}

impl Serialize for Json<'_, FittedPrior> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let fit = self.0;
        let mut fields = out.serialize_map(None)?;
        fields.serialize_entry("evidence", &fit.evidence)?;
        fields.serialize_entry("owner", &fit.owner)?;
        fields.serialize_entry("attribute", &fit.attribute)?;
        fields.serialize_entry("pool", &Json(&fit.pool))?;
        fields.serialize_entry("cells", &fit.cells)?;
        fields.serialize_entry("prior", &Json(&fit.prior))?;
        fields.end()
    }
}

impl Serialize for Json<'_, Step> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let step = self.0;
        let mut fields = out.serialize_map(None)?;
        fields.serialize_entry("claim", &step.claim)?;
        fields.serialize_entry("reason", &format!("{:?}", step.reason).to_lowercase())?;
        if let Some((predicate, arguments)) = &step.fact {
            fields.serialize_entry("predicate", predicate)?;
            fields.serialize_entry("arguments", &Json(&arguments[..]))?;
        }
        if let Some((file, line)) = &step.place {
            fields.serialize_entry("file", file)?;
            fields.serialize_entry("line", line)?;
        }
        for (key, figure) in [("probability", step.probability), ("derivative", step.derivative)] {
            figure.iter().try_for_each(|figure| fields.serialize_entry(key, figure))?;
        }
        fields.serialize_entry("premises", &step.premises)?;
        if step.omitted > 0 {
            fields.serialize_entry("omitted", &step.omitted)?;
        }
        fields.end()
    }
}

fn add_name<M: SerializeMap>(name: &NodeName, fields: &mut M) -> Result<(), M::Error> {
    fields.serialize_entry("label", &name.label)?;
    fields.serialize_entry("id", &Json(&name.id))
}

fn add_attributes<M: SerializeMap>(attributes: &[(&str, Belief)], fields: &mut M) -> Result<(), M::Error> {
    fields.serialize_entry("attrs", &Map(attributes.iter().map(|(name, belief)| (name, Json(belief)))))
}

fn add_parameters<M: SerializeMap>(belief: &Belief, fields: &mut M) -> Result<(), M::Error> {
    match belief {
        Belief::Gaussian { precision, .. } => fields.serialize_entry("precision", precision),
        Belief::Beta { alpha, beta } => {
            fields.serialize_entry("alpha", alpha)?;
            fields.serialize_entry("beta", beta)
        }
        Belief::Category { alpha, total } => {
            fields.serialize_entry("alpha", alpha)?;
            fields.serialize_entry("total", total)
        }
        Belief::Gamma { shape, rate } => {
            fields.serialize_entry("shape", shape)?;
            fields.serialize_entry("rate", rate)
        }
        Belief::NormalGamma { count, shape, rate, .. } => {
            fields.serialize_entry("count", count)?;
            fields.serialize_entry("shape", shape)?;
            fields.serialize_entry("rate", rate)
        }
        Belief::Plain(value) => fields.serialize_entry("value", &Json(value)),
        other => Err(serde::ser::Error::custom(format_args!("{other:?} has no form in JSON"))),
    }
}
