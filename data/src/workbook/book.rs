//! The sheets of a workbook, through calamine.

use std::io::{self, Cursor};

use calamine::{Data, DataRef, Ods, Reader, SheetType, SheetVisible, Xlsx};
use hashbrown::HashMap;
use zip::ZipArchive;

use super::grid::{Grid, Merge};
use super::limits::{self, Archive, Budget};
use super::{damaged, is_zip, ods_survey};

/// How Office's older container starts, which holds an `.xls` file or an encrypted `.xlsx`.
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

pub(super) struct Book<'a> {
    kind: Kind<'a>,
    budget: Budget,
}

enum Kind<'a> {
    Xlsx(Box<Xlsx<Cursor<&'a [u8]>>>),
    /// With the merged cells of each sheet.
    Ods(Box<Ods<Cursor<&'a [u8]>>>, HashMap<String, Vec<Merge>>),
}

impl<'a> Book<'a> {
    /// Its contents tell which format it has.
    pub fn open(bytes: &'a [u8]) -> Result<Self, String> {
        if bytes.starts_with(COMPOUND_FILE) {
            return Err(
                "it has a password, or is in the old `.xls` format; save it as a plain `.xlsx`".to_owned()
            );
        }
        if !is_zip(bytes) {
            return Err(damaged("it is no zip archive"));
        }
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        limits::check_unpacked_size(&mut archive)?;
        if is_encrypted(&mut archive) {
            return Err("it has a password; save it without one".to_owned());
        }
        let kind = match archive.by_name("content.xml") {
            Ok(content) => {
                let merges = ods_survey::survey(content)?;
                Kind::Ods(Box::new(Ods::new(Cursor::new(bytes)).map_err(damaged)?), merges)
            }
            Err(_) => Kind::Xlsx(Box::new(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?)),
        };
        Ok(Book { kind, budget: Budget::default() })
    }

    fn about_sheets(&self) -> impl Iterator<Item = &calamine::Sheet> {
        let sheets = match &self.kind {
            Kind::Xlsx(book) => book.sheets_metadata(),
            Kind::Ods(book, _) => book.sheets_metadata(),
        };
        sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet)
    }

    pub fn sheets(&self) -> Vec<String> {
        self.about_sheets().map(|sheet| sheet.name.clone()).collect()
    }

    pub fn visible_sheets(&self) -> Vec<String> {
        let visible = self.about_sheets().filter(|sheet| sheet.visible == SheetVisible::Visible);
        visible.map(|sheet| sheet.name.clone()).collect()
    }

    /// A sheet as a delimited text.
    pub fn text_of(&mut self, name: &str) -> Result<String, String> {
        let mut grid = Grid::new(&mut self.budget);
        let merges = match &mut self.kind {
            Kind::Xlsx(book) => {
                // Cell by cell, since a range would be as large as the sheet says that it is.
                let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell().map_err(damaged)? {
                    let (row, column) = cell.get_position();
                    match cell.get_value() {
                        DataRef::Empty => {}
                        value => grid.add(row, column, &Data::from(value.clone()))?,
                    }
                }
                drop(cells);
                let areas = book.merge_cells_by_sheet_name(name).map_err(damaged)?;
                let merge = |area: calamine::Dimensions| Merge {
                    column: area.start.1,
                    first_row: area.start.0,
                    last_row: area.end.0,
                };
                areas.into_iter().map(merge).collect()
            }
            Kind::Ods(book, merges) => {
                let range = book.worksheet_range(name).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    grid.add(top + row as u32, left + column as u32, value)?;
                }
                merges.remove(name).unwrap_or_default()
            }
        };
        grid.into_text(&merges)
    }
}

/// An `.ods` file says so in its manifest.
fn is_encrypted(archive: &mut Archive) -> bool {
    let Ok(manifest) = archive.by_name("META-INF/manifest.xml") else { return false };
    io::read_to_string(manifest).is_ok_and(|text| text.contains("<manifest:encryption-data"))
}
