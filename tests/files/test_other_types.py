"""FLAC, AIFF, CAF, W64, AU, Ogg and MP3, judged by FFmpeg."""
import json
import time

import numpy as np

from support.program import chunks_of, rms_db, tone, write_wav
from support.wav_parts import FileTest, chunk, fmt, needs_ffmpeg, needs_sox, pcm, plain_wav, riff, steps

LOSSLESS = "flac", "aiff", "caf", "w64", "au"
LOSSY = "ogg", "opus", "mp3"


@needs_ffmpeg
class OtherTypes(FileTest):
    def test_lossless_types_hold_every_sample(self):
        for extension in LOSSLESS:
            for width in 1, 2, 3:
                with self.subTest(extension=extension, width=width):
                    audio = steps(8 * width, 20000)
                    self.copy(riff(fmt(8 * width), chunk(b"data", pcm(audio, width))), f"x.{extension}")
                    self.assert_reads(f"x.{extension}", audio)
            np.testing.assert_array_equal(self.decoded(f"x.{extension}"), audio)

    def test_the_byte_that_pads_odd_audio_is_no_frame(self):
        for extension in LOSSLESS:
            for width in 1, 3:
                with self.subTest(extension=extension, width=width):
                    audio = steps(8 * width, 1001, channels=1)
                    self.copy(riff(fmt(8 * width, channels=1), chunk(b"data", pcm(audio, width))), f"x.{extension}")
                    self.assert_reads(f"x.{extension}", audio)
                    np.testing.assert_array_equal(self.decoded(f"x.{extension}", 1), audio)

    def test_floats_that_are_fewer_than_a_peak_chunk_keep_their_length(self):
        for extension in "aiff", "caf", "w64", "au":
            for frames in 0, 1:
                with self.subTest(extension=extension, frames=frames):
                    write_wav(self.folder / "in.wav", np.full((frames, 2), 0.25))
                    self.copy("in.wav", f"x.{extension}", "--encoding", "float32")
                    self.copy(f"x.{extension}")
                    np.testing.assert_array_equal(self.output(), np.full((frames, 2), 0.25))

    def test_every_encoding_that_ffmpeg_writes_is_read_right(self):
        write_wav(self.folder / "source.wav", steps(24, 4000))
        little = ["pcm_s16le", "pcm_s24le", "pcm_s32le", "pcm_f32le", "pcm_f64le"]
        big = [codec.replace("le", "be") for codec in little]
        for extension, codecs in {"w64": little, "caf": little + big, "aiff": big + ["pcm_s16le"], "au": big}.items():
            for codec in codecs + ["pcm_mulaw"]:
                with self.subTest(extension=extension, codec=codec):
                    self.ffmpeg("-i", "source.wav", "-c:a", codec, f"x.{extension}")
                    self.assert_reads(f"x.{extension}", self.decoded(f"x.{extension}"))

    def test_flac_of_12_20_and_32_bits(self):
        def with_checksum(data, bits, polynomial):
            rest = 0
            for byte in data:
                rest ^= byte << (bits - 8)
                for _ in range(8):
                    rest = (rest << 1) ^ (polynomial if rest >> (bits - 1) else 0)
            return data + rest.to_bytes(bits // 8, "big")

        for bits, code in (12, 2), (20, 5), (32, 7):
            with self.subTest(bits):
                # One frame of 16 mono samples, stored verbatim.
                audio = steps(min(bits, 24), 16, 1)
                digits = "".join(format(int(x * 2 ** (bits - 1)) % 2 ** bits, f"0{bits}b") for x in audio[:, 0])
                info = b"\0\x10" * 2 + bytes(6) + (48000 << 44 | (bits - 1) << 36 | 16).to_bytes(8, "big") + bytes(16)
                header = with_checksum(bytes([0xFF, 0xF8, 0x6A, code << 1, 0, 15]), 8, 0x107)
                frame = with_checksum(header + b"\2" + int(digits, 2).to_bytes(2 * bits, "big"), 16, 0x18005)
                self.assert_reads(b"fLaC\x80\0\0\x22" + info + frame, audio)

    @needs_sox
    def test_soxs_repeated_w64_headers_are_not_audio(self):
        self.copy("-", input=self.tool("sox", "-t", "wav", "-", "-t", "w64", "-", input=plain_wav(steps())))
        np.testing.assert_array_equal(self.output(), steps())

    @needs_sox
    def test_voc_is_read_in_one_block_and_in_several(self):
        source = plain_wav(steps(frames=9000))
        self.ffmpeg("-i", "-", "-c:a", "pcm_s16le", "several.voc", input=source)
        self.assert_reads("several.voc", steps(frames=9000))
        self.tool("sox", "-t", "wav", "-", "one.voc", input=source)
        self.assert_reads("one.voc", steps(frames=9000))

    def test_lengths_of_zero_and_one(self):
        for extension in LOSSLESS + ("ogg",):
            for frames in 0, 1:
                with self.subTest(extension=extension, frames=frames):
                    self.copy(plain_wav(steps()[:frames]), f"x.{extension}")
                    self.copy(f"x.{extension}")
                    self.assertEqual(len(self.output()), frames)

    def test_lossy_types_keep_length_and_alignment(self):
        audio = tone(440, 0.5, 0.5) * np.hanning(24000)
        write_wav(self.folder / "tone.wav", audio)
        for extension in LOSSY:
            with self.subTest(extension):
                self.copy("tone.wav", f"x.{extension}")
                self.assertNotIn("warning", self.copy(f"x.{extension}").stderr)
                # A slip of one sample would leave a difference of -24.8 dB.
                self.assertLess(rms_db(self.output()[:, 0] - audio) - rms_db(audio), -28)

    def test_bytes_do_not_depend_on_the_clock(self):
        write_wav(self.folder / "tone.wav", tone(440, 0.5, 0.2))
        for run in "ab":
            time.sleep(1.1 * (run == "b"))
            for extension in LOSSLESS + LOSSY + ("wav",):
                self.copy("tone.wav", f"{run}.{extension}")
        for first in self.folder.glob("a.*"):
            self.assertTrue(first.read_bytes() == first.with_stem("b").read_bytes(), first.name)

    def test_what_a_type_cannot_hold(self):
        write_wav(self.folder / "float.wav", steps(24), 44100)
        self.assertIn("written as pcm24", self.copy("float.wav", "x.FLAC").stderr)
        self.assertIn("cannot hold float32", self.copy("float.wav", "y.flac", "--encoding", "float32", status=2).stderr)
        self.assertIn("9 channels", self.copy(plain_wav(steps(channels=9)), "y.flac", status=1).stderr)
        self.assertIn(".flac", self.copy("float.wav", "y.xyz", status=2).stderr)
        self.assertEqual(list(self.folder.glob("y.*")) + list(self.folder.glob(".*")), [])

    def test_tags_travel_between_types(self):
        tags = {"title": "Ünïcode 音", "artist": "A", "album": "B", "date": "2001", "track": "7", "genre": "Jazz"}
        write_wav(self.folder / "tone.wav", tone(440, 0.5, 0.2))
        self.ffmpeg("-i", "tone.wav", *(w for tag in tags.items() for w in ("-metadata", "=".join(tag))), "x.wav")
        self.ffmpeg("-i", "x.wav", "-write_id3v2", 1, "id3.aiff")
        self.ffmpeg("-i", "x.wav", "-id3v2_version", 3, "id3.mp3")
        (self.folder / "id3.wav").write_bytes(plain_wav(steps()) + chunk(b"id3 ", (self.folder / "id3.mp3").read_bytes()))
        for source, target in [("x.wav", "x.flac"), ("x.flac", "x.ogg"), ("x.ogg", "y.wav"), ("y.wav", "x.mp3"),
                               ("x.mp3", "a.flac"), ("id3.mp3", "b.flac"), ("id3.aiff", "c.flac"), ("id3.wav", "d.flac")]:
            self.copy(source, target)
            found = json.loads(self.tool("ffprobe", "-of", "json", "-show_format", "-show_streams", target))
            found = {**found["format"].get("tags", {}), **found["streams"][0].get("tags", {})}
            self.assertLessEqual(tags.items(), {key.lower(): text for key, text in found.items()}.items(), target)

    def test_surround_channels_reach_their_loudspeakers_in_ogg(self):
        levels = 0.5 ** np.arange(1, 7)
        self.copy(riff(fmt(16, 6, mask=0x3F), chunk(b"data", pcm(np.outer(tone(60, 1, 0.5), levels)))), "x.ogg")
        self.copy("x.ogg")
        for audio in self.decoded("x.ogg", 6), self.output():
            np.testing.assert_array_equal(np.round(-np.log2(audio.std(axis=0) * 2 ** 0.5)), np.arange(1, 7))
        self.assertEqual(dict(chunks_of(self.folder / "out.wav"))[b"fmt "][20:24], b"\x3f\0\0\0")

    def test_cut_off_files_give_what_is_there_and_a_warning(self):
        audio = steps(frames=40000)
        for extension in LOSSLESS:
            with self.subTest(extension):
                self.copy(plain_wav(audio), f"x.{extension}")
                path = self.folder / f"x.{extension}"
                path.write_bytes(path.read_bytes()[:100000])
                self.assertIn("cut off", self.copy(path.name).stderr)
                self.assertGreater(len(self.output()), 20000)
                np.testing.assert_array_equal(self.output(), audio[:len(self.output())])

    def test_cut_off_and_chained_ogg_draw_a_warning(self):
        for name in "x.ogg", "x.opus":
            self.copy(plain_wav(steps(frames=150000) / 4), name)
            whole = (self.folder / name).read_bytes()
            self.assertEqual(self.copy(whole, "out.wav", "--encoding", "float32", "--quiet").stderr, "")
            self.assertIn("cut off", self.copy(whole[:-100]).stderr)
            self.copy(plain_wav(steps(frames=9000)[:, :1] / 4), name)
            self.assertIn("several Ogg streams", self.copy(whole + (self.folder / name).read_bytes()).stderr)

    def test_streams_of_unknown_length(self):
        for kind in "flac", "caf", "aiff", "au", "w64":
            with self.subTest(kind):
                stream = self.ffmpeg("-i", "-", "-f", kind, "-", input=plain_wav(steps()))
                self.assertEqual(self.copy("-", "out.wav", "--quiet", input=stream).stderr, "")
                np.testing.assert_array_equal(self.output(), steps())
