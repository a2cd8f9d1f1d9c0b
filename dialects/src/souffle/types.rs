//! What a program declares. A subtype or a union counts here as the kind of its values, which is all that a run depends on.

use bgl_base::{Diagnostic, Ident, Text};
use bgl_lang::ast::interface::{Alternative, Attribute, Kind};
use hashbrown::HashMap;

use super::syntax::{Definition, Field, Functor, Item, Relation};
use super::{DEEPEST, fault};
use crate::Fallible;

/// A set of kinds of value, with a bit for each.
pub(super) type Kinds = u8;

pub(super) const NUMBER: Kinds = 1;
pub(super) const UNSIGNED: Kinds = 2;
pub(super) const FLOAT: Kinds = 4;
pub(super) const SYMBOL: Kinds = 8;
pub(super) const RECORD: Kinds = 16;
pub(super) const BRANCH: Kinds = 32;
pub(super) const WHOLE: Kinds = NUMBER | UNSIGNED;
pub(super) const NUMERIC: Kinds = WHOLE | FLOAT;
pub(super) const ANY: Kinds = NUMERIC | SYMBOL | RECORD | BRANCH;

pub(super) const PRIMITIVES: [(&str, Kinds); 4] =
    [("number", NUMBER), ("unsigned", UNSIGNED), ("float", FLOAT), ("symbol", SYMBOL)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Type {
    pub kinds: Kinds,
    /// The number of its record type or algebraic data type, if that is known.
    pub composite: Option<usize>,
}

/// A record type has one alternative, which has no name.
pub(super) struct Composite<'p> {
    pub name: &'p Ident,
    pub alternatives: Vec<(Option<&'p Ident>, Vec<Type>)>,
    /// The fields of each, as they are written.
    pub fields: Vec<&'p [Field]>,
}

#[derive(Default)]
pub(super) struct Declarations<'p> {
    types: HashMap<Text, Type>,
    definitions: HashMap<Text, &'p Definition>,
    pub composites: Vec<Composite<'p>>,
    /// Each with its type, and those of its fields.
    branches: HashMap<Text, (Type, Vec<Type>)>,
    functors: HashMap<Text, (Type, Vec<Type>)>,
    relations: HashMap<Text, (&'p Relation, Vec<Type>)>,
}

impl Type {
    pub fn of(kinds: Kinds) -> Self {
        Type { kinds, composite: None }
    }

    /// What a file or a functor has to know of it.
    pub fn kind(self) -> Kind {
        match self.kinds {
            NUMBER => Kind::Number,
            UNSIGNED => Kind::Unsigned,
            FLOAT => Kind::Float,
            _ => self.composite.map_or(Kind::Symbol, Kind::Composite),
        }
    }
}

pub(super) fn attributes(fields: &[Field], types: &[Type]) -> Vec<Attribute> {
    fields
        .iter()
        .zip(types)
        .map(|(field, own)| Attribute { name: field.name.text.clone(), kind: own.kind() })
        .collect()
}

impl Composite<'_> {
    pub fn described(&self) -> Vec<Alternative> {
        let describe = |((branch, types), fields): (&(Option<&Ident>, Vec<Type>), &&[Field])| Alternative {
            branch: branch.map(|name| name.text.clone()),
            fields: attributes(fields, types),
        };
        self.alternatives.iter().zip(&self.fields).map(describe).collect()
    }
}

fn add<T>(table: &mut HashMap<Text, T>, name: &Ident, value: T) -> Fallible<()> {
    table
        .insert(name.text.clone(), value)
        .map_or(Ok(()), |_| fault(name.span, format!("`{name}` is declared twice")))
}

fn look_up<'t, T>(table: &'t HashMap<Text, T>, name: &Ident, noun: &str) -> Fallible<&'t T> {
    table.get(&name.text).ok_or_else(|| {
        let mut known = Vec::from_iter(table.keys().map(|it| &**it));
        known.sort_unstable();
        let error = Diagnostic::error(name.span, format!("the {noun} `{name}` is not declared"));
        Box::new(error.with_suggestion(name.as_str(), known))
    })
}

impl<'p> Declarations<'p> {
    pub fn new(items: &'p [Item]) -> Fallible<Self> {
        let mut all = Declarations::default();
        all.add_types(items)?;
        for item in items {
            match item {
                Item::Relation(relation) => {
                    let columns = all.of_fields(&relation.columns)?;
                    if relation.is_equivalence && !matches!(columns[..], [one, other] if one == other) {
                        return fault(
                            relation.name.span,
                            "an equivalence relation has two attributes of one type",
                        );
                    }
                    add(&mut all.relations, &relation.name, (relation, columns))?;
                }
                Item::Functor(Functor { name, arguments, result, .. }) => {
                    let arguments = arguments.iter().map(|it| all.named(it)).collect::<Fallible<_>>()?;
                    let result = all.named(result)?;
                    add(&mut all.functors, name, (result, arguments))?;
                }
                _ => {}
            }
        }
        Ok(all)
    }

