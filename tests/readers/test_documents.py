from typing import Any

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import BaseModel

from evsched.model.errors import InputError
from evsched.readers.documents import MAX_YAML_BYTES, Document, read_yaml, validate
from evsched.readers.yaml_syntax import parse_yaml


class Part(BaseModel):
    name: str
    size_kw: float = 1


class Form(BaseModel):
    name: str | None = None
    count: int = 0
    flag: bool = False
    seeds: int | str | list[int] = 1
    factors: list[float] = []
    parts: list[str | Part] = []
    free: dict[str, Any] = {}


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "form.yaml").write_text(text, encoding="utf-8")
        return validate(Form, read_yaml(tmp_path / "form.yaml"))

    return load


@pytest.mark.parametrize(
    "word",
    [
        "no",
        "On",
        "TRUE",
        "null",
        "007",
        "0",
        "1.10",
        "1e3",
        "1:30",
        "0x1F",
        "1_000",
        "2024-01-01",
        ".nan",
        "=1+1",
    ],
)
def test_a_name_stays_as_typed(load, word):
    assert load(f"parts:\n- name: {word}\n- {word}").parts == [Part(name=word), word]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("count: 010", {"count": 10}),
        ("count: 1e3", {"count": 1000}),
        ("count: '12'", {"count": 12}),
        ("count:\xa012", {"count": 12}),
        ("flag: Yes", {"flag": True}),
        ("name:", {"name": None}),
        ("name: null", {"name": None}),
        ("name: 'null'", {"name": "null"}),
        ("seeds: 5", {"seeds": 5}),
        ("seeds: 1-5", {"seeds": "1-5"}),
        ("seeds: 1,200", {"seeds": "1,200"}),
        ("seeds: [1,2,3]", {"seeds": [1, 2, 3]}),
        ("factors: [1e-2, .5, 3]", {"factors": [0.01, 0.5, 3]}),
        ("free: {A: no, b: true, c: 1e3, d: 1:30}", {"free": {"A": "no", "b": True, "c": 1000, "d": "1:30"}}),
        ("PARTS: [{Name: 01, Size-kW: 2}]", {"parts": [{"name": "01", "size_kw": 2}]}),
        ("parts:\n\t- name:\ta\n\t\tsize_kw: 2", {"parts": [{"name": "a", "size_kw": 2}]}),
        ("free:\n    a: 1\n\tb: 2", {"free": {"a": 1, "b": 2}}),
        ("parts:\n\xa0\xa0- a", {"parts": ["a"]}),
        (
            "parts: [&a {name: 07, size_kw: 2}, {<<: *a, size_kw: 3}, *a]",
            {"parts": [{"name": "07", "size_kw": size} for size in (2, 3, 2)]},
        ),
    ],
)
def test_values_are_read_as_their_field_wants(load, text, expected):
    assert load(text).model_dump(exclude_unset=True) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: a\n\ncuont: 1", "line 3: unknown key 'cuont'. Did you mean 'count'"),
        ("parts:\n- name: a\n  size: 1", "line 3: unknown key 'size'. Did you mean 'size_kw'"),
        ("parts:\n- a\n- size_kw: 1", "line 3: the key 'name' is missing"),
        ("parts:\n- name: a\n  size_kw: big", "line 3: size_kw is 'big'; give a number"),
        ("count: 1\nname: a\nCount: 2", "line 3: the key 'Count' is already on line 1"),
        ("count: 1:30", "count is '1:30'; give a whole number"),
        ("count: 1.5", "count is 1.5; give a whole number"),
        ("count: true", "count is 'true'"),
        ("count:", "count is empty"),
        ("count: [1]", "count is a list"),
        ("factors:\n- 1\n- 12,5", "line 3: item 2 of factors is '12,5'; give a number without a comma"),
        ("parts: [{name: a, size_kw: 12,5}]", "reads 12,5 as two values"),
        ("free: {kw: 1,000, b: 2}", "reads 1,000 as two values"),
        ("factors: [0,5, 1, 1,5]", "reads 0,5 as two values"),
        ("parts: [{name: a, size_kw:2}]", "a space follows each colon|A space must follow each colon"),
        ("name: a\nfactors: [1, 2\ncount: 1", "not valid YAML.*began on line 2"),
        ("name: a\n---\nname: b", "line 2: this is not valid YAML"),
        ("name: *missing", "line 1: this is not valid YAML"),
        ("count: 1\nname: a\x07", "line 2: it holds a control character"),
        ("name: !!python/name:len x", "tag .* is not supported"),
        ("free: {[a]: 1}", "stands where a key should"),
        ("free: {<<: 1}", "only a mapping can be merged"),
        ("free:\n  a:\n\tb: 1", "line 3: the meaning depends on the width of a tab"),
        ("# nothing", "the file is empty"),
        ("- a", "the file holds a list"),
    ],
)
def test_a_fault_is_named_with_its_line(load, text, message):
    with pytest.raises(InputError, match=f"form.yaml.*({message})"):
        load(text)


def doubling(template):
    return "k0: &k0 {a: 1}\n" + "".join(
        f"k{n + 1}: &k{n + 1} {template.format(f'*k{n}')}\n" for n in range(99)
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#" * (MAX_YAML_BYTES + 1), "limit of 5 MB"),
        ("free: " + "[" * 1_000_000, "nested more than 20"),
        ("free: &a [*a, *a]", "contains itself"),
        ("free: &a {<<: [*a, *a]}", "contains itself"),
        ("free: &a [" + "1, " * 100_000 + "*a]", "contains itself"),
        (doubling("[{0}]"), "nested more than 20"),
        (doubling("[{0}, {0}]"), "more than 300,000"),
        (doubling("{{<<: [{0}, {0}]}}"), "more than 300,000"),
    ],
    ids=range(8),
)
def test_a_document_past_a_limit_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_values_without_a_file_are_validated_too():
    assert validate(Form, Document("--set", {"Name": 7})).name == "7"
    with pytest.raises(InputError, match=r"^--set: count is 'x'"):
        validate(Form, Document("--set", {"count": "x"}))


WORDS = st.text("abn o_-:#,'0", max_size=5).map("x{}".format)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-(10**9), 10**9) | st.floats(-1e30, 1e30) | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("abc"), inner),
    max_leaves=12,
)


@settings(derandomize=True, deadline=None)
@given(VALUES, st.booleans())
def test_what_pyyaml_writes_is_read_back(value, flow):
    assert parse_yaml(yaml.safe_dump({"top": value}, default_flow_style=flow)).data == {"top": value}
