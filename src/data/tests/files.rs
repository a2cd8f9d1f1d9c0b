//! Finding, opening and decoding files.

use std::fs;

use super::*;
use crate::data::{find, read};

fn read_path(path: &Path, columns: &str) -> Outcome {
    let (request, interner) = (request(columns), Interner::default());
    Outcome::of(read(path, &request, &interner), &request, &interner)
}

#[test]
fn a_byte_order_mark_gives_the_encoding() {
    let text = "\u{feff}name,n\r\nMüller,1\r\n";
    let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [text.as_bytes(), &little, &big] {
        assert_eq!(csv("Name N", bytes).clean(), ["'Müller' 1"]);
    }
}

#[test]
fn other_encodings_are_refused() {
    assert_eq!(csv("Name", b"name\nM\xfcller").messages(), ["Error 2:2 the byte 0xFC is not valid UTF-8"]);
    for (bytes, cause) in
        [(&b"a\0\n\0"[..], "byte-order mark"), (b"\xff\xfea", "UTF-16"), (b"\x1f\x8b\x08", "gzip")]
    {
        assert!(csv("A", bytes).messages()[0].contains(cause), "{cause}");
    }
}

#[test]
fn a_file_that_cannot_be_read_is_named_with_the_cause() {
    for (name, cause) in [
        ("nowhere.csv", "there is no such file"),
        ("p.jsonl", "JSON data is not supported"),
        ("p.csv.gz", "compressed files are not supported"),
        ("p.txt", "its name does not give its format"),
    ] {
        assert_eq!(
            read_path(Path::new(name), "A").messages(),
            [format!("Error cannot read `{name}`: {cause}")]
        );
    }
}

#[test]
fn a_predicate_needs_a_column() {
    assert_eq!(facts("", "()").messages(), ["Error `p` has no columns for `p.csv` to fill"]);
}

#[test]
fn a_folder_is_searched_by_predicate() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("edge.csv"), "1,2").unwrap();
    fs::write(folder.path().join("edge.facts"), "3\t4").unwrap();
    assert_eq!(read_path(&find(folder.path(), "edge").unwrap(), "A B").clean(), ["3 4"]);
    assert_eq!(find(folder.path(), "node"), None);
}
