"""What the tests share."""

import json
import subprocess

# Conway, Enting and Guttmann (1993), table 3, and c_51 from Jensen, arXiv:1309.6709.
WALKS = {0: 1, 1: 4, 10: 44100, 20: 897697164, 39: 113101676587853932, 51: 14059415980606050644844}


def command(words):
    return subprocess.run(["sawmill", *words.split()], capture_output=True, text=True, check=False)


def printed(words):
    """The rows that the command prints, by their indexes."""
    rows = [tuple(map(int, line.split())) for line in command(words).stdout.splitlines()]
    assert rows
    return {row[:-1]: row[-1] for row in rows}


def printed_json(words):
    return json.loads(command(words + " --format json").stdout)


def is_published(terms):
    return all(terms[n] == count for n, count in WALKS.items() if n < len(terms))
