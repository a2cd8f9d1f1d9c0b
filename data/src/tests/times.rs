//! Columns of times and durations.

use super::*;

#[test]
fn times_are_in_utc_unless_they_give_an_offset() {
    for text in [
        "2024-01-15T10:30:00Z",
        "2024-01-15t10:30:00z",
        "2024-01-15 10:30",
        "2024/01/15 10:30",
        "2024-01-15 10:30:00.000 UTC",
        "2024-01-15T16:00:00+05:30",
        "2024-01-15 11:30:00+01",
        "2024-01-15 05:30:00 -0500",
    ] {
        assert_eq!(facts("A/time", text).clean(), ["2024-01-15T10:30:00Z"], "{text}");
    }
    assert_eq!(facts("A/time", "2024-02-29").clean(), ["2024-02-29T00:00:00Z"]);
}

#[test]
fn durations_have_units() {
    let rows = facts("A/duration", "90s\n1h30m\n7d\n-1.5µs").clean();
    assert_eq!(rows, ["1m30s", "1h30m0s", "168h0m0s", "-1.5µs"]);
}

#[test]
fn a_gap_is_the_missing_value() {
    let outcome = csv("At/time Took/duration", "when,length\n2024-01-15,\nNA,1s\n");
    assert_eq!(outcome.rows, ["2024-01-15T00:00:00Z /null", "/null 1s"]);
    assert_eq!(outcome.messages(), ["Warning 2:12 2 missing values in `At`, `Took` of `p`, starting here"]);
}

#[test]
fn nothing_is_guessed() {
    let outcome =
        facts("A/time B/duration", "01/02/2024\t90\n2023-02-29\t1:30\n9999-12-31\t300000d\n1705314600\t1s");
    let expected = [
        "Error 1:1 `01/02/2024` may have its day or its month first, so the declaration needs `dates(\"dmy\")` or `dates(\"mdy\")`",
        "Error 1:12 `90` is not a duration",
        "Error 2:1 `2023-02-29` is not a date or a time that exists",
        "Error 2:12 `1:30` is not a duration",
        "Error 3:1 `9999-12-31` is not between 1677-09-22 and 2262-04-11",
        "Error 3:12 `300000d` is longer than 292 years",
        "Error 4:1 `1705314600` is not a date or a timestamp",
    ];
    assert_eq!(outcome.messages(), expected);
    assert!(outcome.hint().contains("declared to hold times"));
}

#[test]
fn an_end_of_an_interval_may_be_open() {
    let mut request = request("Who Start End");
    request.columns[1].kind = ColumnType::Start;
    request.columns[2].kind = ColumnType::End;
    let beginning = Time::BEGINNING;
    let end = Time::END;
    let expected = [
        format!("'ann' {beginning} {end}"),
        format!("'ann' 2024-01-15T00:00:00Z {end}"),
        format!("'bo' {beginning} 2024-02-01T00:00:00Z"),
    ];
    for header in ["", "who,start,end\n", "name,from,until\n"] {
        let text = format!("{header}ann,_,_\nann,2024-01-15,\nbo,NA,2024-02-01\n");
        assert_eq!(read_as(Dialect::CSV, &request, text).clean(), expected);
    }
    let outcome = read_as(Dialect::FACTS, &request, "ann\t2024-01-15\tnever");
    assert!(outcome.hint().ends_with("an open end is an empty cell or `_`"));
}

#[test]
fn dates_have_their_usual_spellings() {
    let days = [
        "2024/1/15",
        "15-Jan-2024",
        "\"January 15th, 2024\"",
        "Mon 15 jan 2024",
        "2024.01.15",
        "1/15/2024",
        "15.01.2024",
    ];
    for day in days {
        assert_eq!(csv("At/time", format!("at\n{day}")).rows, ["2024-01-15T00:00:00Z"], "{day}");
    }
    let clocks = "at\n15 Jan 2024 9:05 PM\n15 Jan 2024 12:00:01am\n\"Mon, 15 Jan 2024 10:30:00 GMT\"\n2024-1-15T9:00+01:00";
    let expected =
        ["2024-01-15T21:05:00Z", "2024-01-15T00:00:01Z", "2024-01-15T10:30:00Z", "2024-01-15T08:00:00Z"];
    assert_eq!(csv("At/time", clocks).clean(), expected);
    assert!(csv("At/time", "at\n1/15/24").messages()[0].contains("year of two digits"));
}

#[test]
fn the_order_of_day_and_month_is_shown_or_declared() {
    assert!(
        csv("At/time", "at\n03/04/2024").messages()[0].contains("needs `dates(\"dmy\")` or `dates(\"mdy\")`")
    );
    assert_eq!(csv("At/time", "at\n04/04/2024").clean(), ["2024-04-04T00:00:00Z"]);

    let shown_late = csv("At/time", format!("at\n{}13/04/2024", "03/04/2024\n".repeat(500)));
    assert_eq!(shown_late.rows[0], "2024-04-03T00:00:00Z");
    assert_eq!(
        shown_late.messages(),
        ["Warning 502:1 dates are read with the day first, because of this one"]
    );
    assert!(
        csv("At/time", "at\n13/04/2024\n04/13/2024").messages()[0].contains("3:1 `04/13/2024` has its day")
    );

    let mut request = request("At/time");
    request.declared.locale.dates = Some(crate::dates::Order::MonthFirst);
    assert_eq!(read_as(Dialect::CSV, &request, "at\n03/04/2024").clean(), ["2024-03-04T00:00:00Z"]);
}

#[test]
fn a_date_beyond_all_times_is_an_open_end_on_its_own_side() {
    let mut request = request("Start End");
    request.columns[0].kind = ColumnType::Start;
    request.columns[1].kind = ColumnType::End;
    let read = |row: &str| read_as(Dialect::CSV, &request, format!("start,end\n{row}"));
    assert_eq!(read("0001-01-01,9999-12-31 23:59:59").clean(), read("_,_").clean());
    assert_eq!(read("9999-12-31,0001-01-01").messages().len(), 2);
}
