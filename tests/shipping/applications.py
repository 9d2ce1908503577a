#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the programs in examples/, and checks what the library exports."""
import json
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from shipping import BUILD, ROOT, InFolder, count_frames, launch, run

DEMO = ROOT / "examples/demo"


def numbers(pattern: str, text: str) -> list[float]:
    return [float(number) for number in re.findall(pattern, text)]


class Examples(InFolder):
    def test_read_metas(self) -> None:
        output = run(BUILD / "examples/read-metas")
        self.assertEqual(len(numbers(r"steer (\S+)", output)), 10)
        self.assertAlmostEqual(numbers(r"obstacle \d+ at (\S+) m", output)[0], 11, delta=1)

    def test_own_detection(self) -> None:
        pipeline = ("obstacletestsrc scene=empty stereo=true num-buffers=1"
                    " ! stereodisparity name=detector ! reflexsteer ! tee name=t"
                    " t. ! queue ! obstaclejsonenc ! filesink location={0}.json"
                    " t. ! queue ! obstacleoverlay show-steering=false show-inset=false"
                    " ! video/x-raw,format=RGBx ! filesink location={0}.raw")
        launch(pipeline.format("without"))
        run(BUILD / "examples/own-detection", pipeline.format("with"))
        plain, own = (json.loads(Path(f"{name}.json").read_text()) for name in ("without", "with"))
        self.assertEqual(plain["steering"]["angle"], 0)
        self.assertGreater(own["steering"]["angle"], 2)

        x, y, width, height = own["detectors"]["network"]["obstacles"][0]["box"]
        before, after = Path("without.raw").read_bytes(), Path("with.raw").read_bytes()
        for column in (x, x + width - 1):
            at = 4 * (640 * (y + height // 2) + column)
            self.assertNotEqual(before[at:at + 3], after[at:at + 3])

    def test_read_disparity(self) -> None:
        output = run(ROOT / "examples/read_disparity.py")
        self.assertAlmostEqual(numbers(r"depth ahead (\S+)", output)[-1], 6, delta=0.3)
        self.assertAlmostEqual(numbers(r"obstacle \d+ at (\S+)", output)[-1], 6, delta=0.3)

    def test_own_detection_from_python(self) -> None:
        output = run(ROOT / "examples/own_detection.py")
        self.assertAlmostEqual(numbers(r"wall \d+ at (\S+) m", output)[-1], 12.6, delta=0.5)
        self.assertAlmostEqual(numbers(r"closing at (\S+)", output)[-1], 3, delta=0.2)
        self.assertAlmostEqual(numbers(r"free for (\S+)", output)[-1], 12.6, delta=0.5)
        self.assertAlmostEqual(numbers(r"(\d+)% of the picture", output)[-1], 46, delta=3)

    def test_controller(self) -> None:
        output = run(ROOT / "examples/controller.py")
        self.assertLess(min(numbers(r"steer (\S+)", output)), -2)
        self.assertIn("arrived with 0 collisions", output)

    def test_the_c_examples_build_as_the_manual_says(self) -> None:
        command, = re.findall(r"^cc read-metas.*", (ROOT / "docs/embedding.md").read_text(), re.M)
        for source in (ROOT / "examples").glob("*.c"):
            shutil.copy(source, ".")
            run("env", f"PKG_CONFIG_PATH={BUILD}/meson-uninstalled", "bash", "-c",
                command.replace("read-metas", source.stem))
        self.assertIn("steer", run("./read-metas"))

    def test_the_static_plugin_takes_no_name_that_a_program_might_have(self) -> None:
        names = run("nm", "--extern-only", "--defined-only", "--format=just-symbols",
                    BUILD / "plugins/libgstobstacle.a").split()
        self.assertIn("gst_plugin_obstacle_register", names)
        self.assertEqual([name for name in names if not re.match("gst_|ob_|.*:$", name)], [])

    def test_the_library_exports_its_headers_and_nothing_else(self) -> None:
        headers = [*(ROOT / "gst/obstacle").glob("*.h"), *(BUILD / "gst/obstacle").glob("*.h")]
        declared = {name for header in headers for name in re.findall(
            r"GST_OBSTACLE_API[\w\s*]*?\b(gst_obstacle_\w+) \(", header.read_text())}
        exported = run("nm", "-D", "--defined-only", "--format=just-symbols",
                       BUILD / "gst/obstacle/libgstobstacle-1.0.so.0")
        self.assertEqual(set(exported.split()), declared)


class Demo(InFolder):
    def test_with_no_arguments_and_no_display_it_names_a_file(self) -> None:
        output = run("env", "-u", "DISPLAY", "-u", "WAYLAND_DISPLAY", DEMO, "--frames=5")
        self.assertIn("Wrote obstacle-demo.mp4", output)
        self.assertEqual(count_frames("obstacle-demo.mp4"), 5)

    def test_videos(self) -> None:
        video = Path("a drive.mkv").resolve()
        launch("obstacletestsrc num-buffers=4 ! video/x-raw,format=I420,width=321,height=181"
               " ! jpegenc ! matroskamux ! filesink location=drive.mkv")
        Path("drive.mkv").rename(video)
        cases: list[list[str | Path]] = [
            [video], [video.as_uri(), "--detector=flowinvariant", "fov=70"],
            [video, "--detector=warpobstacle"], [video, "--detector=epipolettc"], [video, video],
            ["--detector=flowtemplate", "--frames=4"], ["--all-round", "--frames=4"]]
        for index, arguments in enumerate(cases):
            with self.subTest(arguments):
                run(DEMO, f"--output={index}.mp4", *arguments)
                self.assertEqual(count_frames(f"{index}.mp4"), 4)

    def test_mistakes_are_named(self) -> None:
        Path("notes.txt").write_text("not a video")
        for argument, complaint in [("absent.mp4", "no file absent.mp4"),
                                    ("notes.txt", "not a video"),
                                    ("--detector=radar", "no one-camera detector radar")]:
            done = subprocess.run([DEMO, "--output=out.mp4", argument], capture_output=True)
            self.assertNotEqual(done.returncode, 0)
            self.assertIn(complaint, done.stderr.decode())


unittest.main()
