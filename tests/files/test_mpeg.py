"""MP3 and MP2 as people have them: without a length, joined, cut off or inside WAV. FFmpeg is the judge."""
import json

import numpy as np

from support.program import noise, rms_db, write_wav
from support.wav_parts import FileTest, needs_ffmpeg

FRAME = 1152


@needs_ffmpeg
class Mpeg(FileTest):
    def encoded(self, name, *words):
        """Noise, then silence: at a variable rate, the first frames say nothing about the length."""
        write_wav(self.folder / "burst.wav", np.pad(noise(0.3, 0.5, 2), ((0, 96000), (0, 0))))
        self.ffmpeg("-i", "burst.wav", *words, name)
        return (self.folder / name).read_bytes()

    def messages(self, source):
        return self.copy(source, "out.wav", "--encoding", "float32", "--quiet").stderr

    def test_every_frame_is_read(self):
        for name, *words in [("plain.mp3",), ("no-length.mp3", "-q:a", 2, "-write_xing", 0),
                             ("mp3.wav", "-c:a", "libmp3lame", "-q:a", 2), ("mp2.wav", "-c:a", "mp2"), ("plain.mp2",)]:
            with self.subTest(name):
                self.encoded(name, *words)
                self.assertEqual(self.messages(name), "")
                self.assertEqual(self.output().shape, self.decoded(name).shape)
                self.assertLess(rms_db(self.output() - self.decoded(name)), -80)

    def test_joined_files_are_read_whole(self):
        one = self.encoded("one.mp3", "-metadata", "title=One", "-write_id3v1", 1)
        self.assertEqual(self.messages(one + one), "")
        # The second file's header frame, delay and padding are heard as silence.
        self.assertAlmostEqual(len(self.output()), 2 * 120000 + 2 * FRAME, delta=2 * FRAME)
        self.assertAlmostEqual(np.sum(self.output() ** 2) / np.sum(self.decoded("one.mp3") ** 2), 2, delta=0.001)

    def test_what_is_left_out_draws_a_warning(self):
        whole, unmeasured = self.encoded("a.mp3"), self.encoded("b.mp3", "-write_xing", 0)
        other = self.encoded("c.mp3", "-ar", 44100)
        frame_bytes = FRAME * 128000 // 8 // 48000
        for source, cause in [(whole[:-10 * frame_bytes], "of 120000 frames"), (unmeasured[:-100], "cut off"),
                              (unmeasured[:9000] + b"x" * 2000 + unmeasured[11000:], "damaged"),
                              (whole + other, "changes its rate")]:
            with self.subTest(cause):
                self.assertIn(cause, self.messages(source))
                self.assertGreater(len(self.output()), 100000)

    def test_padding_after_the_tag_is_skipped(self):
        bare = self.encoded("bare.mp3", "-id3v2_version", 0)
        self.assertEqual(self.messages(b"ID3\3\0\0\0\0\0\x10" + bytes(500) + bare), "")
        self.assertEqual(len(self.output()), 120000)

    def test_the_old_tag_at_the_end_is_carried(self):
        tag = b"TAG" + b"Title".ljust(124, b"\0") + bytes([8])
        self.assertEqual(self.messages(self.encoded("bare.mp3", "-id3v2_version", 0) + tag), "")
        self.assertEqual(json.loads(self.tool("ffprobe", "-of", "json", "-show_format", "out.wav"))["format"]["tags"],
                         {"title": "Title", "genre": "Jazz"})

    def test_a_single_sample_keeps_its_length(self):
        write_wav(self.folder / "one.wav", [0.5])
        self.copy("one.wav", "one.mp3")
        self.assertEqual(self.messages("one.mp3"), "")
        self.assertEqual(len(self.output()), 1)

    def test_what_only_starts_like_mpeg_is_refused(self):
        self.assert_refuses("\ufeffa text in UTF-16".encode("utf-16-le"), "is not audio")

    def test_a_start_inside_a_frame(self):
        whole = self.encoded("whole.mp3", "-write_xing", 0, "-id3v2_version", 0)
        frame_bytes = FRAME * 128000 // 8 // 48000
        frames = len(whole) // frame_bytes
        for start in b"", b"\xff\xfb\x10\x00", b"ID3\3\0\0\0\0\0\x10" + bytes(16):
            with self.subTest(start):
                self.assertIn("starts inside a frame", self.messages(start + whole[1001:]))
                self.assertEqual(len(self.output()), (frames - 3) * FRAME)
