//! What `rules` and the editors show of the forms without a tag, and of a large workspace.

use expect_test::expect;
use serde_json::json;

use crate::support::client::Client;
use crate::support::project::*;

fn stops() -> Project {
    let stop = |n: usize| {
        let (line, colour) = [("north", "red"), ("south", "blue")][n / 2 % 2];
        let mut stop = json!({ "line": line, "colour": colour, "opens": [format!("day {n}"), n] });
        stop[["street", "lat"][n % 2]] = n.into();
        stop
    };
    let project = Project::empty();
    project.write("stops.jsonl", lines(&Vec::from_iter((0..80).map(stop))));
    project
}

#[test]
fn forms_are_listed_with_their_cases() {
    expect![[r#"
        stops (1 file)

          Root: 80 objects at $
            colour   string            "blue" (40), "red" (40)
            line     string            "north" (40), "south" (40)
            opens    [string, number]
            lat?     number            in 40
            street?  number            in 40
            exactly one of "lat" or "street"
            "colour" decides the values of "line"
              "blue" (40): "south"
              "red" (40): "north"

        1 type and 3 forms without a tag in 1 collection. No key is a tag; --explain says why.
    "#]]
    .assert_eq(&stops().run("rules").stdout);
}

#[test]
fn forms_have_a_list_of_their_own_in_json_and_in_editors() {
    let project = stops();
    let rules = project.run("rules --format json").json();
    let kinds = Vec::from_iter(rules["forms"].as_array().unwrap().iter().map(|form| &form["form"]));
    assert_eq!(
        (kinds, &rules["unions"]),
        (vec![&json!("alternatives"), &json!("values"), &json!("tuple")], &json!([]))
    );
    assert_eq!(
        rules["forms"][0]["cases"][0],
        json!({ "keys": ["lat"], "count": 40, "shapes": ["a number"] })
    );
    let shown = Client::start(&project).wait_until_idle();
    assert_eq!(shown["collections"][0]["forms"][0]["rule"], r#"exactly one of "lat" or "street""#);
}

#[test]
fn rules_on_many_collections_open_with_one_screen() {
    let project = Project::empty();
    assert!(
        !project.write("0/a.jsonl", lines(&events(30))).run("rules").stdout.contains("main unions")
    );
    let mut config = String::new();
    for n in 0..30 {
        project.write(&format!("{n}/a.jsonl"), lines(&events(30 + 30 * n)));
        config += &format!("[[collections]]\nname = \"part{n}\"\nfiles = [\"{n}\"]\n");
    }
    let text = project.write("tagwise.toml", config).run("rules").stdout;
    let screen = Vec::from_iter(text.lines().take(24));
    assert_eq!(screen[0], "30 files in 30 collections");
    assert_eq!(screen[3], r#"  part29            1  "type" (3 variants) at $"#);
    assert!(screen.contains(&"  and 12 other collections, with 12 files"), "{text}");
}

#[test]
fn a_folder_of_files_that_are_broken_on_purpose_has_no_rules() {
    let project = Project::empty();
    project.write("a.json", "{\"port\": {{port}}}").write("tests/invalid/b.json", "{");
    assert_eq!((project.run("rules").status, project.run("rules a.json").status), (0, 2));
    assert_eq!(project.write("page.json", "<html>").run("rules").status, 2);
}

/// A database export, in which a few ids are plain strings.
fn export() -> Project {
    let record = |n: usize| {
        let id = format!("{n:024x}");
        let user = if n.is_multiple_of(50) { json!(id) } else { json!({ "$oid": id }) };
        json!({ "userId": user, "at": { "$date": { "$numberLong": "1" } }, "grid": [[n, "x"], [1]] })
    };
    let project = Project::empty();
    project.write("visits.jsonl", lines(&Vec::from_iter((0..200).map(record))));
    project
}

#[test]
fn data_with_no_union_shows_its_types_and_their_minorities() {
    expect![[r#"
        visits (1 file)

          Root: 200 objects at $
            at      $date
            grid    (number | string)[][]  number (400), string (200); "x" (200)
            userId  $oid | string          $oid (196), string (4)

        1 type in 1 collection. No key is a tag; --explain says why.
    "#]]
    .assert_eq(&export().run("rules").stdout);
    let key = export().run("rules --format json").json()["types"][0]["keys"][2].take();
    let types = json!([{ "type": "$oid", "count": 196 }, { "type": "string", "count": 4 }]);
    assert_eq!((&key["key"], &key["types"]), (&json!("userId"), &types));
}

#[test]
fn at_says_what_goes_at_one_place() {
    let project = Project::with_logs();
    expect![[r#"
        log (3 files)

          ScrollBy, in 30 of 30 objects where "type" is "scroll"

          ScrollBy: 30 objects at $.events[*].by
            x  number  0 (30)
            y  number
    "#]]
    .assert_eq(&project.run("rules --at $.events[*].by").stdout);
    let tags = project.run("rules --at $.events[*].type --format json").json();
    assert_eq!(tags["at"][0]["values"][0], json!({ "value": "click", "count": 30 }));
    let events = project.run("rules --at $.events[*] --format json").json();
    assert_eq!((&events["unions"][0]["tag"], &tags["unions"]), (&json!("type"), &json!([])));
    assert_eq!(project.run("rules --at $.event").status, 2);
}

#[test]
fn markdown_is_a_reference_that_more_of_the_same_data_leaves_as_it_is() {
    let project = Project::with_logs();
    let more = log_of(r#"{"type": "press", "user": "u", "key": "k"}"#);
    let page = project.write("log/y.json", &more).run("rules --format markdown").stdout;
    expect![[r##"
        # log

        Type: `Root`.

        ## Root

        At `$`.

        | Key | Type | Required | Common values |
        | --- | --- | --- | --- |
        | `app` | `string` | yes | `"demo"` |
        | `events` | `Event[]` | yes |  |

        ```jsonc
        {
          "app": "demo",
          "events": [{ "type": "click", … }, …]
        }
        ```

        ## Event

        At `$.events[*]`.

        All variants have these keys:

        | Key | Type | Required | Common values |
        | --- | --- | --- | --- |
        | `user` | `string` | yes | `"u"`, `"ü0"`, `"ü12"`, `"ü15"`, `"ü18"`, `"ü21"`, `"ü24"`, `"ü27"`, `"ü3"`, `"ü6"`, `"ü9"` |

        Rule: "type" decides the values of "user".

        - `"click"`: `"ü0"`, `"ü12"`, `"ü15"`, `"ü18"`, `"ü21"`, `"ü24"`, `"ü27"`, `"ü3"`, `"ü6"`, `"ü9"`
        - `"press"`: `"u"`
        - `"scroll"`: `"u"`

        ### `"type" is "click"`

        | Key | Type | Required | Common values |
        | --- | --- | --- | --- |
        | `at` | `number[]` | yes |  |

        ```jsonc
        { "type": "click", "user": "ü0", "at": [0, 2] }
        ```

        ### `"type" is "press"`

        | Key | Type | Required | Common values |
        | --- | --- | --- | --- |
        | `key` | `string` | yes | `"k"` |

        ```jsonc
        { "type": "press", "user": "u", "key": "k" }
        ```

        ### `"type" is "scroll"`

        | Key | Type | Required | Common values |
        | --- | --- | --- | --- |
        | `by` | `ScrollBy` | yes |  |

        ```jsonc
        { "type": "scroll", "user": "u", "by": { "x": 0, "y": 2 } }
        ```

        ## ScrollBy

        At `$.events[*].by`.

        | Key | Type | Required | Common values |
        | --- | --- | --- | --- |
        | `x` | `number` | yes | `0` |
        | `y` | `number` | yes |  |

        ```jsonc
        { "x": 0, "y": 2 }
        ```
    "##]].assert_eq(&page);
    project.write("log/z.json", more);
    assert_eq!(project.run("rules --format markdown").stdout, page);
}

#[test]
fn the_users_text_stays_text_in_markdown() {
    let project = Project::empty();
    let record = json!({ "a|b\n# c": "``` <img> | [x](y)" });
    let page =
        project.write("[b].jsonl", lines(&vec![record; 9])).run("rules --format markdown").stdout;
    let row = r#"| `a\|b\u000a# c` | `string` | yes | ```` "``` <img> \| [x](y)" ```` |"#;
    assert!(
        page.starts_with("# \\[b\\]\n") && page.contains(row) && page.contains("````jsonc"),
        "{page}"
    );
}

#[test]
fn editors_get_the_types_of_one_collection_with_examples() {
    let project = Project::with_logs();
    let mut client = Client::start(&project);
    let listed = client.request("tagwise/types", json!({}))["collections"][0].take();
    assert_eq!((&listed["name"], listed.get("types")), (&json!("log"), None));
    let types = client.request("tagwise/types", json!({ "uri": listed["uri"] }))["collections"][0]
        ["types"]
        .take();
    let click = &types[1]["unions"][0]["variants"][0];
    assert_eq!(
        (&click["name"], &click["keys"][0]["type"]),
        (&json!("ClickEvent"), &json!("number[]"))
    );
    assert_eq!(click["example"]["uri"], listed["uri"]);
}

#[test]
fn check_says_what_it_compared() {
    let project = Project::empty();
    let lone = project.write("a.json", r#"{"a": 1}"#).run("check").stdout;
    assert_eq!(
        lone,
        "Checked 1 file for syntax, with too few objects alike to compare: no findings.\n"
    );
    assert!(export().run("check").stdout.contains("Checked 1 file against the usual form of"));
}
