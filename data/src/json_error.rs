//! Takes apart the errors of `serde_json`.

/// The offset of the character at fault in the text that was read, and the message without its place.
pub fn locate(error: &serde_json::Error, text: &str) -> (usize, String) {
    let line_start: usize =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let message = error.to_string().replace("expected f64", "expected a number");
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    (text.floor_char_boundary(line_start + error.column().saturating_sub(1)), cause.to_owned())
}
