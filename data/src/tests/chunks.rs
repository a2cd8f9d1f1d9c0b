//! Where a file is divided must not show.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

const PIECES: &[&str] =
    &["1", "23", "0.5", "a", "é", "NA", " ", "\"", ",", ",", "\t", "\n", "\n", "\r\n", "\r"];
const CELLS: &[&str] =
    &["1", "-23", "0.5", "a", "", "NA", " x ", "3\" nail", "\"a,\n1,b\n\"", "\"\n\"\"\n\""];

fn assert_chunks_do_not_show(dialect: Dialect, columns: &str, text: &str, size: usize) {
    let request = request(columns);
    assert_eq!(read_in_chunks(dialect, &request, text.as_bytes(), size), read_as(dialect, &request, text));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn chunks_do_not_change_the_rows(rows in vec([select(CELLS), select(CELLS)], 0..40), size in 1..80_usize) {
        let lines: Vec<String> = rows.iter().map(|row| row.join(",")).collect();
        let text = format!("left,right\n{}", lines.join("\n"));
        let filled = rows.iter().filter(|row| **row != ["", ""]).count();
        prop_assert_eq!(csv("Left Right", &text).rows.len(), filled);
        assert_chunks_do_not_show(Dialect::CSV, "Left Right", &text, size);
    }

    #[test]
    fn chunks_do_not_change_the_errors(
        pieces in vec(select(PIECES), 0..150),
        dialect in select(&[Dialect::CSV, Dialect::TSV, Dialect::FACTS]),
        columns in select(&["A", "A B", "A/number B/string"]),
        size in 1..40_usize,
    ) {
        assert_chunks_do_not_show(dialect, columns, &pieces.concat(), size);
    }

    #[test]
    fn quoted_text_reads_back(cells in vec("[a\"é, \n]{0,70}", 0..10), size in 1..200_usize) {
        let lines: String = cells.iter().map(|cell| format!("\"{}\"\n", cell.replace('"', "\"\""))).collect();
        let outcome = read_in_chunks(Dialect::CSV, &request("Text/string"), format!("text\n{lines}").as_bytes(), size);
        // Alone, a cell of many lines could as well be rows between two stray quotes.
        prop_assert!(outcome.lints().iter().all(|&lint| lint == Lint::GuessedQuotes));
        prop_assert_eq!(outcome.rows, cells.iter().map(|cell| format!("'{cell}'")).collect::<Vec<_>>());
    }
}

#[test]
fn strings_are_numbered_in_order_of_first_appearance() {
    let words: Vec<String> = (0..500).map(|number| format!("w{}", number * 7 % 100)).collect();
    let source = Source::decode(Path::new("p.facts"), words.join("\n").into_bytes(), None).unwrap();
    let table =
        delimited::read_in_chunks(source, Dialect::FACTS, &request("A"), 64, &Interner::default()).unwrap();
    let in_order = Interner::default();
    assert_eq!(table.rows, words.iter().map(|word| in_order.id(in_order.string(word))).collect::<Vec<_>>());
}
