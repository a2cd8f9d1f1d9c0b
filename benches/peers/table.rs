//! Tables of results, in Markdown.

use std::fmt::{self, Display, Formatter};

use comfy_table::{CellAlignment, presets};

use crate::measure::Run;

/// The cells of a row, each under the title of its column.
#[derive(Default)]
pub struct Row(Vec<(String, String)>);

/// Rows under a title. The first row names the columns.
pub struct Table {
    pub title: &'static str,
    pub rows: Vec<Row>,
}

impl Row {
    pub fn new(workload: &str) -> Self {
        Row::default().cell("workload", workload)
    }

    pub fn cell(mut self, title: &str, value: impl Display) -> Self {
        self.0.push((title.to_owned(), value.to_string()));
        self
    }

    /// Adds a figure, or a dash where there is none.
    pub fn number(self, title: &str, value: impl Into<Option<f64>>, decimals: usize) -> Self {
        self.cell(title, value.into().map_or("-".to_owned(), |value| format!("{value:.decimals$}")))
    }

    pub fn ratio(self, title: &str, value: impl Into<Option<f64>>) -> Self {
        self.cell(title, value.into().map_or("-".to_owned(), |value| format!("{value:.2}x")))
    }

    /// Adds the time and the memory of a run.
    pub fn run<'a>(self, label: &str, run: impl Into<Option<&'a Run>>) -> Self {
        let run = run.into();
        let row = self.number(&format!("{label} s"), run.map(|run| run.seconds), 3);
        row.number("MB", run.map(|run| run.megabytes), 0)
    }
}

impl Display for Table {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let titles = || self.rows.iter().take(1).flat_map(|row| &row.0).map(|(title, _)| title);
        let mut table = comfy_table::Table::new();
        table.load_style(presets::ASCII_MARKDOWN).set_header(titles());
        for row in &self.rows {
            // A summary row has cells in only some of the columns.
            let mut cells = row.0.iter().peekable();
            table.add_row(
                titles().map(|title| cells.next_if(|cell| cell.0 == *title).map_or("", |cell| &cell.1)),
            );
        }
        table.column_iter_mut().skip(1).for_each(|column| column.set_cell_alignment(CellAlignment::Right));
        write!(out, "## {}\n\n{table}", self.title)
    }
}
