use expect_test::expect;
use serde_json::{Value as Json, json};

use crate::syntax::{LineIndex, Operation, Problem, Source, Syntax, Tree, Value, edit};

fn source(text: &str) -> Source {
    Source::new(text.to_owned(), Syntax::Yaml)
}

fn read(text: &str) -> Vec<Json> {
    let source = source(text);
    let tree = Tree::of(&source);
    assert_eq!(tree.errors, [], "{text}");
    tree.roots().map(Value::to_json).collect()
}

#[test]
fn scalars_are_read_by_the_core_schema() {
    let text = "[~, Null, True, no, 010, 0x1F, 0o17, +1, .5, 1., 1e3, 1_0, 12:30, '1', !!str 2, !!int '3']";
    let expected =
        json!([null, null, true, "no", 10, 31, 15, 1, 0.5, 1.0, 1e3, "1_0", "12:30", "1", "2", 3]);
    assert_eq!(read(text), [expected]);
    let styles = "a: |\n  x\n  y\nb: >-\n  x\n  y\nc: 'it''s'\nd: \"\\u00e9\\n\"\ne: x\n  y\nf:\n";
    let expected =
        json!({ "a": "x\ny\n", "b": "x y", "c": "it's", "d": "é\n", "e": "x y", "f": null });
    assert_eq!(read(styles), [expected]);
}

#[test]
fn each_document_is_a_record_and_each_key_a_string() {
    let text = "---\n# nothing\n---\n1: a\ntrue: b\n? [x,  y]\n: c\n---\n- d\n...\n";
    assert_eq!(read(text), [json!({ "1": "a", "true": "b", "[x, y]": "c" }), json!(["d"])]);
}

#[test]
fn own_keys_win_over_merged_ones_and_earlier_over_later() {
    let text = "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc:\n  <<: [*a, *b]\n  x: 3\nd: *b\n";
    let [all] = &read(text)[..] else { panic!() };
    assert_eq!((&all["c"], &all["d"]), (&json!({ "x": 3, "y": 1, "z": 2 }), &all["b"]));
}

#[test]
fn expansion_has_a_limit() {
    for use_of in ["[*#, *#, *#, *#]", "{<<: [*#, *#, *#, *#]}"] {
        let level =
            |n: usize| format!("k{n}: &a{n} {}\n", use_of.replace('#', &format!("a{}", n - 1)));
        let text = "k0: &a0 {x: 1}\n".to_owned() + &String::from_iter((1..40).map(level));
        assert_eq!(Tree::of(&source(&text)).errors[0].problem, Problem::Expansion);
    }
}

#[test]
fn templates_and_empty_files_have_no_documents() {
    let texts = [
        "",
        "# only a comment\n",
        "a: {{ .Values.a }}\n",
        "{{- if .Values.on }}\na: 1\n{{- end }}\n",
        "a:\n{% for b in c %}\n  - {{ b }}\n{% endfor %}\n",
        "a: x-{{ include \"n\" . | printf \"%s: y\" }}\n",
        "a: 1\n<% if b %>\nc: 2\n",
    ];
    texts.iter().for_each(|text| assert_eq!(read(text), [] as [Json; 0], "{text}"));
    let strings = "a: ${{ x }}\nb: '{{ y }}'\nc: >\n  {% if z %}\n";
    assert_eq!(read(strings), [json!({ "a": "${{ x }}", "b": "{{ y }}", "c": "{% if z %}\n" })]);
    assert_eq!(Tree::of(&source(&format!("{strings}d: [1\n"))).errors.len(), 1);
}