    fn add_types(&mut self, items: &'p [Item]) -> Fallible<()> {
        let definitions = || {
            items
                .iter()
                .filter_map(|it| if let Item::Type(name, own) = it { Some((name, own)) } else { None })
        };
        self.types.extend(PRIMITIVES.map(|(name, kinds)| (name.into(), Type::of(kinds))));
        self.definitions.extend(definitions().map(|(name, own)| (name.text.clone(), own)));
        let mut unions = HashMap::new();
        for (name, definition) in definitions() {
            let kinds = match definition {
                Definition::Subtype(base) => {
                    add(&mut unions, name, std::slice::from_ref(base)).map(|()| ANY)?
                }
                Definition::Union(parts) => add(&mut unions, name, &parts[..]).map(|()| ANY)?,
                Definition::Record(_) => RECORD,
                Definition::Branches(_) => BRANCH,
            };
            let composite = (kinds != ANY).then_some(self.composites.len());
            self.composites.extend(composite.map(|_| Composite {
                name,
                alternatives: Vec::new(),
                fields: Vec::new(),
            }));
            add(&mut self.types, name, Type { kinds, composite })?;
        }
        definitions().try_for_each(|(name, _)| self.resolve(name, &unions, 0).map(drop))?;
        for (name, definition) in definitions() {
            let alternatives = match definition {
                Definition::Subtype(base) if self.named(base)?.composite.is_some() => {
                    return fault(
                        base.span,
                        format!("`{base}` has fields or branches, so it can have no subtype"),
                    );
                }
                Definition::Subtype(base) if self.is_union(base) => {
                    return fault(base.span, format!("`{base}` is a union, so it can have no subtype"));
                }
                Definition::Subtype(_) | Definition::Union(_) => continue,
                Definition::Record(fields) => vec![(None, fields)],
                Definition::Branches(branches) => {
                    branches.iter().map(|(name, fields)| (Some(name), fields)).collect()
                }
            };
            let own = self.named(name)?;
            for (branch, fields) in alternatives {
                let types = self.of_fields(fields)?;
                branch.iter().try_for_each(|branch| add(&mut self.branches, branch, (own, types.clone())))?;
                let composite = &mut self.composites[own.composite.unwrap_or_default()];
                composite.alternatives.push((branch, types));
                composite.fields.push(fields);
            }
        }
        Ok(())
    }

    /// A union has [`ANY`] kind until it is resolved.
    fn resolve(&mut self, name: &Ident, unions: &HashMap<Text, &[Ident]>, depth: usize) -> Fallible<Type> {
        let own = self.named(name)?;
        let Some(parts) = unions.get(&name.text).filter(|_| own.kinds == ANY) else { return Ok(own) };
        if depth == DEEPEST {
            return fault(name.span, format!("the type `{name}` is defined by itself"));
        }
        let own = self.resolve(&parts[0], unions, depth + 1)?;
        for part in &parts[1..] {
            if self.resolve(part, unions, depth + 1)? != own {
                return fault(
                    part.span,
                    format!("`{part}` and `{}` have different kinds of value", parts[0]),
                );
            }
        }
        self.types.insert(name.text.clone(), own);
        Ok(own)
    }

    fn of_fields(&self, fields: &[Field]) -> Fallible<Vec<Type>> {
        fields.iter().map(|field| self.named(&field.type_name)).collect()
    }

    pub fn named(&self, name: &Ident) -> Fallible<Type> {
        look_up(&self.types, name, "type").copied()
    }

    /// None, for a primitive type.
    pub fn definition(&self, name: &Text) -> Option<&'p Definition> {
        self.definitions.get(name).copied()
    }

    /// Whether it has several parts, or is another name for a type that has.
    fn is_union(&self, name: &Ident) -> bool {
        match self.definition(&name.text) {
            Some(Definition::Union(parts)) => parts.len() > 1 || self.is_union(&parts[0]),
            _ => false,
        }
    }

    pub fn branch(&self, name: &Ident) -> Fallible<&(Type, Vec<Type>)> {
        look_up(&self.branches, name, "branch")
    }

    pub fn functor(&self, name: &Ident) -> Fallible<&(Type, Vec<Type>)> {
        look_up(&self.functors, name, "functor")
    }

    pub fn relation(&self, name: &Ident) -> Fallible<&(&'p Relation, Vec<Type>)> {
        look_up(&self.relations, name, "relation")
    }

    pub fn is_inline(&self, name: &Text) -> bool {
        self.relations.get(name).is_some_and(|(relation, _)| relation.is_inline)
    }

    /// For a message.
    pub fn describe(&self, Type { kinds, composite }: Type) -> String {
        if let Some(composite) = composite {
            return format!("`{}`", self.composites[composite].name);
        }
        let all = PRIMITIVES.into_iter().chain([("record", RECORD), ("branch", BRANCH)]);
        Vec::from_iter(all.filter(|(_, kind)| kinds & kind != 0).map(|(name, _)| name)).join(" or ")
    }
}
