"""What the wheel adds to the program: its licences, and a command that starts in Python."""

import os
import subprocess
import time
from importlib.metadata import distribution
from pathlib import Path

import pytest

# Words from the text of each licence.
TEXTS = {
    "MIT": ["Permission is hereby granted, free of charge"],
    "LGPL-3.0-or-later": ["GNU LESSER GENERAL PUBLIC LICENSE", "GNU GENERAL PUBLIC LICENSE"],
    "BSD-3-Clause": ["Neither the name of the copyright holder"],
    "Zlib": ["The origin of this software must not be misrepresented"],
    "Apache-2.0": ["TERMS AND CONDITIONS FOR USE, REPRODUCTION, AND DISTRIBUTION"],
}


def test_the_wheel_has_the_text_of_each_licence_that_it_names():
    wheel = distribution("sawmill-walks")
    carried = "".join(file.read_text() for file in wheel.files if "licenses" in file.parts)
    named = set(wheel.metadata["License-Expression"].split(" AND "))
    assert {"MIT", "LGPL-3.0-or-later"} <= named
    for licence, passages in TEXTS.items():
        assert licence not in named or all(words in carried for words in passages), licence
    for licence in ["BSD-3-Clause", "Zlib"]:
        assert licence in named or TEXTS[licence][0] not in carried, licence


@pytest.mark.parametrize("closed", [[2], [1, 2], [0, 1, 2]])
def test_no_file_of_the_command_takes_the_place_of_a_closed_stream(closed):
    script = "exec sawmill count 71 --spill always --work-dir run " + " ".join(f"{n}>&-" for n in closed)
    with subprocess.Popen(["/bin/sh", "-c", script]) as process:
        while not any(Path().glob("run/*.spill")):
            assert process.poll() is None
            time.sleep(0.005)
        streams = {os.readlink(f"/proc/{process.pid}/fd/{n}") for n in closed}
        process.terminate()
    assert (streams, process.returncode) == ({os.devnull}, 75)
    assert not any(b"To go on" in file.read_bytes() for file in Path("run").iterdir())
