mod yaml;

use proptest::prelude::*;
use serde::de::IgnoredAny;

use super::*;
use crate::testing::{any_json, seeded};

fn problems(text: &str) -> Vec<(Problem, &str)> {
    let errors = Tree::of_json(text).errors;
    errors.into_iter().map(|error| (error.problem, &text[error.span])).collect()
}

fn json5(text: &str) -> Source {
    Source::new(text.to_owned(), Syntax::Json5)
}

/// Strict JSON has no comments and no trailing commas, which the parser reads on purpose.
fn may_use_extensions(text: &str) -> bool {
    let dense: String = text.split_whitespace().collect();
    ["//", "/*", ",]", ",}"].iter().any(|mark| dense.contains(mark))
}

fn damaged_json() -> impl Strategy<Value = String> {
    let damage = (any::<prop::sample::Index>(), 0..3usize, "[\\[\\]{}\",:0-9eE.+\\\\ \t\nu-]{0,2}");
    (any_json(), prop::collection::vec(damage, 0..3)).prop_map(|(value, damages)| {
        let mut text: Vec<char> = value.to_string().chars().collect();
        for (at, removed, inserted) in damages {
            let at = at.index(text.len() + 1);
            text.splice(at..(at + removed).min(text.len()), inserted.chars());
        }
        text.into_iter().collect()
    })
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn verdict_on_strict_json_is_that_of_serde_json(text in damaged_json()) {
        let theirs = serde_json::from_str::<IgnoredAny>(&text).is_ok();
        let ours = Syntax::Json.parse_json(&text, 0..text.len(), &mut ()) == Ok(1);
        prop_assert!(ours == theirs || (ours && may_use_extensions(&text)), "{text}");
    }

    #[test]
    fn recovery_finds_an_error_exactly_when_the_strict_parse_does(text in damaged_json()) {
        let tree = Tree::of_json(&text);
        let strict = Syntax::Json.parse_json(&text, 0..text.len(), &mut ()).is_ok_and(|count| count > 0);
        prop_assert!(tree.syntax == Syntax::JsonLines || tree.errors.is_empty() == strict);
        prop_assert!(tree.values().all(|value| text.get(value.member_span()).is_some()));
    }

    #[test]
    fn tree_holds_the_value(value in any_json()) {
        let text = format!("{value:#}");
        let tree = Tree::of_json(&text);
        let root = tree.root().unwrap();
        prop_assert_eq!(root.to_json(), value);
        prop_assert!(tree.values().all(|v| root.at_pointer(&v.pointer()) == Some(v)));
    }
}

#[test]
fn reads_comments_trailing_commas_and_concatenated_values() {
    assert_eq!(problems("// a\n{\"a\": [1, /* b */ 2,],}"), []);
    assert_eq!(Tree::of_json("{\n}{\n} []").roots().count(), 3);
}

#[test]
fn names_the_cause() {
    assert_eq!(problems("[Nan]"), [(Problem::ExpectedValue, "Nan")]);
    assert_eq!(problems("{\n<<<<<<< HEAD\n\"a\": 1}"), [(Problem::ConflictMarker, "<<<<<<<")]);
    assert_eq!(problems("{'a': 1}"), [(Problem::SingleQuotes, "'a'")]);
    assert_eq!(problems("{\"a\": [1"), [(Problem::CutOff(']'), "")]);
    assert_eq!(problems("{\"a\": 1} \"b\": 2}"), [(Problem::TrailingText, "\"")]);
    assert_eq!(problems("```json\n{\n}\n```"), [(Problem::CodeFence, "```json")]);
    assert_eq!(problems(" "), [(Problem::Empty, "")]);
}

#[test]
fn half_typed_members_keep_their_siblings() {
    let tree = Tree::of_json("{\n \"a\":\n \"b\": 1,\n \"c\n \"d\": 2 }");
    let root = tree.root().unwrap();
    let keys: Vec<_> = root.children().map(|member| member.key().unwrap()).collect();
    assert_eq!(keys, ["a", "b", "c", "d"]);
}

#[test]
fn a_bad_line_breaks_only_its_record() {
    let tree = Tree::of_json("{\"a\":1}\r{\"a\":\r\r{\"a\":3}");
    assert_eq!(tree.roots().map(Value::is_broken).collect::<Vec<_>>(), [false, true, false]);
}

#[test]
fn decodes_utf16_and_reports_legacy_bytes() {
    let utf16 = "\u{feff}[\"é\"]".encode_utf16().flat_map(u16::to_be_bytes).collect();
    let decode = |bytes| decode(bytes, Syntax::Json);
    assert_eq!(decode(utf16), Source::from("[\"é\"]".to_owned()));
    assert_eq!(decode(b"[\"\xe9\xe9\"]".to_vec()).errors.len(), 1);
    assert_eq!(decode(b"\xff\xfe\0\x001\0\0\0".to_vec()).errors[0].problem, Problem::Utf32);
}

