"""The published schemas and the reference match the declarations, and accept what Quartier accepts."""

import json

import jsonschema
import pytest
import yaml
from helpers import BOILER_YAML, CASES, ROOT, cli, random_model

EXPECTED = json.loads((CASES / "expected.json").read_text())
MODELS = [
    *(CASES / f"{name}.yaml" for name, answer in EXPECTED.items() if answer["exit"] != 2),
    *sorted(ROOT.glob("benchmarks/models/*.yaml")),
    ROOT / "examples/village/model.yaml",
]


def faults(text, which="model"):
    """What an editor would underline; it sees the YAML as JSON."""
    schema = json.loads((ROOT / f"schemas/{which}.schema.json").read_text(encoding="utf-8"))
    document = json.loads(json.dumps(yaml.safe_load(text), default=str))
    return [error.message for error in jsonschema.Draft7Validator(schema).iter_errors(document)]


@pytest.mark.parametrize(
    ("which", "file"),
    [
        ("model", "schemas/model.schema.json"),
        ("library", "schemas/library.schema.json"),
        ("reference", "docs/reference.md"),
    ],
)
def test_generated_file_is_current(which, file):
    current = cli("schema", which).stdout == (ROOT / file).read_text(encoding="utf-8")
    assert current, f"Run: quartier schema {which} > {file}"


@pytest.mark.parametrize("which", ["model", "library"])
def test_schema_is_well_formed(which):
    meta = jsonschema.Draft7Validator(jsonschema.Draft7Validator.META_SCHEMA)
    assert meta.is_valid(json.loads(cli("schema", which).stdout))


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_model_is_valid(path):
    assert faults(path.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize("seed", range(4))
def test_random_model_is_valid(seed):
    assert faults(json.dumps(random_model(seed, steps=2, integer=True))) == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("components/**/*.yaml")), ids=lambda path: path.stem)
def test_library_file_is_valid(path):
    text = path.read_text(encoding="utf-8")
    assert faults(text, "library") == []
    assert faults(text.replace("lifetime:", "lifetme:"), "library")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("investment_cost", "investmnet_cost"),
        ("components", "componets"),
        ("steps", "stpes"),
        ("converter", "convertor"),
        ("carrier: heat, ", ""),
        ("10 kW", "{file: load.csv, colunm: load}"),
        ("10 a", "10 a\n  extra: {uses: battery}"),
        ("10 a", "10 a\n  extra: {use: battery, max_capacty: 1}"),
        ("10 a", "10 a\nconstraints: {rule: {type: limit, indicator: cost, maks: 1}}"),
    ],
)
def test_misspelt_model_is_invalid(old, new):
    assert faults(BOILER_YAML) == []
    assert faults(BOILER_YAML.replace(old, new))
