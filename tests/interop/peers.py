import json
import os
import runpy
import subprocess

import jsonschema

BINARY = os.environ["TAGWISE_BINARY"]
AJV = """
const { schema, documents } = JSON.parse(require("fs").readFileSync(0, "utf8"));
const Ajv = require(schema.$schema.includes("2020") ? "ajv/dist/2020" : "ajv");
const validate = require("ajv-formats")(new Ajv({ strict: false })).compile(schema);
console.log(JSON.stringify(documents.map((document) => validate(document))));
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def verdicts(schema, documents):
    """What Python's jsonschema says of each document, which Ajv must say too."""
    validator = jsonschema.validators.validator_for(schema)
    validator.check_schema(schema)
    ours = [validator(schema).is_valid(document) for document in documents]
    both = json.dumps({"schema": schema, "documents": documents})
    assert json.loads(run("node", "-e", AJV, input=both)) == ours
    return ours


def pydantic_models(schema):
    flags = "--input-file-type jsonschema --output-model-type pydantic_v2.BaseModel"
    code = schema.with_suffix(".py")
    run("datamodel-codegen", "--input", schema, "--output", code, *flags.split())
    models = runpy.run_path(str(code))
    models["Model"].model_rebuild(_types_namespace=models)
    return models
