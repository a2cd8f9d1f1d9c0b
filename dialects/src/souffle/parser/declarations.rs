//! The directives.

use std::rc::Rc;

use bgl_base::{Ident, Text};

use super::Parser;
use crate::Fallible;
use crate::souffle::syntax::{
    Applied, Component, Definition, Direction, Field, File, Functor, Item, Relation,
};
use crate::souffle::tokens::Kind;
use crate::souffle::{fault, unsupported};

/// What may follow a declaration, and changes no result.
const HINTS: [&str; 6] = ["brie", "btree", "btree_delete", "magic", "no_inline", "no_magic"];

impl Parser {
    pub(super) fn item(&mut self, items: &mut Vec<Item>) -> Fallible<()> {
        if self.peek(0).kind != Kind::Directive {
            items.push(Item::Rule(self.rule()?));
            return Ok(());
        }
        let directive = self.advance();
        match &*directive.text {
            ".decl" => self.relations(items)?,
            ".type" => items.push(self.type_definition()?),
            ".number_type" => items.push(subtype(self.word()?, "number")),
            ".symbol_type" => items.push(subtype(self.word()?, "symbol")),
            ".functor" => items.push(self.functor()?),
            ".input" => self.files(Direction::Input, items)?,
            ".output" => self.files(Direction::Output, items)?,
            ".printsize" => self.files(Direction::Size, items)?,
            ".limitsize" => self.size_limits(items)?,
            ".comp" => items.push(Item::Component(Rc::new(self.nested(Self::component)?))),
            ".init" => {
                let name = self.word()?;
                self.expect("=")?;
                items.push(Item::Init(name, self.applied()?));
            }
            ".override" => items.push(Item::Override(self.word()?)),
            ".plan" => _ = self.separated(",", Self::plan)?,
            ".pragma" => {
                self.take(Kind::String, "a string")?;
                self.position += usize::from(self.peek(0).kind == Kind::String);
            }
            other => return unsupported(directive.span, &format!("`{other}`")),
        }
        Ok(())
    }

    /// bgl orders the premises by itself.
    fn plan(&mut self) -> Fallible<()> {
        self.take(Kind::Number, "a number")?;
        self.expect(":")?;
        self.listed(["(", ")"], |parser| parser.take(Kind::Number, "a number")).map(drop)
    }

    fn fields(&mut self, brackets: [&str; 2]) -> Fallible<Vec<Field>> {
        let fields = self.listed(brackets, |parser| {
            let name = parser.word()?;
            parser.expect(":")?;
            Ok(Field { name, type_name: parser.name()? })
        })?;
        let mut names = hashbrown::HashSet::new();
        match fields.iter().find(|field| !names.insert(field.name.text.clone())) {
            Some(Field { name, .. }) => fault(name.span, format!("there are two attributes called `{name}`")),
            None => Ok(fields),
        }
    }

    fn relations(&mut self, items: &mut Vec<Item>) -> Fallible<()> {
        let names = self.separated(",", Self::word)?;
        let columns = self.fields(["(", ")"])?;
        let mut relation = Relation {
            name: names[0].clone(),
            columns,
            is_inline: false,
            is_equivalence: false,
            is_overridable: false,
            domains: Vec::new(),
        };
        while self.peek(0).kind == Kind::Word && !self.peek(1).is("(") {
            let qualifier = self.peek(0);
            let file = |direction| {
                names
                    .iter()
                    .map(move |it| Item::File(File { direction, relation: it.clone(), options: Vec::new() }))
            };
            match &*qualifier.text {
                "inline" => relation.is_inline = true,
                "eqrel" => relation.is_equivalence = true,
                "overridable" => relation.is_overridable = true,
                "input" => items.extend(file(Direction::Input)),
                "output" => items.extend(file(Direction::Output)),
                "printsize" => items.extend(file(Direction::Size)),
                "choice" if self.peek(1).is("-") => {
                    self.position += 2;
                    self.expect("domain")?;
                    relation.domains.extend(self.separated(",", Self::domain)?);
                    continue;
                }
                hint if HINTS.contains(&hint) => {}
                _ => break,
            }
            self.advance();
        }
        items.extend(names.into_iter().map(|name| Item::Relation(Relation { name, ..relation.clone() })));
        Ok(())
    }