#[test]
fn escapes_read_as_their_characters() {
    assert_eq!(parse::unescape(r#""\u0074\ud83d\ude00\n\ud800\"""#), "t😀\n\u{fffd}\"");
}

#[test]
fn written_paths_match_their_steps() {
    let steps = [Step::Key("line-up"), Step::Key("a.\"b]"), Step::AnyKey, Step::Items];
    let matches = |pattern: &str| pattern.parse::<PathPattern>().unwrap().matches(&steps);
    assert_eq!(json_path(&steps), r#"$.line-up["a.\"b]"].*[*]"#);
    assert!(matches(&json_path(&steps)) && matches("$..[*]") && matches("$.*.*.*[*]"));
    assert!(!matches("$..line-up"));
}

#[test]
fn reads_what_python_writes_for_numbers_that_are_not_finite() {
    let tree = Tree::of_json("[NaN, -Infinity, 1]");
    assert_eq!(tree.errors, []);
    assert_eq!(Vec::from_iter(tree.non_finite().map(Value::text)), ["NaN", "-Infinity"]);
    assert!(tree.root().unwrap().children().all(|value| value.kind() == Some(super::Kind::Number)));
}

#[test]
fn reads_json5() {
    let text = "{\u{a0}a: 'it\\'s \"x\"', $b_2: [0x1F, -0xa, .5, 5., +1, 1.e2], 'c': '\\x41\\\n\\v', \\u0064é: \"'\", }";
    let source = json5(text);
    let tree = Tree::of(&source);
    let expected = serde_json::json!({ "a": "it's \"x\"", "$b_2": [31, -10, 0.5, 5.0, 1, 100.0], "c": "A\u{b}", "dé": "'" });
    assert_eq!((tree.root().unwrap().to_json(), &tree.errors[..]), (expected, &[][..]));
    assert!(Tree::of(&json5("[NaN, +Infinity]")).non_finite().next().is_none());
    for broken in ["{1a: 1}", "[.]", "[0x]", "[01]", "[+-1]", "['a\n']", "['\\1']", "{a b: 1}"] {
        assert_eq!(Tree::of(&json5(broken)).errors.len(), 1, "{broken}");
    }
    assert!(!Tree::of_json("{a: 1}").errors.is_empty());
}

#[test]
fn an_edit_keeps_to_the_quotes_of_json5() {
    let text = "{ name: 'a' }";
    let source = json5(text);
    let tree = Tree::of(&source);
    let members = &[("note", "it's".into()), ("a-b", 1.into())];
    let edits = Operation::AppendMembers { object: tree.root().unwrap(), members }.edits();
    assert_eq!(edit::apply(text, &edits), r#"{ name: 'a', note: 'it\'s', "a-b": 1 }"#);
}

#[test]
fn json5_keeps_to_its_specification() {
    let is_read = |text: &str| Tree::of(&json5(text)).errors.is_empty();
    for sound in [
        "{e\u{301}: 1, a\u{200c}\u{203f}٣: 2, Ⅷ: 3, 𠮷: 4, \\u0024\\u0031: 5}",
        "// a\u{2028}[1, // b\u{2029}2]",
        "\u{b}\u{c}\u{feff}\u{3000}['\u{2028}', '\\0', '\\0a', '\\\u{2029}']",
        "[0x100000000000000000000000000000000]",
    ] {
        assert!(is_read(sound), "{sound}");
    }
    for key in
        ["“a”", "m²", "a—b", "😀", "٣a", "\u{301}a", "\\u0031", "a\\u002d", "\\u+041", "\\x41"]
    {
        assert!(!is_read(&format!("{{{key}: 1}}")), "{key}");
    }
    for broken in ["['\\01']", "['\\08']", "['\\x4']", "[1,\u{85}2]", "[0x+1]", "[0xg]"] {
        assert!(!is_read(broken), "{broken}");
    }
    assert_eq!(Tree::of(&json5("{“a”: 1}")).errors[0].problem, Problem::CurlyQuotes);
    assert_eq!(problems("[1, // a\u{2028}b\n2]"), []);
}

#[test]
fn a_json5_key_is_bare_only_if_it_is_an_identifier() {
    let source = json5("{a: 1}");
    let tree = Tree::of(&source);
    let members = &[tree.root().unwrap().get("a").unwrap()];
    let written = ["größe", "$_1", "m²", "½", "Ⓐ", "𠮷", ""]
        .map(|key| Operation::Rename { members, key }.edits().remove(0).text);
    assert_eq!(written, ["größe", "$_1", "\"m²\"", "\"½\"", "\"Ⓐ\"", "\"𠮷\"", "\"\""]);
}

#[test]
fn an_edit_finds_the_comma_after_a_json5_comment() {
    let text = "{a: 1 // x\u{2028}, b: 2}";
    let source = json5(text);
    let tree = Tree::of(&source);
    let edits = Operation::Remove(&[tree.root().unwrap().get("a").unwrap()]).edits();
    assert_eq!(edit::apply(text, &edits), "{// x\u{2028} b: 2}");
}

#[test]
fn lines_of_scalars_are_records_whatever_the_name() {
    let form = |text| Syntax::Json.confirmed_by(text);
    for lines in ["\"a\"\n{}", "1\n2\n3", "{}\nnull\n\"a\"", "\"a\"\nbroken\n{}"] {
        assert_eq!(form(lines), Syntax::JsonLines, "{lines}");
    }
    for whole in ["404\nNot Found", "// a\n// b\n1", "{}\n[\n1\n]", "{}\n{\"a\":\n1\n}", "[\n1\n]"]
    {
        assert_eq!(form(whole), Syntax::Json, "{whole}");
    }
}
