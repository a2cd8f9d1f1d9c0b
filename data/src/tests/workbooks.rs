//! `.xlsx` and `.ods`.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::*;

fn archive(parts: &[(String, String)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// From each sheet's name and XML. The style 1 is a date, and 2 a time of day.
fn xlsx(sheets: &[(&str, String)]) -> Vec<u8> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut listed = String::new();
    let mut related = String::new();
    let mut parts = Vec::new();
    for (number, (name, xml)) in sheets.iter().enumerate() {
        listed += &format!(r#"<sheet name="{name}" sheetId="{number}" r:id="r{number}"/>"#);
        related += &format!(
            r#"<Relationship Id="r{number}" Type="{TYPES}/worksheet" Target="worksheets/{number}.xml"/>"#
        );
        parts.push((format!("xl/worksheets/{number}.xml"), format!("<worksheet>{xml}</worksheet>")));
    }
    let root = format!(r#"<Relationship Id="r" Type="{TYPES}/officeDocument" Target="xl/workbook.xml"/>"#);
    let styles = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="21"/></cellXfs>"#;
    let others = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{related}</Relationships>")),
        ("xl/workbook.xml", format!(r#"<workbook xmlns:r="{TYPES}"><sheets>{listed}</sheets></workbook>"#)),
        ("xl/styles.xml", format!("<styleSheet>{styles}</styleSheet>")),
    ];
    parts.extend(others.map(|(name, text)| (name.to_owned(), text)));
    archive(&parts)
}

/// A cell is a number, XML, or else text.
fn sheet(rows: &[&[&str]]) -> String {
    let cell = |text: &&str| match text.parse::<f64>() {
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) if text.starts_with('<') => text.to_string(),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{}</t></is></c>"#, text.trim_start_matches('\'')),
    };
    let row = |cells: &&[&str]| format!("<row>{}</row>", cells.iter().map(cell).collect::<String>());
    format!("<sheetData>{}</sheetData>", rows.iter().map(row).collect::<String>())
}

fn read_sheet(columns: &str, xml: String) -> Outcome {
    file("p.xlsx", columns, xlsx(&[("Sheet1", xml)]))
}

fn ods(rows: &str) -> Vec<u8> {
    let table = format!(r#"<table:table table:name="Sheet1">{rows}</table:table>"#);
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".to_owned()),
        ("META-INF/manifest.xml", "<manifest:manifest/>".to_owned()),
        ("content.xml", format!("<office:spreadsheet>{table}</office:spreadsheet>")),
    ];
    archive(&parts.map(|(name, text)| (name.to_owned(), text)))
}

fn ods_row(repeats: u64, cells: &[String]) -> String {
    format!(r#"<table:table-row table:number-rows-repeated="{repeats}">{}</table:table-row>"#, cells.concat())
}

fn ods_cell(repeats: u64, attributes: &str) -> String {
    format!(r#"<table:table-cell table:number-columns-repeated="{repeats}" {attributes}/>"#)
}

#[test]
fn a_cell_keeps_its_type_unless_a_bound_converts_it() {
    let cells = [
        "7",
        "1.234",
        "'3.10",
        r#"<c t="b"><v>1</v></c>"#,
        r#"<c s="1"><v>45306.5</v></c>"#,
        r#"<c s="2"><v>0.0625</v></c>"#,
    ];
    let xml = sheet(&[&["a", "b", "c", "d", "e", "f"], &cells]);
    let noon = &csv("E/time", "2024-01-15T12:00").clean()[0];
    assert_eq!(
        read_sheet("A B C D E F", xml.clone()).clean(),
        [format!("7 1.234 '3.10' /true {noon} 1h30m0s")]
    );
    let columns = "A/string B/float64 C/float64 D/name E/time F/duration";
    assert_eq!(read_sheet(columns, xml).clean(), [format!("'7' 1.234 3.1 /true {noon} 1h30m0s")]);
}

#[test]
fn a_decimal_comma_in_text_changes_no_stored_number() {
    let outcome = read_sheet("Price/float64", sheet(&[&["price"], &["1.234"], &["0,5"]]));
    assert_eq!(outcome.rows, ["1.234", "0.5"]);
}

#[test]
fn titles_gaps_and_totals_are_found_as_in_csv_and_a_line_is_a_row() {
    let note = "a \"b\",\nc\\n";
    let xml =
        sheet(&[&["Stock"], &[], &["Count (pcs)", "Part"], &["2", note], &["<c/>", "nut"], &["2", "Total"]]);
    let outcome = read_sheet("Part Count", xml.clone());
    assert_eq!(outcome.rows, [&format!("'{note}' 2"), "'nut' /null", "'Total' 2"]);
    assert_eq!(outcome.lints(), [Lint::SkippedRows, Lint::MissingValues]);
    assert!(read_sheet("Part/number", xml).messages()[1].starts_with("Error 5:"));
}

#[test]
fn a_number_that_is_stored_as_text_or_a_failed_formula_is_reported() {
    for odd in ["'7", r#"<c t="e"><v>#DIV/0!</v></c>"#] {
        assert_eq!(
            read_sheet("Size", sheet(&[&["size"], &["1"], &[odd], &[odd]])).lints(),
            [Lint::TextAmongNumbers]
        );
    }
}

#[test]
fn a_merged_cell_belongs_to_each_of_its_rows() {
    let xml = sheet(&[&["team", "who"], &["red", "ann"], &["<c/>", "bo"]]);
    let merged = format!(r#"{xml}<mergeCells><mergeCell ref="A2:A3"/></mergeCells>"#);
    assert_eq!(read_sheet("Team Who", merged).clean(), ["'red' 'ann'", "'red' 'bo'"]);
    let rows = [
        ods_row(
            1,
            &[
                ods_cell(1, r#"office:value="1" table:number-rows-spanned="2""#),
                ods_cell(1, r#"office:value="2""#),
            ],
        ),
        ods_row(1, &["<table:covered-table-cell/>".to_owned(), ods_cell(1, r#"office:value="3""#)]),
    ];
    assert_eq!(file("p.ods", "A B", ods(&rows.concat())).clean(), ["1 2", "1 3"]);
}

#[test]
fn the_sheet_is_declared_or_has_the_name_or_the_header() {
    let table = |header, value| sheet(&[&[header], &[value]]);
    let book = xlsx(&[
        ("Blank", sheet(&[])),
        ("May", table("qty", "1")),
        ("June", table("qty", "2")),
        ("Costs", table("cost", "3")),
    ]);
    assert_eq!(file("p.xlsx", "Cost", &book).clean(), ["3"]);
    let guessed = file("p", "Qty", &book);
    assert_eq!(guessed.rows, ["1"]);
    assert_eq!(guessed.lints(), [Lint::GuessedTable]);
    let declared = |sheet| file_with("p.xlsx", "Qty", &[("sheet", &[sheet])], &book);
    assert_eq!(declared("june").clean(), ["2"]);
    assert_eq!(declared("3").clean(), ["2"]);
    assert_eq!(declared("Blank").lints(), [Lint::EmptyFile]);
    assert!(
        declared("July").error().ends_with("it has no sheet `July`, but `Blank`, `May`, `June`, `Costs`")
    );
    assert_eq!(
        file("p.xlsx", "Qty", xlsx(&[("May", table("qty", "1")), ("P", table("qty", "2"))])).clean(),
        ["2"]
    );
}

#[test]
fn an_ods_sheet_repeats_rows_and_cells() {
    let cells = [
        ods_cell(2, ""),
        ods_cell(2, r#"office:value="7""#),
        ods_cell(1, r#"office:time-value="PT01H30M00S""#),
        ods_cell(16_000, ""),
    ];
    let rows = [ods_row(2, &cells), ods_row(1_048_000, &[ods_cell(16_384, "")])];
    assert_eq!(file("p.ods", "A B C", ods(&rows.concat())).clean(), ["7 7 1h30m0s", "7 7 1h30m0s"]);
}

#[test]
fn a_small_file_cannot_expand_past_the_limits() {
    let error = |rows, cells, attributes: &str| {
        file("p.ods", "A", ods(&ods_row(rows, &[ods_cell(cells, attributes)]))).error()
    };
    assert!(error(1_000_000, 10_000, r#"office:value="1""#).contains("limit of 33554432 cells"));
    assert!(error(2_000_000, 1, r#"office:value="1""#).contains("limit of 1048576 rows"));
    assert!(
        error(1_000_000, 1, &format!(r#"office:string-value="{}""#, "x".repeat(2000)))
            .contains("1 GiB of text")
    );

    let mut rows: Vec<&[&str]> = vec![&["1"]; 3000];
    rows.push(&[r#"<c r="XFD3001"><v>1</v></c>"#]);
    assert!(read_sheet("A", sheet(&rows)).error().contains("limit of 33554432 cells"));
    let stated = format!(r#"<dimension ref="A1:XFD1048576"/>{}"#, sheet(&[&["1"]]));
    assert_eq!(read_sheet("A", stated).clean(), ["1"]);

    // The size of the first part is at this offset in the archive's directory.
    const UNPACKED_SIZE: usize = 24;
    let mut bomb = xlsx(&[("Sheet1", sheet(&[&["1"]]))]);
    let size = memchr::memmem::find(&bomb, b"PK\x01\x02").unwrap() + UNPACKED_SIZE;
    bomb[size..size + 4].copy_from_slice(&(2_u32 << 30).to_le_bytes());
    assert!(file("p.xlsx", "A", bomb).error().ends_with("it unpacks to more than the limit of 1 GiB"));
}

#[test]
fn what_is_no_workbook_is_refused() {
    let whole = xlsx(&[("Sheet1", sheet(&[&["1"]]))]);
    for bytes in [&b"a,b"[..], &whole[..whole.len() / 2], &archive(&[("a.csv".to_owned(), String::new())])] {
        assert!(file("p.xlsx", "A", bytes).error().contains("or it is damaged"));
    }
    assert!(file("p.xlsx", "A", b"\xd0\xcf\x11\xe0").error().contains("password"));
    let manifest = ("META-INF/manifest.xml".to_owned(), "<manifest:encryption-data/>".to_owned());
    assert!(file("p.ods", "A", archive(&[manifest])).error().contains("password"));
}