#[test]
fn an_error_has_its_place_its_cause_and_its_repairs() {
    let texts = [
        "a: 1\ntitle: Part 2: the return\n",
        "a: 1\nb:2\nc: 3\n",
        "a: 1\nb\nc: 3\n",
        "a:\n  - x\n  y\n",
        "a:\n  b: 1\n   c: 2\n",
        "a:\n    b: 1\n  c: 2\n",
        "a:\n  b: 1\n\tc: 2\n",
        "a: @b\n",
        "a: *b\n",
        "a: \"b\nc: 1\n",
        "a: [1, 2\nb: 3\n",
        "a: 1\n<<<<<<< HEAD\nb: 1\n=======\nb: 2\n>>>>>>> other\n",
    ];
    let shown = texts.map(|text| {
        let source = source(text);
        let tree = Tree::of(&source);
        let (line, column) = LineIndex::new(text).line_and_column(tree.errors[0].span.start);
        let repairs = tree.repairs.iter().map(|(title, it)| {
            format!("    {title}: {:?}\n", edit::apply(text, std::slice::from_ref(it)))
        });
        format!("{line}:{column} {}\n{}", tree.errors[0].problem, String::from_iter(repairs))
    });
    expect![[r#"
        2:8 a value with a colon before a space or at its end must be quoted
            Quote the value: "a: 1\ntitle: \"Part 2: the return\"\n"
        2:1 the colon after a key needs a space after it
            Insert a space: "a: 1\nb: 2\nc: 3\n"
        2:1 expected ':' after the key
        3:3 this line lines up with the dashes of a list, but has none
            Insert a dash: "a:\n  - x\n  - y\n"
        3:4 the indentation of this line fits nothing above it
            Indent the line less: "a:\n  b: 1\n  c: 2\n"
        3:3 the indentation of this line fits nothing above it
            Indent the line more: "a:\n    b: 1\n    c: 2\n"
            Indent the line less: "a:\n    b: 1\nc: 2\n"
        3:2 YAML is indented with spaces, and not with tabs
            Indent with spaces: "a:\n  b: 1\n  c: 2\n"
        1:4 a value that starts with this character must be quoted
            Quote the value: "a: \"@b\"\n"
        1:4 no anchor of this name comes before the alias
        1:4 unclosed quote
        1:4 this bracket is not closed
            Close the bracket: "a: [1, 2]\nb: 3\n"
        2:1 unresolved merge conflict marker
    "#]]
    .assert_eq(&shown.concat());
}

const SAMPLE: &str = "\
# top
name: 'a'  # who
steps:
- run: x   # first
  with:
    deep: 1
    # about the next
    text: |
      one
  flow: {a: 1, b: [p, q]}
- only
- - 1
- [r]
empty:
one:
- k: v
  l: w
";

#[test]
fn edits_keep_comments_indentation_and_quotes() {
    let source = source(SAMPLE);
    let tree = Tree::of(&source);
    let at = |pointer| tree.root().unwrap().at_pointer(pointer).unwrap();
    let members = [("on", json!("no")), ("list", json!([{ "a": "b", "c": 1 }]))];
    let operations = [
        Operation::AppendMembers { object: at("/steps/0/with"), members: &members },
        Operation::AppendMembers { object: at("/steps/0/flow"), members: &members },
        Operation::PrependMember { object: at("/steps/0"), key: "type", value: json!("t") },
        Operation::Remove(&[at("/steps/0/run")]),
        Operation::Remove(&[at("/one/0/k")]),
        Operation::Replace(&[(at("/name"), json!("it's").to_string())]),
        Operation::Replace(&[(at("/steps/1"), json!("12:30").to_string())]),
        Operation::Replace(&[(at("/steps/0/with/text"), json!("two\n").to_string())]),
        Operation::Move { members: &[at("/steps/0/with/text")], into: at("/steps/0") },
        Operation::Move { members: &[at("/steps/0/run")], into: at("/steps/0/with") },
        Operation::Enclose {
            first: at("/one/0/k"),
            last: at("/one/0/l"),
            key: "in",
            in_array: false,
        },
        Operation::Wrap(at("/steps/0/with")),
        Operation::Wrap(at("/name")),
        Operation::Unwrap(at("/one")),
        Operation::Split(at("/one/0/l")),
        Operation::Link { tree: &tree, key: "$schema", link: "./s.json" },
    ];
    let shown = operations.map(|operation| {
        let after = edit::apply(SAMPLE, &operation.edits());
        let diff = similar::TextDiff::from_lines(SAMPLE, &after);
        diff.unified_diff().context_radius(0).to_string()
    });
    expect![[r#"
        @@ -9,0 +10,4 @@
        +    'on': 'no'
        +    list:
        +    - a: b
        +      c: 1
        @@ -10 +10 @@
        -  flow: {a: 1, b: [p, q]}
        +  flow: {a: 1, b: [p, q], 'on': 'no', list: [{a: b, c: 1}]}
        @@ -4 +4,2 @@
        -- run: x   # first
        +- type: t
        +  run: x   # first
        @@ -4 +4 @@
        -- run: x   # first
        +- # first
        @@ -16,2 +16 @@
        -- k: v
        -  l: w
        +- l: w
        @@ -2 +2 @@
        -name: 'a'  # who
        +name: 'it''s'  # who
        @@ -11 +11 @@
        -- only
        +- '12:30'
        @@ -9 +9 @@
        -      one
        +      two
        @@ -8,2 +8,2 @@
        -    text: |
        -      one
        +  text: |
        +    one
        @@ -4,2 +4 @@
        -- run: x   # first
        -  with:
        +- with:
        @@ -9,0 +9 @@
        +    run: x   # first
        @@ -16,2 +16,3 @@
        -- k: v
        -  l: w
        +- in:
        +    k: v
        +    l: w
        @@ -6 +6 @@
        -    deep: 1
        +  - deep: 1
        @@ -2 +2,2 @@
        -name: 'a'  # who
        +name:
        +- 'a'  # who
        @@ -16 +16 @@
        -- k: v
        +  k: v
        @@ -17 +17 @@
        -  l: w
        +- l: w
        @@ -0,0 +1 @@
        +# yaml-language-server: $schema=./s.json
    "#]]
    .assert_eq(&shown.concat());
}

#[test]
fn each_operation_changes_the_data_as_it_does_in_json() {
    for text in [SAMPLE.to_owned(), SAMPLE.replace('\n', "\r\n"), SAMPLE.trim_end().to_owned()] {
        assert!(crate::fuzz::operations(&source(&text)) > 100);
    }
}

#[test]
fn no_edit_goes_through_an_alias_or_breaks_one() {
    let source = source("a: &a\n  x: 1\n  y: 2\nb: *a\nc:\n  <<: *a\n  z: 3\n");
    let tree = Tree::of(&source);
    let at = |pointer| tree.root().unwrap().at_pointer(pointer).unwrap();
    let refused = [
        Operation::Rename { members: &[at("/b/x")], key: "k" },
        Operation::Rename { members: &[at("/c/x")], key: "k" },
        Operation::Replace(&[(at("/c/y"), "5".to_owned())]),
        Operation::AppendMembers { object: at("/b"), members: &[("k", json!(1))] },
        Operation::Remove(&[at("/a")]),
        Operation::Wrap(at("/a")),
    ];
    assert_eq!(refused.map(|it| it.edits().len()), [0; 6]);
    let edits = Operation::Rename { members: &[at("/a/x")], key: "k" }.edits();
    assert!(edit::apply(&source.text, &edits).starts_with("a: &a\n  k: 1\n"));
}
