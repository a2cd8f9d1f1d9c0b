//! The items of a `descr` that settle what would otherwise be guessed.

use bgl_ir::{Constant, Descriptor};
use encoding_rs::Encoding;

use super::dates::Order;
use super::dialect::Quotes;
use super::locale::Locale;

/// What a declaration says about how its file is written.
#[derive(Clone, Debug, Default)]
pub struct Declared {
    /// The name or an extension of a format.
    pub(super) format: Option<String>,
    /// Whether the first row is a header.
    pub header: Option<bool>,
    /// The character between cells.
    pub delimiter: Option<u8>,
    pub(super) locale: Locale,
    /// Spellings of the missing value that hold in every column.
    pub missing: Vec<String>,
    /// Whether there is a `missing(…)`, with or without spellings.
    pub(super) expects_missing: bool,
    /// The encoding of the text.
    pub encoding: Option<&'static Encoding>,
    pub(super) quotes: Option<Quotes>,
    /// What a comment line starts with.
    pub(super) comments: Option<Vec<String>>,
    pub(super) sheet: Option<Sheet>,
    pub(super) part: Option<GraphPart>,
    /// Whether an undirected edge gives a row for each direction.
    pub(super) has_both_directions: Option<bool>,
    /// The attribute that stands for a node.
    pub(super) node_id: Option<String>,
}

/// A sheet of a workbook.
#[derive(Clone, Debug)]
pub(super) enum Sheet {
    Named(String),
    /// Counted from 1.
    Numbered(usize),
}

/// What gives the rows of a graph file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GraphPart {
    Nodes,
    Edges,
}

impl Declared {
    /// As [`of`](Self::of), but any format is taken.
    pub(super) fn parse(descriptors: &[Descriptor]) -> Result<Self, String> {
        let mut declared = Declared::default();
        for Descriptor { name, arguments, .. } in descriptors {
            let text = if let [Constant::String(text)] = &arguments[..] { &**text } else { "" };
            let takes = |what: &str| format!("`{name}` takes {what}");
            match (name.as_str(), &arguments[..], text.as_bytes()) {
                ("header", &[Constant::Bool(has_header)], _) => declared.header = Some(has_header),
                ("header", ..) => return Err(takes("`/true` or `/false`")),
                ("delimiter", _, &[mark]) if !b"\"\r\n\0".contains(&mark) => declared.delimiter = Some(mark),
                ("delimiter", ..) => return Err(takes("one ASCII character, such as `\";\"`")),
                ("decimal", _, &[mark @ (b'.' | b',')]) => {
                    declared.locale.decimal = Some(mark.into());
                    declared.locale.is_decimal_everywhere = true;
                }
                ("decimal", ..) => return Err(takes("`\".\"` or `\",\"`")),
                ("dates", _, b"dmy") => declared.locale.dates = Some(Order::DayFirst),
                ("dates", _, b"mdy") => declared.locale.dates = Some(Order::MonthFirst),
                ("dates", ..) => return Err(takes("`\"dmy\"` or `\"mdy\"`")),
                ("format", ..) => declared.format = Some(text.to_owned()),
                ("missing", spellings, _) => {
                    declared.missing =
                        strings(spellings).ok_or_else(|| takes("strings, such as `\"n/a\"`"))?;
                    declared.expects_missing = true;
                }
                ("comment", marks, _) => {
                    let is_mark = |mark: &String| !mark.trim().is_empty() && !mark.contains(['\r', '\n']);
                    let marks = strings(marks).filter(|marks| marks.iter().all(is_mark));
                    let unfit = || takes("what a comment starts with, such as `\"#\"`, or nothing");
                    declared.comments = Some(marks.ok_or_else(unfit)?);
                }
                ("quotes", _, b"doubled") => declared.quotes = Some(Quotes::Doubled),
                ("quotes", _, b"backslash") => declared.quotes = Some(Quotes::Backslash),
                ("quotes", _, b"none") => declared.quotes = Some(Quotes::None),
                ("quotes", ..) => return Err(takes("`\"doubled\"`, `\"backslash\"` or `\"none\"`")),
                ("sheet", _, [_, ..]) => declared.sheet = Some(Sheet::Named(text.to_owned())),
                ("sheet", &[Constant::Int(number @ 1..)], _) => {
                    declared.sheet = Some(Sheet::Numbered(number.try_into().unwrap_or(usize::MAX)));
                }
                ("sheet", ..) => return Err(takes("a sheet's name, or its number from 1")),
                ("graph", _, b"nodes") => declared.part = Some(GraphPart::Nodes),
                ("graph", _, b"edges") => declared.part = Some(GraphPart::Edges),
                ("graph", ..) => return Err(takes("`\"nodes\"` or `\"edges\"`")),
                ("undirected", _, b"both") => declared.has_both_directions = Some(true),
                ("undirected", _, b"once") => declared.has_both_directions = Some(false),
                ("undirected", ..) => return Err(takes("`\"both\"` or `\"once\"`")),
                ("node_id", _, [_, ..]) => declared.node_id = Some(text.to_owned()),
                ("node_id", ..) => return Err(takes("an attribute's name, such as `\"label\"`")),
                ("encoding", _, label) => {
                    let known = Encoding::for_label_no_replacement(label);
                    declared.encoding =
                        Some(known.ok_or_else(|| takes("a name such as `\"windows-1250\"`"))?);
                }
                _ => {}
            }
        }
        Ok(declared)
    }

    /// Whether `missing(…)` names a text, which makes it the missing value in any column. A whole number is named
    /// with or without zeros after a point, since pandas writes `-999` as `-999.0`.
    #[inline]
    pub fn is_missing(&self, text: &str) -> bool {
        self.missing.iter().any(|spelling| without_zero_fraction(spelling) == without_zero_fraction(text))
    }

    /// Whether a text spells the missing value, should its column hold numbers.
    #[inline]
    pub fn is_gap(&self, text: &str) -> bool {
        super::cell::is_gap(text) || self.is_missing(text)
    }
}

fn without_zero_fraction(text: &str) -> &str {
    let whole = text.ends_with('0').then(|| text.trim_end_matches('0').strip_suffix('.')).flatten();
    whole.filter(|whole| whole.parse::<i64>().is_ok()).unwrap_or(text)
}

fn strings(arguments: &[Constant]) -> Option<Vec<String>> {
    let text = |it: &Constant| if let Constant::String(text) = it { Some(text.to_string()) } else { None };
    arguments.iter().map(text).collect()
}
