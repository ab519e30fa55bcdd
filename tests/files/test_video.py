"""The sound of a video is read in sync, and a video is written again with only that changed.

Each oracle is the signal that went into the encoder, or the packets of the input.
"""
import json
import os
import resource
import shutil
import signal
import subprocess

import numpy as np
from scipy.signal import correlate

from score.generated import voice
from support.ebur128 import loudness
from support.program import PROGRAM, ROOT, read_wav, rms_db, tone, write_wav
from support.wav_parts import FileTest, needs_ffmpeg

RATE = 48000
PICTURE = "-f", "lavfi", "-i", "color=s=32x32:r=10:d=3"
TIME = np.arange(RATE // 10) / RATE
CHIRP = 0.3 * np.hanning(len(TIME)) * np.sin(2 * np.pi * (300 + 15000 * TIME) * TIME)


def chirps(*times, seconds=2.5):
    samples = np.zeros(round(seconds * RATE))
    for time in times:
        samples[round(time * RATE):][:len(CHIRP)] = CHIRP
    return samples


def time_of_chirp(samples, after=0.0):
    return after + np.argmax(correlate(samples[round(after * RATE):], CHIRP, "valid")) / RATE


@needs_ffmpeg
class VideoTest(FileTest):
    def film(self, name, *words, sound=None, late=0):
        write_wav(self.folder / "sound.wav", chirps(1) if sound is None else sound, bits=16)
        self.ffmpeg(*PICTURE, "-itsoffset", late, "-i", "sound.wav", *words, name)
        return name

    def heard(self, name, track=0):
        """When the chirp sounds, after the first picture, by the times of the decoded frames."""
        listed = self.ffmpeg("-copyts", "-i", name, "-map", f"0:a:{track}", "-frames:a", 1, "-f", "framecrc", "-")
        first = int(listed.decode().splitlines()[-1].split(",")[2]) / RATE
        samples = np.frombuffer(self.ffmpeg("-i", name, "-map", f"0:a:{track}", "-ac", 1, "-f", "f32le", "-"), "<f4")
        return first + time_of_chirp(samples) - float(self.probe(name)["streams"][0]["start_time"])

    def packets(self, name, stream):
        return self.ffmpeg("-i", name, "-map", f"0:{stream}", "-c", "copy", "-f", "md5", "-")


class Reading(VideoTest):
    def test_sound_that_starts_late_keeps_its_place(self):
        for name, *words in ("a.mkv", "-c:a", "flac"), ("a.mp4",), ("a.mov", "-c:a", "pcm_s16be"), ("a.ts",):
            with self.subTest(name):
                self.copy(self.film(name, *words, late=0.4))
                self.assertAlmostEqual(time_of_chirp(self.output()[:, 0]), 1.4, delta=0.001)

    def test_a_gap_is_silence_and_an_overlap_is_left_out(self):
        for shift, said in (0.5, "gaps of 0.5"), (0.03, "gaps of 0.03"), (-0.04, "overlap"):
            with self.subTest(shift):
                name = self.film("a.mkv", "-af", f"asetnsamples=4096,asetpts=PTS+gte(T\\,1)*{shift}/TB", "-c:a",
                                 "pcm_s16le",
                                 sound=chirps(0.5, 2))
                self.assertIn(said, self.copy(name).stderr)
                self.assertAlmostEqual(time_of_chirp(self.output()[:RATE, 0]), 0.5, delta=0.001)
                self.assertAlmostEqual(time_of_chirp(self.output()[:, 0], 1), 2 + shift, delta=0.001)

    def test_times_that_only_jitter_change_no_sample(self):
        sound = tone(440, 0.3, 2.5)
        name = self.film("a.mkv", "-af", "asetpts=PTS+gt(N\\,0)*0.02*sin(N)/TB", "-c:a", "pcm_s16le", sound=sound)
        self.assert_reads(name, read_wav(self.folder / "sound.wav")[0])

    def test_the_default_track_is_read_unless_another_is_chosen(self):
        write_wav(self.folder / "other.wav", chirps(2))
        name = self.film("a.mkv", "-i", "other.wav", "-map", 0, "-map", 1, "-map", 2, "-c:a", "flac",
                         "-disposition:a:0", "comment", "-disposition:a:1", "default")
        self.assertIn("--track", self.copy(name).stderr)
        self.assertEqual(time_of_chirp(self.output()[:, 0]), 2)
        self.assertNotIn("warning", self.copy(name, "out.wav", "--track", 1).stderr)
        self.assertEqual(time_of_chirp(self.output()[:, 0]), 1)
        self.assertIn("no track 3", self.copy(name, "out.wav", "--track", 3, status=2).stderr)
        self.assertIn("no track 2", self.copy("sound.wav", "out.wav", "--track", 2, status=2).stderr)

    def test_a_change_of_channels_is_pointed_out(self):
        parts = [self.film(f"{n}.ts", "-c:a", "ac3", "-ac", channels, "-output_ts_offset", 1 + 3 * n)
                 for n, channels in enumerate((2, 6))]
        (self.folder / "both.ts").write_bytes(b"".join((self.folder / part).read_bytes() for part in parts))
        self.assertIn("changes its channels", self.copy("both.ts").stderr)
        self.assertAlmostEqual(time_of_chirp(self.output()[:, 0], 2), 4 + 256 / RATE, delta=0.001)  # AC-3's priming


class Writing(VideoTest):
    def test_the_sound_keeps_its_codec_and_its_place(self):
        for name, codec, late in [("a.mp4", "aac", 0), ("a.mp4", "ac3", 0.3), ("a.mov", "pcm_s24be", 0),
                                  ("a.mkv", "aac", 0),
                                  ("a.mkv", "eac3", 0.3), ("a.mkv", "libmp3lame", 0), ("a.mkv", "flac", 0),
                                  ("a.webm", "libopus", 0), ("a.webm", "libvorbis", 0.3)]:
            with self.subTest(name=name, codec=codec):
                out = "b" + self.film(name, "-c:a", codec, late=late)[1:]
                self.assertNotIn("warning", self.copy(name, out).stderr)
                before, after = (self.probe(each)["streams"] for each in (name, out))
                self.assertEqual(after[1]["codec_name"], before[1]["codec_name"])
                self.assertEqual(after[0]["start_time"], before[0]["start_time"])
                self.assertAlmostEqual(self.heard(out), self.heard(name), delta=0.001)

    def test_so_does_aac_that_is_long_enough_for_pieces(self):
        for name, out, late in ("a.mp4", "b.mp4", 0), ("a.ts", "b.mov", 0.3):
            with self.subTest(name):
                self.copy(self.film(name, "-c:a", "aac", late=late, sound=chirps(40, seconds=45)), out)
                self.assertEqual(self.probe(out)["streams"][0]["start_time"], "0.000000")
                self.assertAlmostEqual(self.heard(out), self.heard(name), delta=0.001)

    def test_it_stays_in_sync_in_another_container(self):
        for name, out in ("a.ts", "b.mp4"), ("a.ts", "b.mkv"), ("a.mp4", "b.mkv"), ("a.mkv", "b.mov"):
            with self.subTest(name=name, out=out):
                self.copy(self.film(name, "-c:a", "aac", late=0.2), out)
                self.assertAlmostEqual(self.heard(out), self.heard(name), delta=0.001)

    def test_all_else_is_copied(self):
        (self.folder / "words.srt").write_text("1\n00:00:01,000 --> 00:00:02,000\nHello\n")
        (self.folder / "list").write_text(";FFMETADATA1\ntitle=Zoë's film\n"
                                          "[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=2\ntitle=One\n")
        for kind, text in ("mp4", "mov_text"), ("mkv", "srt"):
            with self.subTest(kind):
                name = self.film(f"a.{kind}", "-i", "words.srt", "-i", "list", "-map_metadata", 3, "-map", 0, "-map", 1,
                                 "-map", 1,
                                 "-map", 2, "-c:a:0", "libopus", "-c:a:1", "aac", "-b:a:1", "48k", "-c:s", text,
                                 "-metadata:s:a:0", "language=fra", "-metadata:s:a:1", "language=deu",
                                 "-disposition:a:0", 0, "-disposition:a:1", "default")
                out = f"b.{kind}"
                self.copy(name, out, "--set", "output.gain_db=-6", "--tag", "comment=-i a; $(b)",
                          "--cover", ROOT / "docs/report.png")
                for stream in "V", "a:0", "s":
                    self.assertEqual(self.packets(out, stream), self.packets(name, stream), stream)
                for track in 0, 1:
                    self.assertAlmostEqual(self.heard(out, track), self.heard(name, track), delta=0.001)
                before, after = self.probe(name), self.probe(out)
                self.assertEqual([chapter["tags"] for chapter in after["chapters"]], [{"title": "One"}])
                tags = {key.lower(): value for key, value in after["format"]["tags"].items()}
                self.assertEqual((tags["title"], tags["comment"]), ("Zoë's film", "-i a; $(b)"))
                for old, new in zip(before["streams"][:4], after["streams"]):
                    self.assertEqual((new.get("tags", {}).get("language"), new["disposition"]),
                                     (old.get("tags", {}).get("language"), old["disposition"]))
                self.copy(out, f"c.{kind}")
                self.assertEqual(self.ffmpeg("-i", f"c.{kind}", "-map", "0:v:1", "-c", "copy", "-f", "data", "-"),
                                 (ROOT / "docs/report.png").read_bytes())
                self.copy(out)
                self.assertAlmostEqual(rms_db(self.output()[RATE:][:len(CHIRP)]), rms_db(CHIRP) - 6, delta=0.7)

    def test_the_target_and_the_ceiling_are_true_of_the_decoded_track(self):
        talk = voice(120, 6)
        write_wav(self.folder / "talk.wav", talk.samples[:3 * talk.rate] / 4, talk.rate, 16)
        self.ffmpeg(*PICTURE, "-i", "talk.wav", "-ar", RATE, "-ac", 6, "-c:a", "ac3", "a.mkv")
        result = self.result("process", "a.mkv", "b.mkv", "-p", "speech", "--downmix", "stereo", "--require", "podcast")
        self.assertEqual((result["channels"], result["output"]["channels"], result["output"]["encoding"]),
                         (6, 2, "AC-3"))
        self.assertAlmostEqual(loudness((self.decoded("b.mkv").astype(float), RATE)), -16, delta=0.1)
        self.assertLessEqual(abs(self.decoded("b.mkv")).max(), 10 ** (-1 / 20))

    def test_another_codec_is_named(self):
        self.assertIn("written as AAC", self.copy(self.film("a.mkv", "-c:a", "wmav2"), "b.mkv").stderr)
        self.assertIn("written as ALAC", self.copy(self.film("a.mov", "-c:a", "pcm_s16le"), "b.mp4").stderr)
        self.assert_reads("b.mp4", read_wav(self.folder / "sound.wav")[0])

    def test_what_cannot_be_done_is_refused_with_a_way_out(self):
        self.film("a.mp4")
        for source, target, words, status, advice in [("a.mp4", "b.webm", [], 1, "write .mkv"),
                                                      ("sound.wav", "b.mp4", [], 2, ".m4a"),
                                                      ("a.mp4", "b.mp4", ["--start", 1], 2, "--start")]:
            self.assertIn(advice, self.copy(source, target, *words, status=status).stderr)
        done = self.copy("sound.wav", "b.m4a", status=1, env={**os.environ, "PATH": str(self.folder)})
        self.assertIn("install the package ffmpeg", done.stderr)
        self.assertEqual([path.name for path in self.folder.iterdir() if path.name[0] in "b."], [])

    def test_a_full_disk_leaves_nothing(self):
        write_wav(self.folder / "low.wav", tone(300, 0.1, 1, 8000), 8000)
        self.ffmpeg("-f", "lavfi", "-i", "color=s=64x64:r=100:d=1", "-i", "low.wav", "-c:v", "rawvideo", "a.mkv")
        done = self.copy("a.mkv", "b.mkv", status=1,
                         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (400000,) * 2))
        self.assertIn("no room", done.stderr)
        self.assertEqual([path.name for path in self.folder.iterdir() if path.name[0] in "b."], [])

    def test_an_interrupt_leaves_no_file_and_no_ffmpeg(self):
        write_wav(self.folder / "a.wav", chirps(1))
        (self.folder / "bin").mkdir()
        os.mkfifo(self.folder / "alive")
        (self.folder / "bin/ffmpeg").write_text("#!/bin/sh\nexec sleep 100 > alive")
        (self.folder / "bin/ffmpeg").chmod(0o755)
        with subprocess.Popen([PROGRAM, "process", "a.wav", "b.m4a", "-p", "vocal", "-q"], cwd=self.folder,
                              env={**os.environ, "PATH": f"{self.folder}/bin:{os.environ['PATH']}"}) as run:
            with open(self.folder / "alive", "rb") as alive:
                run.send_signal(signal.SIGINT)
                self.assertEqual(alive.read(), b"")
        self.assertEqual(sorted(os.listdir(self.folder)), ["a.wav", "alive", "bin"])


