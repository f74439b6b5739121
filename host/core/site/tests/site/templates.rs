//! Templates, and the rules for computed points.

use vigie_site::{Site, parse};

const HEAD: &str = "version = 1\nname = \"Test\"\n";

fn site(text: &str) -> Site {
    parse(&format!("{HEAD}{text}")).unwrap_or_else(|rejection| panic!("{rejection}"))
}

/// The text has one fault, on this line of it, with these words.
#[track_caller]
fn assert_fault(text: &str, line: usize, words: &str) {
    let rejection = parse(&format!("{HEAD}{text}")).expect_err(text);
    let message = rejection.to_string();
    assert_eq!(rejection.faults.len(), 1, "{message}");
    assert!(
        message.starts_with(&format!("line {}: ", line + 2)) && message.contains(words),
        "{message}"
    );
}

fn bays(each: &str, point: &str) -> String {
    format!("[[template]]\neach = [{each}]\n[[template.point]]\nsource.relay = 0\n{point}\n")
}

#[test]
fn rows_and_ranges_make_numbered_copies_after_the_files_own_points() {
    let text = bays(
        r#"{ first = 9, last = 10, bus = "A", base = 0x10 }, { bus = "B", base = 100 }"#,
        "name = \"{bus}{n:03}\"\ndescription = \"{{{n}}}\"\ndnp3.index = \"{base + 2 * n - 1}\"",
    );
    let site =
        site(&format!("{text}[[point]]\nname = \"own\"\nsource.relay = 1\ndnp3.index = 0\n"));
    let points = site
        .points
        .iter()
        .map(|it| (it.name.as_str(), it.description.as_str(), it.dnp3.as_ref().unwrap().index));
    let expected =
        [("own", "", 0), ("A009", "{9}", 33), ("A010", "{10}", 35), ("B011", "{11}", 121)];
    assert_eq!(Vec::from_iter(points), expected);
}

#[test]
fn a_fault_in_a_model_is_told_once_on_its_line() {
    let hundred = "{ first = 1, last = 100, bus = \"A\" }";
    for (point, words) in [
        ("name = \"same\"", "the template gives the point name `same` more than once"),
        ("name = \"{buss}{n}\"", "Did you mean `bus`?"),
        ("name = \"{bus + 1}\"", "`bus` is not a whole number"),
        ("name = \"{n\"", "a brace has no partner"),
        ("name = \"x{n * 9223372036854775807 * 2}\"", "too large"),
        ("nmae = \"x{n}\"", "Did you mean `name`?"),
    ] {
        assert_fault(&bays(hundred, point), 5, words);
    }
}

#[test]
fn a_list_that_is_backwards_or_too_long_is_refused() {
    assert_fault(&bays("{ first = 5, last = 4 }", "name = \"x{n}\""), 2, "cannot be `last`");
    assert_fault(
        &bays("{ first = 1, last = 1000000 }", "name = \"x{n}\""),
        2,
        "more than 200000 entries",
    );
}

/// Were its copies made, they would take gigabytes or minutes.
#[track_caller]
fn assert_too_costly(variable: &str, setting: &str, words: &str) {
    assert_fault(
        &bays(&format!("{{ first = 1, last = 200000, v = {variable} }}"), setting),
        2,
        words,
    );
}

#[test]
fn a_large_table_or_list_in_each_copy_is_refused_at_the_first_copy() {
    let table =
        format!("{{ {} }}", Vec::from_iter((0..300).map(|n| format!("k{n} = true"))).join(","));
    let words = "need more than 768 MiB of memory";
    assert_too_costly(&table, "alarm = \"{v}\"", words);
    assert_too_costly("0", &format!("alarm = {table}"), words);
    assert_too_costly("0", &format!("groups = [{}]", "'a',".repeat(300)), words);
}

#[test]
fn a_long_sum_counts_as_text_though_its_result_is_short() {
    let sum = format!("dnp3.index = \"{{{}n}}\"", "n+".repeat(3000));
    assert_too_costly("0", &sum, "more than 64 MiB of text");
}

#[test]
fn only_the_start_of_a_very_long_name_is_compared_for_a_suggestion() {
    let [known, unknown] = [40, 3000].map(|length| "a".repeat(length));
    let entries = [
        format!("name = '{known}', source.relay = 0"),
        format!("name = 'b', source.not = '{unknown}'"),
    ];
    assert_fault(&points(&[&entries[0], &entries[1]]), 3, "Did you mean `aaa");
}

fn points(entries: &[&str]) -> String {
    format!(
        "point = [\n{}]\n",
        String::from_iter(entries.iter().map(|entry| format!("{{ {entry} }},\n")))
    )
}

#[test]
fn a_cycle_is_refused_with_its_path() {
    let text = points(&[
        r#"name = "lead-in", source.not = "a""#,
        r#"name = "a", source.or = ["b"]"#,
        r#"name = "b", source.group.number = 1"#,
        r#"name = "c", source.not = "a", groups = ["1:1"]"#,
    ]);
    assert_fault(&text, 3, "computed from itself: a ← b ← c ← a");
}

#[test]
fn a_chain_of_any_depth_is_no_cycle() {
    let text = "[[template]]\neach = [{ first = 1, last = 20000 }]\n\
        point = [{ name = \"p{n}\", source.not = \"p{n + 1}\" }]\n[[point]]\nname = \"p20001\"\nsource.relay = 0\n";
    assert_eq!(site(text).points.len(), 20_001);
}

#[test]
fn a_formula_takes_points_of_the_right_kind() {
    for (entry, words) in [
        (r#"name = "x", source.sum = ["relay"]"#, "`relay` is a status point"),
        (r#"name = "x", source.or = ["realy"]"#, "Did you mean `relay`?"),
        (r#"name = "x", source.and = []"#, "nothing to compute it from"),
        (r#"name = "x", source.threshold = { of = "count", above = 1, below = 0 }"#, "one limit"),
        (r#"name = "x", source.sum = ["count"], dnp3.index = 0"#, "Add `full_scale`"),
    ] {
        let known =
            [r#"name = "relay", source.relay = 0"#, r#"name = "count", source.count = ["relay"]"#];
        assert_fault(&points(&[known[0], known[1], entry]), 4, words);
    }
}

#[test]
fn g5_members_are_addressed_as_group_and_order_where_0_is_the_result() {
    let result = r#"name = "result", source.group.number = 7, groups = ["7:0"]"#;
    let first = r#"name = "first", source.relay = 0, groups = ["7:100"]"#;
    assert_eq!(site(&points(&[result, first])).points.len(), 2);
    assert_fault(&points(&[result]), 2, "has no members");
    for (place, words) in [
        ("7:100", "also used on line 5"),
        ("7:101", "from 1 to 100"),
        ("8:1", "no group 8"),
        ("7.1", "like \"12:3\""),
    ] {
        let other = format!(r#"name = "other", source.relay = 1, groups = ["{place}"]"#);
        assert_fault(&points(&[result, first, &other]), 4, words);
    }
}
