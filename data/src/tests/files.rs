//! Finding, opening and decoding files.

use std::fs;
use std::io::Write;

use super::*;
use crate::{find, read};

fn read_path(path: &Path, columns: &str) -> Outcome {
    let request = request(columns);
    let interner = Interner::default();
    Outcome::of(read(path, &request, &interner), &request, &interner)
}

#[test]
fn unicode_is_known_with_or_without_its_mark() {
    let text = "\u{feff}name,n\r\nMüller,1\r\n";
    let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [text.as_bytes(), &little, &big, &little[2..], &big[2..]] {
        assert_eq!(csv("Name N", bytes).clean(), ["'Müller' 1"]);
    }
}

#[test]
fn a_code_page_is_guessed_aloud_or_declared() {
    let guessed = csv("Name", b"name\nM\xf8ller");
    assert_eq!(guessed.rows, ["'Møller'"]);
    assert_eq!(guessed.messages(), ["Warning 2:2 the file is not UTF-8, so it is read as Windows-1252"]);
    let declared = Declared { encoding: Some(encoding_rs::WINDOWS_1250), ..Declared::default() };
    assert_eq!(
        read_as(Dialect::CSV, &Request { declared, ..request("Name") }, b"name\nM\xf8ller").clean(),
        ["'Mřller'"]
    );
}

#[test]
fn damaged_text_is_refused() {
    assert_eq!(
        csv("Name", b"name\n\xc3\xa9\nM\xfcller").messages(),
        ["Error 3:2 the byte 0xFC is not valid UTF-8"]
    );
    for (bytes, cause) in [(&b"a\0\0\0"[..], "binary"), (b"\xff\xfea", "UTF-16")] {
        assert!(csv("A", bytes).messages()[0].contains(cause), "{cause}");
    }
}

#[test]
fn gzip_is_read_whole_or_not_at_all() {
    let packed = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text.as_bytes()).and_then(|()| encoder.finish()).unwrap()
    };
    let folder = tempfile::tempdir().unwrap();
    let members = [packed("1\t2\n"), packed("3\t4\n")].concat();
    fs::write(folder.path().join("edge.facts.gz"), &members).unwrap();
    assert_eq!(read_path(&find(folder.path(), "edge").unwrap(), "A B").clean(), ["1 2", "3 4"]);
    fs::write(folder.path().join("cut.facts"), &members[..members.len() - 3]).unwrap();
    assert!(read_path(&folder.path().join("cut.facts"), "A B").messages()[0].contains("cut short"));
}

#[test]
fn a_file_that_cannot_be_read_is_named_with_the_cause() {
    for (name, cause) in [
        ("nowhere.csv", "there is no such file"),
        ("p.csv.xz", "the only compression that is read is gzip"),
        ("p.dat", "its name does not give its format"),
    ] {
        assert_eq!(
            read_path(Path::new(name), "A").messages(),
            [format!("Error cannot read `{name}`: {cause}")]
        );
    }
}

#[test]
fn a_predicate_needs_a_column() {
    assert_eq!(
        read_path(Path::new("p.csv"), "").messages(),
        ["Error `p` has no columns for `p.csv` to fill"]
    );
}

#[test]
fn a_folder_is_searched_by_predicate() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("edge.csv"), "1,2").unwrap();
    fs::write(folder.path().join("edge.facts"), "3\t4").unwrap();
    assert_eq!(read_path(&find(folder.path(), "edge").unwrap(), "A B").clean(), ["3 4"]);
    assert_eq!(find(folder.path(), "node"), None);
}

#[test]
fn a_folder_offers_every_format_but_prefers_an_export() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["edge.ods", "edge.xlsx", "edge.gml", "edge.graphml", "edge.mtx", "edge.edges", "edge.csv.gz"]
    {
        fs::write(folder.path().join(name), "").unwrap();
        assert_eq!(find(folder.path(), "edge"), Some(folder.path().join(name)));
    }
}
