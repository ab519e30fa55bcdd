"""Draws presets from the program's own table of keys, as its schema gives it."""
import functools
import json
import math
import os
import re
import subprocess

from support.program import PROGRAM

PLAIN_PROGRAM = os.environ.get("BANDPRESS_PLAIN", PROGRAM)
SECTIONS = ["dynamics", "bands", "channels", "input", "output", "chain", "version", "description", "$schema"]


def ask(*words, **options):
    return subprocess.run([PLAIN_PROGRAM, *words], capture_output=True, text=True, **options)


@functools.cache
def built_in():
    return [entry["name"] for entry in json.loads(ask("presets", "--json", check=True).stdout)]


def leaves(schema, prefix=""):
    if "properties" not in schema:
        return {prefix[:-1]: schema}
    return {path: leaf for name, part in schema["properties"].items() if prefix or name not in SECTIONS
            for path, leaf in leaves(part, f"{prefix}{name}.").items()}


@functools.cache
def keys():
    """For each part of a preset, the schema of each key by its dotted name."""
    schema = json.loads(ask("manual", "schema", check=True).stdout)
    parts = {**schema["definitions"], "input": schema["properties"]["input"], "output": schema["properties"]["output"]}
    return {name: leaves(part) for name, part in parts.items()}


def rising(random, least, most, count):
    return sorted({round(least * (most / least) ** random.random()) for _ in range(count)})


LISTS = {"filterbank.frequencies_hz": lambda random: rising(random, 40, 16000, random.randint(1, 5)),
         "hum_hz": lambda random: rising(random, 20, 8000, random.randint(1, 3)),
         "link": lambda random: random.choice([[[1, 2]], [[2], [1]], [[1], [3, 4]]]),
         "points": lambda random: [[-level, random.randint(-100, 0)]
                                   for level in [100, *rising(random, 1, 90, 3)[::-1]]]}
# What people choose, by the end of a key's name. One draw in ten takes the whole range instead.
USUAL = {"spl_db": (50, 120), "threshold_db": (-60, 6), "stopband_db": (60, 120), "_db": (-24, 24), "_ms": (0, 300),
         "transition_hz": (30, 300), "high_hz": (2000, 20000), "_hz": (20, 3000), "_lufs": (-30, -5), "_dbtp": (-9, 0),
         "ratio": (1, 20), "neighbours": (0, 4)}


def number(random, name, schema, wild):
    least, most = schema["minimum"], schema.get("maximum", 1000)
    if wild and random.random() < 0.1:
        return random.choice([least, most, random.uniform(least, most)])
    low, high = next((ends for ending, ends in USUAL.items() if name.endswith(ending)), (least, most))
    low, high = max(low, least), min(high, most)
    return round(low * (high / low) ** random.random() if low > 0 else random.uniform(low, high), 2)


def value(random, name, schema, wild=True):
    """Raises KeyError for a key of a new kind, which needs a rule here."""
    if "anyOf" in schema:
        return value(random, name, random.choice(schema["anyOf"][:1] + schema["anyOf"]), wild)
    if "enum" in schema or "const" in schema:
        return random.choice(schema.get("enum") or [schema["const"]])
    kinds = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
    return {"number": lambda: number(random, name, schema, wild), "null": lambda: None,
            "integer": lambda: math.floor(number(random, name, schema, wild)),
            "boolean": lambda: random.random() < 0.5, "string": lambda: random.choice(["one", "Zoë's <b>", "de-ess"]),
            "array": lambda: LISTS[name](random)}[random.choice(kinds[:1] * 4 + kinds)]()


def some(random, part, share, wild, always=()):
    drawn = {}
    for name, schema in keys()[part].items():
        if name in always or random.random() < share:
            *parents, last = name.split(".")
            functools.reduce(lambda node, key: node.setdefault(key, {}), parents, drawn)[last] = value(
                random, name, schema, wild)
    return drawn


def processor(random, wild):
    drawn = some(random, "processor", 0.25, wild, ["filterbank.type", "filterbank.frequencies_hz"])
    drawn["dynamics"] = some(random, "dynamics", 0.2, wild, ["mode", "threshold_db", "points"])
    if random.random() < 0.3:
        drawn["bands"] = {random.choice(["1", "2", "1-2"]): some(random, "dynamics", 0.15, wild)}
    if random.random() < 0.15:
        drawn["channels"] = {random.choice("12"): {"dynamics": some(random, "dynamics", 0.15, wild)}}
    return drawn


def remove(preset, path):
    """The key; for one that is missing from a processor's part, that part."""
    node, names = preset, path.split(".")
    while len(names) > 1:
        inner = node[int(names[0]) - 1] if isinstance(node, list) else node.get(names[0], {})
        if isinstance(inner, dict) and names[1] not in inner and isinstance(node, dict):
            break
        node, names = inner, names[1:]
    node.pop(names[0], None)


def save_chain(random, path, wild):
    """Keys are drawn without regard to one another, and those that `check` objects to are taken out again."""
    preset = {"input": some(random, "input", 0.25, wild), "output": some(random, "output", 0.3, wild),
              "chain": [processor(random, wild) for _ in range(random.choice([1, 1, 2, 3]))]}
    for _ in range(10):
        path.write_text(json.dumps(preset))
        done = ask("check", path.name, cwd=path.parent)
        faulty = re.findall(rf"^bandpress: {path.name}: ([\w.-]+): ", done.stderr, re.M)
        if not faulty:
            assert done.returncode in (0, 2), done.stderr
            return path.name
        for fault in re.findall(r": ([\w.-]+): has no effect", done.stderr) or faulty[:1]:
            remove(preset, fault)
    return random.choice(built_in())


def assignment(random, wild):
    """For --set."""
    part = random.choice(["processor", "dynamics", "dynamics", "input", "output"])
    name, schema = random.choice(list(keys()[part].items()))
    return f"{'' if part == 'processor' else part + '.'}{name}={json.dumps(value(random, name, schema, wild))}"
