#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Sends embedded results over RTP on loopback, through a relay that loses packets."""
import json
import random
import signal
import socket
import subprocess
import unittest
from pathlib import Path

from shipping import TIMEOUT, InFolder, free_port, has_read_all, launch, wait_for

FRAMES = 60
ENCODERS = {
    "264": "x264enc speed-preset=superfast threads=1 bframes=2 b-adapt=false key-int-max=10"
           " pass=quant quantizer=34",
    "265": "x265enc speed-preset=ultrafast key-int-max=10 qp=34 option-string="
           "bframes=2:b-adapt=0:open-gop=0:repeat-headers=1:info=0:log-level=none"}


def split_packets(stream: bytes) -> list[bytes]:
    """Of RFC 4571, in which each follows its length."""
    packets = []
    while stream:
        end = 2 + int.from_bytes(stream[:2], "big")
        packets.append(stream[2:end])
        stream = stream[end:]
    return packets


class Rtp(InFolder):
    def replay(self, codec: str, loss: float) -> list[str]:
        """The lines that a ground station gets."""
        packets = split_packets(Path("stream.rtp").read_bytes())
        port, log, dice = free_port(), Path(f"{codec}-{loss}.json"), random.Random(1)
        with subprocess.Popen(["gst-launch-1.0", "-qe", *(
                f"udpsrc address=127.0.0.1 port={port} caps=application/x-rtp,"
                f"media=video,clock-rate=90000,encoding-name=H{codec} ! rtph{codec}depay"
                f" ! h{codec}parse ! obstacleextract ! avdec_h{codec} max-threads=1"
                f" ! obstaclejsonenc ! filesink location={log} sync=false").split()],
                stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as station:
            self.addCleanup(station.kill)
            wait_for(lambda: has_read_all(port))
            with socket.socket(type=socket.SOCK_DGRAM) as relay:
                for index, packet in enumerate(packets):
                    if index < 20 or dice.random() >= loss:
                        relay.sendto(packet, ("127.0.0.1", port))
                    wait_for(lambda: has_read_all(port))
            station.send_signal(signal.SIGINT)
            self.assertEqual(station.wait(TIMEOUT), 0)
        return log.read_text().splitlines()

    def test_each_record_that_arrives_is_whole_and_on_its_own_frame(self) -> None:
        for codec, encoder in ENCODERS.items():
            with self.subTest(codec):
                launch(f"obstacletestsrc stereo=true num-buffers={FRAMES}"
                       " ! video/x-raw,format=I420,width=384,height=128 ! stereodisparity"
                       " ! reflexsteer ! tee name=t ! obstaclejsonenc ! queue max-size-time=0"
                       f" ! filesink location=sent.json t. ! queue ! {encoder} ! obstacleembed"
                       f" ! rtph{codec}pay mtu=400 config-interval=-1 ! rtpstreampay"
                       " ! filesink location=stream.rtp")
                sent = Path("sent.json").read_text().splitlines()
                self.assertEqual(self.replay(codec, 0), sent)

                arrived = [line for line in self.replay(codec, 0.05) if "detectors" in line]
                numbers = [json.loads(line)["frame"] for line in arrived]
                self.assertEqual(arrived, [sent[number] for number in numbers])
                self.assertEqual(len(set(numbers)), len(numbers))
                self.assertTrue(FRAMES / 2 < len(numbers) < FRAMES, numbers)


unittest.main()
