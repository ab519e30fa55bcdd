"""The tracks of a folder come out as the one recording that they were cut from."""
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import soundfile

from support.ebur128 import loudness
from support.program import PROGRAM, ProgramTest, noise, read_wav, tone, write_wav

MUSIC = (tone(55, 0.3, 1.5) + tone(220, 0.2, 1.5))[:, None] * np.linspace(0.2, 1, 72000)[:, None] + noise(0.02, 1.5, 2)


class Gapless(ProgramTest):
    def cut(self, samples, folder, names, joins):
        (self.folder / folder).mkdir(parents=True, exist_ok=True)
        for name, part in zip(names, np.split(samples, joins)):
            write_wav(self.folder / folder / name, part)

    def joined(self, folder, names):
        return np.concatenate([read_wav(self.folder / folder / name)[0] for name in names])

    def batch(self, *words, status=0):
        done = self.bandpress("batch", "raw", "--gapless", "--json", "--out-dir", *words, status=status)
        return [json.loads(line) for line in done.stdout.splitlines()], done.stderr

    def test_tracks_in_the_order_of_their_numbers_equal_the_whole(self):
        names = ["8.wav", "9.wav", "10.wav", "11.wav"]
        self.cut(MUSIC, "raw", names, [20011, 20011, 20018])
        for words in ["--loudness", -12, "--ceiling", -1], ["--rate", 44100], ["--loop"]:
            lines, _ = self.batch("out", "-p", "master", "--overwrite", *words)
            np.testing.assert_array_equal(self.joined("out", names), self.process(MUSIC, "master", *words))
            self.assertEqual([line["frames"] for line in lines], [20011, 0, 7, 51982])
            for line in lines[0], lines[3]:
                for side in "input", "output":
                    peak = abs(read_wav(self.folder / line[side]["path"])[0]).max()
                    self.assertAlmostEqual(line[side]["sample_peak_dbfs"], 20 * np.log10(peak), places=3)

    def test_resuming_shards_and_the_command_of_a_line_give_the_same_tracks(self):
        names = ["1.wav", "2.wav", "3.wav"]
        self.cut(MUSIC, "raw/a", names, [20000, 40000])
        self.cut(MUSIC / 4, "raw/b", names, [30000, 50000])
        words = ["-p", "master", "--loudness", -20, "--album", "--encoding", "pcm16"]
        lines, _ = self.batch("calm", *words)
        self.assertEqual(len({line["loudness"]["album_gain_db"] for line in lines}), 1)
        for shard, disc in ("1/2", "a"), ("2/2", "b"):
            own, _ = self.batch("out", *words, "--shard", shard)
            self.assertEqual([line["input"]["path"] for line in own], [f"raw/{disc}/{name}" for name in names])
        (self.folder / "out/a/2.wav").unlink()
        kept = os.stat(self.folder / "out/a/1.wav").st_ino
        resumed, _ = self.batch("out", *words, "--skip-existing", "--jobs", 1)
        self.assertEqual([line["status"] for line in resumed], ["skipped", "done"] + ["skipped"] * 4)
        self.assertEqual(os.stat(self.folder / "out/a/1.wav").st_ino, kept)
        for name in names:
            (self.folder / "out/b" / name).unlink()
        subprocess.run(own[0]["command"], shell=True, cwd=self.folder, check=True, capture_output=True,
                       env={"PATH": str(Path(PROGRAM).parent)})
        for disc in "ab":
            np.testing.assert_array_equal(self.joined(f"out/{disc}", names), self.joined(f"calm/{disc}", names))

    def test_a_folder_is_parted_where_its_files_cannot_be_joined(self):
        self.cut(MUSIC, "raw", ["1.wav", "2.wav"], [30000])
        write_wav(self.folder / "raw/3.wav", MUSIC, 44100)
        write_wav(self.folder / "raw/4.wav", MUSIC[:, 0], 44100)
        (self.folder / "raw/5.wav").write_text("no audio")
        lines, said = self.batch("out", "-p", "master", "--jobs", 1, status=1)
        self.assertEqual([line["status"] for line in lines], ["done"] * 4 + ["failed"])
        for why in "48000 and 44100 Hz", "2 and 1 channels", "cannot be read":
            self.assertIn(why, said)
        np.testing.assert_array_equal(self.joined("out", ["1.wav", "2.wav"]), self.process(MUSIC, "master"))

    def test_each_side_chain_starts_with_its_own_track(self):
        self.cut(np.full(96000, 0.5), "raw", ["1.wav", "2.wav"], [48000])
        self.cut(np.concatenate([np.zeros(100), tone(500, 0.3, 2)]), "keys", ["1.wav", "2.wav"], [100])
        self.batch("out", "-p", "duck", "--sidechain-dir", "keys", "--stems", "stems")
        gain = 20 * np.log10(self.joined("out", ["1.wav", "2.wav"])[:, 0] / 0.5)
        np.testing.assert_allclose(gain[[24000, 90000]], [0, -12], atol=0.1)
        self.assertEqual(len(read_wav(self.folder / "stems/1.wav/sum.wav")[0]), 96000)

    def test_a_loop_says_what_a_meter_reads_of_one_round_of_the_file(self):
        steady = noise(0.05, 2, 2)
        write_wav(self.folder / "steady.wav", steady)
        write_wav(self.folder / "beat.wav", steady * np.where(np.arange(96000) < 4800, 3, 1)[:, None])
        preset = self.preset({"output": {"loudness_lufs": -24}})
        for output in ["out.wav"], ["out.mp3", "--bitrate", 128]:  # the encoder takes the top off the noise
            for source in "steady.wav", "beat.wav":
                with self.subTest(output=output, source=source):
                    said = self.bandpress("process", source, *output, "-p", preset, "--loop", "--overwrite").stderr
                    samples, rate = soundfile.read(self.folder / output[0])
                    told = re.search(r"-24 LUFS as it repeats for (\S+) s; .* hears it once reads (\S+)", said)
                    self.assertEqual(bool(told), source == "beat.wav", said)
                    seconds, once = map(float, told.groups()) if told else (60, -24)
                    self.assertAlmostEqual(loudness((samples, rate)), once, delta=0.1)
                    self.assertAlmostEqual(loudness((np.tile(samples, (round(seconds / 2), 1)), rate)), -24, delta=0.1)

    def test_lossy_tracks_hold_the_ceiling(self):
        self.cut(MUSIC + noise(0.3, 1.5, 2), "raw", ["1.wav", "2.wav"], [30000])
        lines, _ = self.batch("out", "-p", "loud", "--loudness", -9, "--type", "ogg", "--analyze")
        for line in lines:
            found = self.result("analyze", line["output"]["path"])
            self.assertEqual(found["frames"], line["frames"])
            self.assertLessEqual(found["true_peak_dbtp"], -1)
            self.assertEqual(line["output"]["loudness_lufs"], found["loudness_lufs"])
