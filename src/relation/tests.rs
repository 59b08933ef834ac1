use proptest::prelude::*;
use serde_json::{Value, json};

use super::views::View;
use super::*;
use crate::testing::{any_json, json_lines, seeded, summary_in_detail};

fn summary_of_text(lines: &str) -> Summary {
    summary_in_detail(lines, Detail::WithViews)
}

fn summary_of(values: &[Value]) -> Summary {
    summary_of_text(&json_lines(values))
}

fn sum<'a>(parts: impl IntoIterator<Item = &'a Summary>) -> Summary {
    let mut tally = Tally::new(Detail::Bounded);
    parts.into_iter().for_each(|part| tally.add(part));
    tally.summary()
}

/// Records that pass every bound: unique ids, arbitrary keys and independent optional members.
fn unruly_records(count: usize) -> Vec<Value> {
    let record = |n: usize| {
        let mut options = json!({ "type": (["a", "b"][n % 2]), "serial": n });
        for bit in (0..14).filter(|bit| (n * 7919) >> bit & 1 == 1) {
            options[format!("option{bit}")] = json!({ "on": true });
        }
        let by = json!([{ format!("user{n}"): { "n": 1 }, format!("guest{n}"): { "n": 2 } }]);
        json!({ "id": format!("r{n}"), "by": by, "in": { "options": options } })
    };
    (0..count).map(record).collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_split_and_order_gives_the_same_summary(
        values in prop::collection::vec(any_json(), 1..12),
    ) {
        let parts: Vec<Summary> = values.chunks(2).rev().map(summary_of).collect();
        prop_assert_eq!(sum(&parts), summary_of(&values));
    }

    #[test]
    fn subtraction_undoes_addition(kept in any_json(), removed in any_json()) {
        let kept = summary_of(&[kept]);
        let removed = summary_of(&[removed]);
        let mut tally = Tally::new(Detail::Bounded);
        tally.add(&removed);
        tally.add(&kept);
        tally.absorb(&removed, -1, &[]);
        prop_assert_eq!(tally.summary(), kept);
    }

    #[test]
    fn a_summary_survives_its_file(values in prop::collection::vec(any_json(), 0..6)) {
        let summary = summary_of(&values);
        prop_assert_eq!(Summary::from_bytes(&summary.to_bytes()), Ok(summary));
    }
}

#[test]
fn bounds_do_not_depend_on_the_split() {
    let records = unruly_records(9000);
    let whole = summary_of(&records);
    for size in [700, 5000] {
        assert!(sum(&records.chunks(size).map(summary_of).collect::<Vec<_>>()) == whole);
    }
}

#[test]
fn a_wide_object_is_counted_alike_wherever_it_comes() {
    let wide = |keys| Value::from_iter((0..keys).map(|n| (format!("k{n}"), json!([{ "n": n }]))));
    let mut records =
        [5, MAX_OBJECT_KEYS + 1, MAX_OBJECT_KEYS, 3000].map(|n| json!({ "in": wide(n) }));
    let whole = summary_of(&records);
    assert_eq!(Vec::from_iter(whole.marked(Mark::Wide).map(|(_, count)| count)), [2]);
    assert!(sum(&records.chunks(1).map(summary_of).collect::<Vec<_>>()) == whole);
    records.reverse();
    let broken = records[0].to_string().replace("}]}}", "}]}\n");
    for detail in [Detail::Bounded, Detail::WithViews] {
        let read = |text: String| summary_in_detail(&text, detail);
        let turned = json_lines(&records[1..]) + &json_lines(&records[..1]);
        assert!(read(format!("{broken}{}", json_lines(&records))) == read(turned));
    }
    assert!(Summary::from_bytes(&whole.to_bytes()) == Ok(whole));
}

#[test]
fn size_does_not_grow_with_the_records() {
    let size = |count| summary_of(&unruly_records(count)).to_bytes().len();
    assert!(size(20_000) < size(5000) * 11 / 10);
}

#[test]
fn a_tally_knows_when_a_full_table_must_be_summed_afresh() {
    let ids = |range: std::ops::Range<u32>| {
        summary_of(&range.map(|n| json!({ "n": n })).collect::<Vec<_>>())
    };
    let parts = [ids(0..200), ids(200..400), ids(400..600), ids(600..800)];
    let mut tally = Tally::new(Detail::Bounded);
    parts.iter().for_each(|part| tally.add(part));
    tally.absorb(&parts[0], -1, &[]);
    assert!(tally.is_exact() && tally.summary() == sum(&parts[1..]));
    tally.absorb(&parts[1], -1, &[]);
    assert!(!tally.is_exact());
}

#[test]
fn spelling_and_broken_lines_leave_no_trace() {
    let clean = "{\"type\":\"a\",\"n\":1}\n{\"type\":\"b\"}";
    let messy = "{\"n\":1,\"\\u0074ype\":\"\\u0061\"}\r\n\r\n{\"type\":\"c\",\"x\":[{\"y\":1},\n\
                 {\"$schema\":\"s.json\",\"type\":\"b\",}";
    for detail in [Detail::Bounded, Detail::WithViews] {
        assert_eq!(summary_in_detail(messy, detail), summary_in_detail(clean, detail));
    }
}

