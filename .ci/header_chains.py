"""Prints the library's headers in as few lines as possible, each header after only those that it
includes itself, directly or not. Compiling a line is then the same as compiling each of its
headers alone, and parses what they share only once."""

import functools
import pathlib
import re

ROOT = pathlib.Path(__file__).parents[1] / "include"
HEADERS = sorted(str(path.relative_to(ROOT)) for path in ROOT.rglob("*.hpp"))


@functools.cache
def included(header):
    direct = set(re.findall(r'^#include "(.+)"', (ROOT / header).read_text(), re.M))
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


for first in [header for header in HEADERS if not match(header, set())]:
    chain = [first]
    while chain[-1] in follower:
        chain.append(follower[chain[-1]])
    print(*chain)
