"""Writes the units that .ci/headers compiles into a folder: as few as possible, with each header
after only those that it includes itself, directly or not. Compiling a unit is then the same as
compiling each of its headers alone, and parses what they share only once. After a header that a
release had, the unit uses every name that the header then offered."""

import functools
import pathlib
import re
import sys

PROJECT = pathlib.Path(__file__).parents[1]
ROOT = PROJECT / "include" / "emubayes"
HEADERS = sorted(str(path.relative_to(ROOT)) for path in ROOT.rglob("*.hpp"))

released = {}
for listing in PROJECT.glob("tests/releases/*/headers.txt"):
    for header, words in re.findall(r"^(\S+):(.*)", listing.read_text(), re.M):
        released.setdefault(header, []).extend(words.split())
if missing := sorted(set(released) - set(HEADERS)):
    sys.exit(f"released headers are gone: {' '.join(missing)}")


@functools.cache
def promised(header):
    words = released.get(header, [])
    return set().union(*(promised(word) if word in released else {word} for word in words))


@functools.cache
def included(header):
    direct = set(re.findall(r'^#include "emubayes/(.+\.hpp)"', (ROOT / header).read_text(), re.M))
    return direct.union(*map(included, direct))


# A maximum matching of each header with one that it includes gives the fewest chains.
follower = {}


def match(header, seen):
    for earlier in sorted(included(header) - seen):
        seen.add(earlier)
        if earlier not in follower or match(follower[earlier], seen):
            follower[earlier] = header
            return True
    return False


for header in [header for header in HEADERS if not match(header, set())]:
    with open(pathlib.Path(sys.argv[1], header.replace("/", "_") + ".unit"), "w") as unit:
        while header:
            names = "".join(f"using emubayes::{name}; " for name in sorted(promised(header)))
            unit.write(f"#include <emubayes/{header}>\nnamespace released {{ {names}}}\n")
            header = follower.get(header)
