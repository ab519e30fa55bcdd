"""Lossy audio has the length, the place and the level of the signal that went into its encoder."""
import os
import shutil
import struct

import mutagen
import numpy as np
from mutagen.id3 import APIC, COMM, ID3
from mutagen.mp4 import MP4, MP4FreeForm
from scipy.signal import correlate

from support.program import ROOT, noise, rms_db, tone, write_wav
from support.wav_parts import FileTest, needs_ffmpeg

RATE = 48000
TIME = np.arange(72000) / RATE
SWEEP = 0.25 * np.sin(2 * np.pi * (200 + 900 * TIME) * TIME)


@needs_ffmpeg
class Coded(FileTest):
    def setUp(self):
        super().setUp()
        write_wav(self.folder / "a.wav", SWEEP)

    def assert_is_the_sweep(self, name, sweep=SWEEP):
        self.assertNotIn("warning", self.copy(name).stderr)
        self.assertEqual(len(self.output()), len(sweep))
        self.assertLess(rms_db(self.output()[:, 0] - sweep) - rms_db(sweep), -20)

    def chaptered(self, name, titles):
        (self.folder / "list").write_text(";FFMETADATA1\n" + "".join(
            f"[CHAPTER]\nTIMEBASE=1/200\nSTART={n}\nEND={n + 1}\ntitle={title}\n" for n, title in enumerate(titles)))
        self.ffmpeg("-i", "a.wav", "-i", "list", name)
        return name

    def test_what_we_write_has_its_exact_length(self):
        for frames in 71999, 24577:
            write_wav(self.folder / "a.wav", SWEEP[:frames])
            for name in "b.m4a", "b.opus", "b.ogg", "b.mp3":
                with self.subTest(name=name, frames=frames):
                    self.copy("a.wav", name, "--bitrate", 128)
                    self.assert_is_the_sweep(name, SWEEP[:frames])
            self.assertEqual(self.probe("b.m4a")["streams"][0]["duration_ts"], frames)

    def test_opus_ends_without_a_click(self):
        sound = tone(110, 0.5, 1.0023)
        write_wav(self.folder / "a.wav", sound)
        self.copy("a.wav", "b.opus", "--bitrate", 96)
        self.assertLess(abs(self.decoded("b.opus", 1)[-480:, 0] - sound[-480:]).max(), 0.05)

    def test_opus_with_rounded_positions_and_chained_opus_are_read_whole(self):
        write_wav(self.folder / "long.wav", noise(0.1, 12, rate=44100), 44100)
        self.ffmpeg("-i", "long.wav", "-c:a", "flac", "a.mka")
        self.ffmpeg("-i", "a.mka", "a.opus")
        self.copy("a.opus")
        self.assertAlmostEqual(len(self.output()), 12 * RATE, delta=RATE // 1000)
        self.copy("a.wav", "b.opus", "--bitrate", 128)
        self.copy("a.wav", "c.opus", "--bitrate", 160)
        (self.folder / "d.opus").write_bytes((self.folder / "b.opus").read_bytes()
                                             + (self.folder / "c.opus").read_bytes())
        self.assert_is_the_sweep("d.opus", np.tile(SWEEP, 2))

    def test_the_padding_of_other_encoders_goes(self):
        self.ffmpeg("-i", "a.wav", "-b:a", "128k", "b.m4a")
        self.assert_is_the_sweep("b.m4a")
        self.ffmpeg("-i", "a.wav", "-b:a", "128k", "-write_xing", 0, "b.mp3")
        tag = ID3(self.folder / "b.mp3")
        tag.add(COMM(lang="eng", desc="iTunSMPB", text=f" 00000000 {576:08X} {1152:08X} {len(SWEEP):016X} 00000000"))
        tag.save()
        self.assertIn("ITUNSMPB", self.copy("b.mp3").stderr)
        self.assertLess(rms_db(self.output()[:, 0] - SWEEP), -35)

    def test_a_vbri_header_is_no_audio(self):
        self.ffmpeg("-i", "a.wav", "-ac", 2, "-b:a", "128k", "-write_xing", 0, "-id3v2_version", 0, "b.mp3")
        frames = (self.folder / "b.mp3").read_bytes()
        self.copy((frames[:4] + bytes(32) + b"VBRI").ljust(384, b"\0") + frames)
        self.assertEqual(np.argmax(correlate(self.output()[:, 0], SWEEP, "valid")), 576 + 529)  # encoder and decoder

    def test_joined_mp3_of_other_rates_and_channels_is_read_whole(self):
        self.ffmpeg("-i", "a.wav", "-ar", 32000, "-b:a", "96k", "b.mp3")
        self.ffmpeg("-i", "a.wav", "-af", "pan=stereo|c0=c0|c1=c0", "-b:a", "192k", "c.mp3")
        both = (self.folder / "b.mp3").read_bytes() + (self.folder / "c.mp3").read_bytes()
        self.assertIn("2 channel(s) at 48000 Hz", self.copy(both).stderr)
        self.assertLess(rms_db(self.output() - np.tile(SWEEP, 2)[:, None]), -35)

    def test_ac3_is_not_compressed_by_its_decoder(self):
        self.ffmpeg("-i", "a.wav", "b.ac3")
        (self.folder / "ffmpeg").write_text(f'#!/bin/sh\necho "$@" >> runs; exec {shutil.which("ffmpeg")} "$@"')
        (self.folder / "ffmpeg").chmod(0o755)
        self.copy("b.ac3", env={**os.environ, "PATH": f"{self.folder}:{os.environ['PATH']}"})
        self.assertIn("-drc_scale 0", (self.folder / "runs").read_text())
        self.assertLess(rms_db(self.output()[256:][:RATE, 0] - SWEEP[:RATE]), -35)

    def test_a_book_keeps_its_tags_cover_and_chapters(self):
        titles = ["Zoë", r"a\=b\; \#c", "[CHAPTER]"]
        book = MP4(self.folder / self.chaptered("a.m4b", titles))
        book.update({"stik": [2], "\xa9ART": ["One", "Two"],
                     "----:com.apple.iTunes:NARRATOR": [MP4FreeForm(b"A voice")]})
        book.save()
        cover = ROOT / "docs/report.png"
        done = self.copy("a.m4b", "b.m4b", "--tag", "title=Café", "--tag", "tracknumber=A1", "--cover", cover)
        self.assertNotIn("warning", done.stderr)
        tags = MP4(self.folder / "b.m4b")
        self.assertEqual([tags[key] for key in ("stik", "\xa9ART", "\xa9nam", "----:com.apple.iTunes:NARRATOR", "covr",
                                                "----:com.apple.iTunes:TRACKNUMBER")],
                         [[2], ["One", "Two"], ["Café"], [b"A voice"], [cover.read_bytes()], [b"A1"]])
        self.assertEqual([(chapter["tags"]["title"], chapter["start_time"])
                          for chapter in self.probe("b.m4b")["chapters"]],
                         [("Zoë", "0.000000"), ("a=b; #c", "0.005000"), ("[CHAPTER]", "0.010000")])
        self.assertLess(rms_db(self.decoded("b.m4b", 1)[:len(SWEEP), 0] - SWEEP), -30)

    def test_chapters_reach_other_programs(self):
        self.copy(self.chaptered("a.m4b", range(256)), "b.mp3")
        tables = ID3(self.folder / "b.mp3").getall("CTOC")
        self.assertEqual(sorted(len(table.child_element_ids) for table in tables), [1, 2, 255])
        self.copy(self.chaptered("a.m4b", "xyz"))
        self.assertEqual([chapter["tags"]["title"] for chapter in self.probe("out.wav")["chapters"]], list("xyz"))

    def test_tags_and_covers_of_tracks_are_kept(self):
        cover = ROOT / "docs/report.png"
        self.ffmpeg("-i", "a.wav", "-attach", cover, "-metadata:s:t", "mimetype=image/png", "-metadata:s:a",
                    "ALBUM=Tones", "b.mka")
        self.copy("b.mka", "c.flac")
        flac = mutagen.File(self.folder / "c.flac")
        self.assertEqual((flac.tags.as_dict(), flac.pictures[0].data), ({"album": ["Tones"]}, cover.read_bytes()))
        self.ffmpeg("-i", "a.wav", "b.wma")
        wma = mutagen.File(self.folder / "b.wma")
        wma["WM/Engineer"] = ["One", "Two"]
        wma.save()
        self.copy("b.wma", "c.flac")
        self.assertCountEqual(mutagen.File(self.folder / "c.flac")["engineer"], ["One", "Two"])

    def test_a_large_cover_hides_no_audio_and_a_month_is_not_cut(self):
        self.ffmpeg("-i", "a.wav", "b.aac")
        tag = ID3()
        tag.add(APIC(mime="image/jpeg", type=3, data=b"\xff\xd8\xff" + bytes(1200000)))
        tag.save(self.folder / "b.aac", v2_version=3)
        self.copy("b.aac", "c.mp3", "--tag", "date=2024-03")
        self.assertEqual(str(ID3(self.folder / "c.mp3")["TDRC"]), "2024-03")

    def test_ambisonics_in_mp4_is_known(self):
        write_wav(self.folder / "scene.wav", np.stack([tone(500 * c, 0.1, 1) for c in (1, 2, 3, 4)], 1))
        self.ffmpeg("-i", "scene.wav", "b.mp4")
        data = bytearray((self.folder / "b.mp4").read_bytes())
        box, at = struct.pack(">I4sBBIBB5I", 36, b"SA3D", 0, 0, 1, 0, 0, 4, 0, 1, 2, 3), data.rindex(b"moov")
        for name in b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"mp4a":
            at = data.index(name, at)
            size, = struct.unpack_from(">I", data, at - 4)
            struct.pack_into(">I", data, at - 4, size + len(box))
        (self.folder / "b.mp4").write_bytes(data[:at - 4 + size] + box + data[at - 4 + size:])
        found = self.result("analyze", "b.mp4")
        self.assertEqual(found["warnings"], [])
        self.assertAlmostEqual(found["loudness_lufs"], -23.7, delta=0.2)  # W alone: -23.01 dB, and -0.69 in BS.1770
