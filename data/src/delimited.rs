//! Reads CSV and its relatives.
//!
//! The first rows decide the `delimiter`. The `comments` are taken out. Then the first rows decide which cell fills
//! which column (`header`) and how numbers and dates are written (`locale`). The rest is split into rows (`scan`) and
//! typed in parallel (`chunk`). The values get their ids on the way (`table`). If that goes badly, `quotes` may mean
//! something else, and it is done again.

use bgl_eval::Interner;

use super::chunk::{Chunk, Reader};
use super::dialect::{Dialect, Quotes, Style};
use super::source::Source;
use super::table::Assembly;
use super::{Problem, Request, Table, comments, delimiter, header, locale, quotes};

/// Below this many bytes, a chunk is not worth another thread.
const SMALLEST_CHUNK: usize = 128 << 10;
/// Above this many bytes, a chunk would have left the cache by the time that it is interned.
const LARGEST_CHUNK: usize = 1 << 20;

/// `usual` is the dialect that the file's name suggests.
pub fn read(
    source: Source,
    usual: Dialect,
    request: &Request,
    interner: &Interner,
) -> Result<Table, Vec<Problem>> {
    let share = source.text().len().div_ceil(rayon::current_num_threads());
    read_in_chunks(source, usual, request, share.clamp(SMALLEST_CHUNK, LARGEST_CHUNK), interner)
}

pub(super) fn read_in_chunks(
    mut source: Source,
    usual: Dialect,
    request: &Request,
    chunk_size: usize,
    interner: &Interner,
) -> Result<Table, Vec<Problem>> {
    let mut guesses = Vec::from_iter(source.doubt());
    let (dialect, of_delimiter) = delimiter::choose(&mut source, usual, request);
    guesses.extend(of_delimiter);
    let length = source.text().len();
    guesses.extend(comments::remove(&mut source, dialect, request));
    if source.text().len() < length && source.text().trim().is_empty() {
        return Ok(Table::empty(&source, "the file has only comments", request));
    }
    let parsed = Parser { source: &source, request, chunk_size, interner }.parse_best(dialect)?;
    let mut table = parsed.assembly.finish(&parsed.reader, &parsed.chunks, interner);
    table.warnings.splice(..0, guesses.into_iter().chain(parsed.guesses));
    Ok(table)
}

struct Parser<'a> {
    source: &'a Source,
    request: &'a Request,
    chunk_size: usize,
    interner: &'a Interner,
}

/// The rows in one dialect. If they are thrown away, their values only take up room in the interner.
struct Parsed<'a> {
    reader: Reader<'a>,
    chunks: Vec<Chunk<'a>>,
    assembly: Assembly,
    guesses: Vec<Problem>,
}

impl Parsed<'_> {
    fn with_guess(mut self, guess: Option<Problem>) -> Self {
        self.guesses.extend(guess);
        self
    }
}

impl<'a> Parser<'a> {
    /// Another dialect is tried only if this one fails or joins rows, so a well-formed file is parsed once.
    fn parse_best(&self, dialect: Dialect) -> Result<Parsed<'a>, Vec<Problem>> {
        let may_guess_quotes = self.request.declared.quotes.is_none()
            && matches!(dialect.style, Style::Sheet | Style::Whitespace);
        match self.parse(dialect) {
            Ok(parsed) if may_guess_quotes => Ok(self.split_joined_rows(parsed)),
            Ok(parsed) => Ok(parsed),
            // Padding can begin below the rows that were sampled.
            Err(_) if dialect.style == Style::Sheet && dialect.delimiter == b' ' => {
                self.parse_best(Dialect { style: Style::Whitespace, ..dialect })
            }
            Err(errors) if may_guess_quotes => {
                let (quotes, guess) = quotes::better(self.source, dialect).ok_or(errors)?;
                Ok(self.parse(Dialect { quotes, ..dialect })?.with_guess(guess))
            }
            Err(errors) => Err(errors),
        }
    }

    /// Two stray quotes make one well-formed cell of all the rows between them.
    fn split_joined_rows(&self, parsed: Parsed<'a>) -> Parsed<'a> {
        let dialect = parsed.reader.dialect;
        let Some(joined) = quotes::Joined::find(dialect, parsed.chunks.iter().map(|chunk| &chunk.quoting))
        else {
            return parsed;
        };
        if joined.is_likely_stray
            && let Ok(split) = self.parse(Dialect { quotes: Quotes::None, ..dialect })
        {
            return split.with_guess(Some(joined.warning(self.source, Quotes::None)));
        }
        parsed.with_guess(Some(joined.warning(self.source, dialect.quotes)))
    }

    fn parse(&self, dialect: Dialect) -> Result<Parsed<'a>, Vec<Problem>> {
        let Parser { source, request, chunk_size, interner } = *self;
        let (layout, mut guesses) = header::layout(source, dialect, request)?;
        let (locale, of_locale) = locale::of(source, dialect, request, &layout);
        guesses.extend(of_locale);
        let reader = Reader { source, dialect, request, layout, locale };
        let mut assembly = Assembly::default();
        let chunks = reader.chunks(chunk_size, |cells, values| assembly.add(&cells, values, interner))?;
        Ok(Parsed { reader, chunks, assembly, guesses })
    }
}