    fn domain(&mut self) -> Fallible<Vec<Ident>> {
        if self.peek(0).is("(") { self.listed(["(", ")"], Self::word) } else { Ok(vec![self.word()?]) }
    }

    fn size_limits(&mut self, items: &mut Vec<Item>) -> Fallible<()> {
        let relations = self.separated(",", Self::name)?;
        let start = self.peek(0).span;
        let limit = match &self.listed(["(", ")"], Self::option)?[..] {
            [(name, value)] if name.as_str() == "n" => value.parse().ok().filter(|&limit| limit >= 0),
            _ => None,
        };
        let Some(limit) = limit else { return fault(self.since(start), "write a limit as `(n=1000)`") };
        items.extend(relations.into_iter().map(|relation| Item::SizeLimit(relation, limit)));
        Ok(())
    }

    fn type_definition(&mut self) -> Fallible<Item> {
        let name = self.word()?;
        if self.accept("<:") {
            return Ok(Item::Type(name, Definition::Subtype(self.name()?)));
        }
        if !self.accept("=") {
            return Ok(subtype(name, "symbol"));
        }
        let definition = if self.peek(0).is("[") {
            Definition::Record(self.fields(["[", "]"])?)
        } else if self.peek(1).is("{") {
            Definition::Branches(
                self.separated("|", |parser| Ok((parser.word()?, parser.fields(["{", "}"])?)))?,
            )
        } else {
            Definition::Union(self.separated("|", Self::name)?)
        };
        Ok(Item::Type(name, definition))
    }

    fn functor(&mut self) -> Fallible<Item> {
        let name = self.word()?;
        let arguments = self.listed(["(", ")"], |parser| {
            parser.position += if parser.peek(1).is(":") { 2 } else { 0 };
            parser.name()
        })?;
        self.expect(":")?;
        let result = self.name()?;
        Ok(Item::Functor(Functor { name, arguments, result, is_stateful: self.accept("stateful") }))
    }

    fn files(&mut self, direction: Direction, items: &mut Vec<Item>) -> Fallible<()> {
        let relations = self.separated(",", Self::name)?;
        let options = if self.peek(0).is("(") { self.listed(["(", ")"], Self::option)? } else { Vec::new() };
        items.extend(
            relations
                .into_iter()
                .map(|relation| Item::File(File { direction, relation, options: options.clone() })),
        );
        Ok(())
    }

    fn option(&mut self) -> Fallible<(Ident, Text)> {
        let name = self.word()?;
        self.expect("=")?;
        match self.peek(0).kind {
            Kind::String => Ok((name, self.advance().unquoted())),
            Kind::Word | Kind::Number => Ok((name, self.advance().text)),
            _ => self.expected("a value"),
        }
    }

    fn applied(&mut self) -> Fallible<Applied> {
        let name = self.word()?;
        let arguments = if self.peek(0).is("<") { self.listed(["<", ">"], Self::name)? } else { Vec::new() };
        Ok(Applied { name, arguments })
    }

    fn component(&mut self) -> Fallible<Component> {
        let header = self.applied()?;
        let bases = if self.accept(":") { self.separated(",", Self::applied)? } else { Vec::new() };
        self.expect("{")?;
        let mut items = Vec::new();
        while !self.accept("}") {
            self.item(&mut items)?;
        }
        Ok(Component { header, bases, items })
    }
}

fn subtype(name: Ident, of: &str) -> Item {
    let base = Ident { text: of.into(), span: name.span };
    Item::Type(name, Definition::Subtype(base))
}
