//! Reads `.facts` files into tuples of 32-bit numbers.

use std::path::Path;

use hashbrown::HashMap;

/// A row of a relation.
pub trait Row {
    const WIDTH: usize;

    fn from_cells(cells: &[u32]) -> Self;
}

macro_rules! rows {
    ($($width:literal: $tuple:ty = $($place:literal)+;)+) => {$(
        impl Row for $tuple {
            const WIDTH: usize = $width;

            fn from_cells(cells: &[u32]) -> Self {
                ($(cells[$place],)+)
            }
        }
    )+};
}

rows! {
    1: (u32,) = 0;
    2: (u32, u32) = 0 1;
    3: (u32, u32, u32) = 0 1 2;
    4: (u32, u32, u32, u32) = 0 1 2 3;
}

/// Reads the files of one folder, and numbers their strings.
pub struct Loader<'a> {
    folder: &'a Path,
    symbols: HashMap<&'static [u8], u32>,
}

impl<'a> Loader<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Loader { folder, symbols: HashMap::new() }
    }

    /// The rows of a file of whole numbers.
    pub fn numbers<R: Row, C: FromIterator<R>>(&mut self, relation: &str) -> Result<C, String> {
        let parse = |cell: &[u8]| {
            let append =
                |number: u32, &byte| number.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)?);
            cell.iter().try_fold(0, append)
        };
        let cells: Option<_> = cells(&self.read(relation)?).map(parse).collect();
        Ok(rows(cells.ok_or_else(|| format!("a cell of `{relation}` is not a 32-bit number"))?))
    }

    /// The rows of a file of strings.
    pub fn symbols<R: Row, C: FromIterator<R>>(&mut self, relation: &str) -> Result<C, String> {
        // The table borrows from the text until the process ends, which saves a copy of each string.
        let text = self.read(relation)?.leak();
        let number = |cell| {
            let next = self.symbols.len() as u32;
            *self.symbols.entry(cell).or_insert(next)
        };
        Ok(rows(cells(text).map(number).collect()))
    }

    fn read(&self, relation: &str) -> Result<Vec<u8>, String> {
        let path = self.folder.join(format!("{relation}.facts"));
        std::fs::read(&path).map_err(|error| format!("cannot read {}: {error}", path.display()))
    }
}

fn cells(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    let ends = memchr::memchr3_iter(b'\t', b'\r', b'\n', text).chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end + 1)..end]).filter(|cell| !cell.is_empty())
}

fn rows<R: Row, C: FromIterator<R>>(cells: Vec<u32>) -> C {
    cells.chunks_exact(R::WIDTH).map(R::from_cells).collect()
}