#[test]
fn damaged_and_newer_files_are_refused() {
    let text = String::from_utf8(summary_of(&[json!({ "a": 1 })]).to_bytes()).unwrap();
    let refusal = |text: &str| Summary::from_bytes(text.as_bytes()).unwrap_err();
    assert!(refusal(&text[..text.len() - 9]).contains("damaged"));
    assert!(refusal(&text.replace("summary 3", "summary 4")).contains("newer"));
    assert!(refusal("{}").contains("not a tagwise summary"));
}

#[test]
fn formats_are_claimed_only_when_certain() {
    assert_eq!(Format::of("2024-02-29T23:59:59.5+01:00"), Some(Format::DateTime));
    assert_eq!(Format::of("ada@example.org"), Some(Format::Email));
    assert_eq!(Format::of("https://example.org/a?b=c"), Some(Format::Uri));
    for text in ["2023-02-29", "2024-01-01T10:00:00", "lib@1.2.3", "https://a.org/{id}"] {
        assert_eq!(Format::of(text), None, "{text}");
    }
}

#[test]
fn what_the_forms_need_survives_any_split_and_the_file() {
    for example in crate::testing::forms::all() {
        let whole = summary_of(&example.records);
        let parts = Vec::from_iter(example.records.chunks(7).rev().map(summary_of));
        assert_eq!(Summary::from_bytes(&sum(&parts).to_bytes()), Ok(whole), "{}", example.name);
    }
}

/// The results of a view of the values under the root's key `a`, each with its count.
fn histogram(summary: &Summary, view: View) -> Option<Vec<String>> {
    let edge = summary.child(Summary::ROOT, Link::Key(summary.symbol("a")?))?;
    let bar = |(bin, count): &(views::Bin, u64)| {
        format!("{} ×{count}", bin.result.map_or("many", |result| summary.text(result)))
    };
    Some(summary.histogram(edge, view)?.iter().map(bar).collect())
}

#[test]
fn each_value_has_the_views_of_its_kind() {
    let views = |value: Value| {
        let summary = summary_of(&[json!({ "a": value })]);
        let bars = View::ALL.iter().flat_map(|&view| histogram(&summary, view).unwrap());
        bars.collect::<Vec<_>>().join("|").replace(" ×1", "")
    };
    assert_eq!(views(json!([1, 2])), "2");
    assert_eq!(views(json!(vec![0; 300])), "256+");
    assert_eq!([-0.025, 0.0, 1000.0].map(|n| views(n.into())), ["-|-2", "0|", "+|3"]);
    assert_eq!(views("2021-10-5".into()), "9|9999-99-9|||||");
    assert_eq!(views("https://a.org/é.png".into()), "19|a://a.a/u.a|https://|.png|lower||");
    assert_eq!(views("v12px".into()), "5|a99a|v|px|lower||");
    assert_eq!(views("Hi {you} ".into()), "9|Aa {a} |||capitalized|trailing|balanced");
    assert_eq!(views(" (A]".into()), "4| (A]||]|upper|leading|unbalanced");
}

#[test]
fn views_are_counted_with_the_row_of_their_object() {
    let point = json!({ "a": [0, 0] });
    let ring = json!({ "a": [0, 0, 0], "closed": true });
    let summary = summary_of(&[point.clone(), ring, point]);
    assert_eq!(histogram(&summary, View::ArrayLength).unwrap(), ["2 ×2", "3 ×1"]);
    let lengths = summary.bins.iter().filter(|(bin, _)| bin.view == View::ArrayLength);
    assert_eq!(
        Vec::from_iter(lengths.map(|(bin, _)| summary.shapes().keys(bin.row).count())),
        [1, 2]
    );
}

#[test]
fn a_view_with_too_many_results_keeps_only_its_count() {
    let record = |n: u32| json!({ "a": format!("{}{}:x", char::from(b'a' + (n % 26) as u8), "z".repeat(n as usize / 26)) });
    let records = Vec::from_iter((0..200).map(record));
    let whole = summary_of(&records);
    assert_eq!(histogram(&whole, View::Prefix).unwrap(), ["many ×200"]);
    assert_eq!(histogram(&whole, View::Suffix).unwrap(), [":x ×200"]);
    assert_eq!(sum(&records.chunks(70).map(summary_of).collect::<Vec<_>>()), whole);
}

#[test]
fn values_without_views_make_a_histogram_unknown_until_they_are_taken_out() {
    let old = summary_in_detail(r#"{"a": [1, 2, 3]}"#, Detail::Bounded);
    let mut tally = Tally::new(Detail::Bounded);
    tally.add(&old);
    tally.add(&summary_of(&[json!({ "a": [1, 2] })]));
    let stored = Summary::from_bytes(&tally.summary().to_bytes()).unwrap();
    assert_eq!(histogram(&stored, View::ArrayLength), None);
    tally.absorb(&old, -1, &[]);
    assert_eq!(histogram(&tally.summary(), View::ArrayLength).unwrap(), ["2 ×1"]);
}
