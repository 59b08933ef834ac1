import json

import pytest
from peers import BINARY, pydantic_models, run, verdicts


def keyed(n):
    return [{"Water": {"litres": n}}, {"Mulch": {"bags": n}}][n % 2]


def alternatives(n):
    return {"title": f"stop {n}", **[{"lat": 1.5, "lon": n}, {"street": f"street {n}"}][n % 2]}


def together(n):
    return {"grams": n, **[{"insurer": f"firm {n}", "worth": n}, {}][n % 2]}


def default(n):
    return [{"type": "link", "href": f"p {n}"}, {"type": "rule", "width": n}, {"words": n}][n % 3]


def held(n):
    kind, key = [("bill", "sum"), ("invitation", "guests")][n % 2]
    return {"head": {"kind": kind, "to": n}, key: n}


def deep(n):
    kind, key = [("lent", "until"), ("late", "fine")][n % 2]
    return {"type": kind, "data": {"item": {key: n}}}


def two_keys(n):
    key = ["most", "range", "glob", "patterns"][n % 4]
    return {"kind": ["limit", "match"][n % 4 // 2], "version": 1 + n % 2, key: n}


def positions(n):
    return [f"gauge {n}", n, n % 2 == 0]


def head(n):
    return [["turn", n], ["shout", f"word {n}"]][n % 2]


def values(n):
    course, served = [("soup", ["bowl", "mug"]), ("ice", ["cone", "tub"])][n % 2]
    return {"course": course, "served": served[n // 2 % 2]}


# Each form, with a mistake that only it shows.
TAGGED = {
    keyed: {"Water": {"bags": 2}},
    default: {"href": "h"},
    held: {"head": {"kind": "bill", "to": 1}, "guests": 2},
    deep: {"type": "lent", "data": {"item": {"fine": 1}}},
    two_keys: {"kind": "limit", "version": 1, "range": 1},
    head: ["turn", "left"],
}
FORMS = TAGGED | {
    alternatives: {"title": "t", "lat": 1.5},
    together: {"grams": 1, "worth": 1},
    positions: [7, "gauge", True],
    values: {"course": "soup", "served": "cone"},
}


def schema_of(form, folder, *flags):
    documents = [{"entry": form(n)} for n in range(120)]
    (folder / "data.jsonl").write_text("".join(json.dumps(one) + "\n" for one in documents))
    run(BINARY, "infer", "data.jsonl", "-o", "form.json", *flags, cwd=folder)
    return json.loads((folder / "form.json").read_text()), documents[:12]


@pytest.mark.parametrize("form", FORMS)
def test_both_validators_hold_each_form_in_each_style_and_draft(form, tmp_path):
    for style in ("if-then", "if-then-else", "one-of"):
        for draft in ("7", "2020-12"):
            schema, valid = schema_of(form, tmp_path, "--enums", "--style", style, "--draft", draft)
            assert verdicts(schema, [*valid, {"entry": FORMS[form]}]) == [True] * 12 + [False]


@pytest.mark.parametrize("form", TAGGED)
def test_both_generators_hold_each_tagged_form(form, tmp_path):
    _, valid = schema_of(form, tmp_path, "--style", "one-of")
    mistake = {"entry": TAGGED[form]}
    run("json2ts", "form.json", "-o", "form.ts", "--additionalProperties=false", cwd=tmp_path)
    (tmp_path / "use.ts").write_text(f"""
        import type {{ Form }} from "./form";
        export const valid: Form[] = {json.dumps(valid)};
        // @ts-expect-error It breaks the form.
        export const mistake: Form = {json.dumps(mistake)};""")
    run("tsc", "--strict", "--noEmit", "use.ts", cwd=tmp_path)

    model = pydantic_models(tmp_path / "form.json")["Model"]
    for document in valid:
        model(**document)
    # The generator makes a plain list of a tuple.
    if form is not head:
        with pytest.raises(ValueError, match="validation error"):
            model(**mistake)
