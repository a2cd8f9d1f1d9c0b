//! How far a workbook may expand. It is a zip archive, in which one cell can stand for many.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use super::damaged;

/// For its parts once they are unpacked, and again for the text of its cells.
pub(super) const MOST_BYTES: u64 = 1 << 30;
pub(super) const MOST_CELLS: u64 = 1 << 25;
pub(super) const MOST_ROWS: u64 = 1 << 20;
pub(super) const MOST_COLUMNS: u64 = 1 << 14;

pub(super) type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Unpacks every part and keeps nothing, since the sizes that an archive states can be false.
pub(super) fn check_unpacked_size(archive: &mut Archive) -> Result<(), String> {
    let too_large = || format!("it unpacks to more than the limit of {} GiB", MOST_BYTES >> 30);
    if archive.decompressed_size().is_some_and(|stated| stated > MOST_BYTES.into()) {
        return Err(too_large());
    }
    let mut left = MOST_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// What the sheets of one workbook have taken so far.
#[derive(Default)]
pub(super) struct Budget {
    cells: u64,
    bytes: u64,
}

impl Budget {
    pub fn spend(&mut self, cells: u64, bytes: u64) -> Result<(), String> {
        self.cells = self.cells.saturating_add(cells);
        self.bytes = self.bytes.saturating_add(bytes);
        if self.cells > MOST_CELLS {
            return Err(format!(
                "its sheets have more than the limit of {MOST_CELLS} cells, with the empty ones"
            ));
        }
        if self.bytes > MOST_BYTES {
            return Err(format!("its cells have more than the limit of {} GiB of text", MOST_BYTES >> 30));
        }
        Ok(())
    }
}

/// Whether a sheet may have so many rows and columns.
pub(super) fn check_extent(rows: u64, columns: u64) -> Result<(), String> {
    if rows > MOST_ROWS || columns > MOST_COLUMNS {
        return Err(format!("a sheet goes past the limit of {MOST_ROWS} rows and {MOST_COLUMNS} columns"));
    }
    Ok(())
}
