#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Gives tests/count the log of each way in which a test can end."""
import json
import os
import subprocess
import sys
import unittest
from pathlib import Path

from shipping import ROOT, TIMEOUT, InFolder

CASES = {"name": "cases", "result": "OK", "stdout": "100%: Checks: 3, Failures: 0, Errors: 0\n"}
WANTING = {"name": "board", "result": "SKIP", "stdout": "Looking\nThis needs OpenCV.\n"}
SKIPS_A_CASE = """
import unittest
class Some(unittest.TestCase):
    def test_runs(self): pass
    def test_waits(self): self.skipTest("no camera")
unittest.main()
"""


def count(*programs: dict[str, str], ci: str = "") -> tuple[int, list[str]]:
    Path("log.json").write_text("".join(json.dumps(program) + "\n" for program in programs))
    done = subprocess.run([ROOT / "tests/count", "log.json"], env={**os.environ, "CI": ci},
                          capture_output=True, text=True, timeout=TIMEOUT)
    return done.returncode, done.stdout.splitlines()


class Counting(InFolder):
    def test_no_skip_is_not_mentioned(self) -> None:
        self.assertEqual(count(CASES), (0, ["3 passed, 0 failed"]))

    def test_a_crash_fails(self) -> None:
        self.assertEqual(count(CASES, {"name": "crash", "result": "FAIL", "stdout": ""}),
                         (1, ["3 passed, 1 failed"]))

    def test_a_skip_is_shown_with_its_reason(self) -> None:
        self.assertEqual(count(CASES, WANTING), (0, ["Skipped board: This needs OpenCV.",
                                                     "3 passed, 0 failed, 1 skipped"]))

    def test_a_skip_fails_in_ci(self) -> None:
        status, lines = count(CASES, WANTING, ci="true")
        self.assertEqual((status, lines[-1]), (1, "3 passed, 1 failed"))
        self.assertIn("This needs OpenCV.", lines[0])

    def test_a_program_that_runs_no_case_is_skipped(self) -> None:
        empty = {**CASES, "stdout": "100%: Checks: 0, Failures: 0, Errors: 0\n"}
        self.assertEqual(count(empty)[1][-1], "0 passed, 0 failed, 1 skipped")

    def test_a_case_that_unittest_skips_is_counted(self) -> None:
        for option, reason in ("-v", "no camera"), ("-q", "a case gave no reason"):
            done = subprocess.run([sys.executable, "-c", SKIPS_A_CASE, option],
                                  capture_output=True, text=True, timeout=TIMEOUT, check=True)
            program = {"name": "some", "result": "OK", "stdout": "", "stderr": done.stderr}
            self.assertEqual(count(program)[1],
                             [f"Skipped some: {reason}", "1 passed, 0 failed, 1 skipped"])


unittest.main()
