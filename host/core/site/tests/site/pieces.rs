//! Points are parsed one at a time, and a file must mean what it would as a whole.

use vigie_site::parse;

const HEAD: &str = "version = 1\nname = 'Test'\n";
const FIRST: &str = "[[point]]\nname = 'first'\nsource.input.pin = 0\n";
const LAST: &str = "[[point]] # é\nname = 'last'\nsource.input.pin = 1 # no line's end";

fn names(between: &str) -> Vec<String> {
    let site = parse(&format!("{HEAD}{FIRST}{between}{LAST}")).unwrap();
    site.points.into_iter().map(|point| point.name).collect()
}

#[test]
fn a_header_inside_a_text_begins_no_point() {
    let description = "description = \"\"\"\n[[point]]\nname = 'ghost'\n\"\"\"\n";
    assert_eq!(names(description), ["first", "last"]);
}

#[test]
fn a_header_may_be_written_in_any_way() {
    for header in ["[[ point ]]", "[['point']]", "  [[point]]"] {
        let middle = format!("{header}\nname = 'middle'\nsource.input.pin = 2\n");
        assert_eq!(names(&middle), ["first", "middle", "last"]);
    }
}

#[test]
fn a_points_table_may_follow_it_at_once_or_after_another() {
    for between in ["", "[gate]\nselect_timeout_s = 5\n"] {
        let text = format!("{HEAD}{FIRST}{between}[point.alarm]\nsignal = 'Door'\n{LAST}");
        let site = parse(&text).unwrap();
        assert_eq!(site.points[0].alarm.as_ref().unwrap().signal.as_deref(), Some("Door"));
    }
}

#[test]
fn a_fault_is_told_alike_in_pieces_and_as_a_whole() {
    for fault in ["name = 'again'", "unit = ", "unit = 5", "unit = 'V'", "colour = 1", "x = [\n[1]"]
    {
        let text = |header| {
            format!("{HEAD}{header}\nname = 'zero'\nsource.relay = 0\n{FIRST}{fault}\n{LAST}")
        };
        // The same length, but only the first is taken for a piece.
        let [in_pieces, whole] = ["[[point]]  ", "[[ point ]]"].map(|header| {
            let faults = parse(&text(header)).unwrap_err().faults;
            Vec::from_iter(faults.into_iter().map(|fault| (fault.span, fault.problem)))
        });
        assert_eq!(in_pieces, whole, "{fault}");
    }
}
