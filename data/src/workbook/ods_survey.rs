//! A pass over an `.ods` file before the library's.
//!
//! The library writes out every repeated row and cell of every sheet as it opens the file, and drops those past a
//! spreadsheet's edge. So they are counted here first. It does not report merged cells, so those are noted too.

use std::io::{BufReader, Read};

use hashbrown::HashMap;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::damaged;
use super::grid::Merge;
use super::limits::{self, Budget};

/// The merged cells of each sheet, by its name.
pub(super) fn survey(content: impl Read) -> Result<HashMap<String, Vec<Merge>>, String> {
    let mut xml = Reader::from_reader(BufReader::new(content));
    xml.config_mut().expand_empty_elements = true;
    let mut survey = Survey::default();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) => survey.start(&tag)?,
            Event::End(tag) => survey.end(tag.name().0)?,
            Event::Eof => return Ok(survey.merges),
            _ => survey.add_text(buffer.len() as u64)?,
        }
    }
}

#[derive(Default)]
struct Survey {
    budget: Budget,
    merges: HashMap<String, Vec<Merge>>,
    sheet: Option<Sheet>,
    /// How often the open row is repeated, if there is one.
    row_repeats: Option<u64>,
    cell_repeats: Option<u64>,
    /// Of the open cell, in its row.
    column: u64,
    /// The column at which the last run of cells in the open row starts.
    last_cell: u64,
}

#[derive(Default)]
struct Sheet {
    name: String,
    merges: Vec<Merge>,
    /// Of the open row.
    row: u64,
    /// How far down and across there are filled cells.
    height: u64,
    width: u64,
}

impl Survey {
    fn start(&mut self, tag: &BytesStart) -> Result<(), String> {
        match (tag.name().0, self.row_repeats, self.cell_repeats) {
            ("table:table", None, _) if self.sheet.is_none() => {
                let name = attribute(tag, "table:name")?.unwrap_or_default();
                self.sheet = Some(Sheet { name, ..Sheet::default() });
            }
            ("table:table-row", None, _) => {
                self.row_repeats = Some(count(tag, "table:number-rows-repeated")?);
                self.column = 0;
            }
            ("table:table-cell" | "table:covered-table-cell", Some(rows), None) => {
                self.start_cell(tag, rows)?
            }
            ("table:table" | "table:table-row" | "table:table-cell" | "table:covered-table-cell", ..) => {
                return Err("it has a table within a table, which is not read".to_owned());
            }
            ("text:s", ..) => self.add_text(count(tag, "text:c")?)?,
            _ => self.add_text(1)?,
        }
        Ok(())
    }

    fn start_cell(&mut self, tag: &BytesStart, rows: u64) -> Result<(), String> {
        let repeats = count(tag, "table:number-columns-repeated")?;
        self.cell_repeats = Some(repeats);
        let Some(sheet) = &mut self.sheet else { return Ok(()) };
        let is_filled = tag.attributes_raw().contains("value") || tag.attributes_raw().contains("formula");
        if !is_filled {
            return Ok(());
        }
        let height = sheet.row.saturating_add(rows);
        let width = self.column.saturating_add(repeats).max(sheet.width);
        limits::check_extent(height, width)?;
        self.budget.spend(height * width - sheet.height * sheet.width, 0)?;
        sheet.height = height;
        sheet.width = width;
        let spanned = count(tag, "table:number-rows-spanned")?.min(limits::MOST_ROWS);
        if spanned > 1 {
            let row = sheet.row as u32;
            sheet.merges.push(Merge {
                column: self.column as u32,
                first_row: row,
                last_row: row + spanned as u32 - 1,
            });
        }
        // Values and formulas are attributes.
        let values = tag.attributes().with_checks(false).flatten().map(|it| it.value.len() as u64).sum();
        self.add_text(values)
    }

    fn add_text(&mut self, length: u64) -> Result<(), String> {
        let Some((rows, cells)) = self.row_repeats.zip(self.cell_repeats) else { return Ok(()) };
        self.budget.spend(0, length.saturating_mul(rows).saturating_mul(cells))
    }

    fn end(&mut self, name: &str) -> Result<(), String> {
        match name {
            "table:table-cell" | "table:covered-table-cell" => {
                self.last_cell = self.column;
                self.column = self.column.saturating_add(self.cell_repeats.take().unwrap_or(0));
            }
            "table:table-row" => {
                let repeats = self.row_repeats.take().unwrap_or(0);
                let Some(sheet) = &mut self.sheet else { return Ok(()) };
                sheet.row = sheet.row.saturating_add(repeats);
                // The library also keeps the empty cells that come before a row's last run.
                let counted = if sheet.row <= sheet.height { sheet.width } else { 0 };
                let kept = std::mem::take(&mut self.last_cell).min(limits::MOST_COLUMNS);
                self.budget.spend(kept.saturating_sub(counted), 0)?;
            }
            "table:table" => self.merges.extend(self.sheet.take().map(|sheet| (sheet.name, sheet.merges))),
            _ => {}
        }
        Ok(())
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Result<Option<String>, String> {
    let Some(attribute) = tag.try_get_attribute(name).map_err(damaged)? else { return Ok(None) };
    Ok(Some(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(damaged)?.into_owned()))
}

/// One, unless the attribute says more.
fn count(tag: &BytesStart, name: &str) -> Result<u64, String> {
    attribute(tag, name)?.map_or(Ok(1), |text| text.parse().map(|count: u64| count.max(1)).map_err(damaged))
}