class Batches(VideoTest):
    def test_videos_are_taken_and_written_only_when_asked_for(self):
        (self.folder / "raw").mkdir()
        self.film("raw/a.mp4")
        self.film("raw/b.avi", "-c:v", "mpeg4")
        for name in "c.m4a", "d.webm":
            self.ffmpeg("-i", "sound.wav", f"raw/{name}")
        for words, names in [([], "c.wav d.wav"), (["--videos"], "a.mp4 b.mkv c.wav d.wav"),
                             (["--type", "m4a"], "c.m4a d.m4a"),
                             (["--videos", "--type", "mkv"], "a.mkv b.mkv c.wav d.wav"),
                             (["--videos", "--type", "mp3"], "a.mp3 b.mp3 c.mp3 d.mp3")]:
            with self.subTest(words):
                shutil.rmtree(self.folder / "out", ignore_errors=True)
                done = self.bandpress("batch", "raw", "--out-dir", "out", "-p", "vocal", "--json", *words)
                self.assertEqual(sorted(os.listdir(self.folder / "out")), names.split())
                self.assertIn("raw/d.webm has no picture, so it is taken as audio", done.stderr)
                self.assertEqual("--videos" in done.stderr, "--videos" not in words)
                self.assertEqual({json.loads(line)["status"] for line in done.stdout.splitlines()}, {"done"})
