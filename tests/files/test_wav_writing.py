"""Metadata, channel layouts, rounding and dither in WAV output."""
import struct

import numpy as np

from support.program import chunks_of, write_wav
from support.wav_parts import B_FORMAT_GUID, FileTest, chunk, fmt, pcm, riff, steps

DATA = chunk(b"data", pcm(steps()))


class Metadata(FileTest):
    def written(self):
        return chunks_of(self.folder / "out.wav")

    def test_chunks_keep_their_bytes_and_their_order(self):
        before = [(b"bext", b"\1" * 346 + b"\1\0" + b"\2" * 255), (b"chna", bytes(44)), (b"LIST", b"INFOINAM\2\0\0\0a\0")]
        after = [(b"cue ", bytes(28)), (b"LIST", b"adtllabl\6\0\0\0\1\0\0\0a\0"), (b"smpl", bytes(60)),
                 (b"axml", np.random.default_rng(1).bytes(3_000_001))] + [(b"x%03d" % n, b"y" * n) for n in range(100)]
        self.copy(riff(fmt(), *(chunk(*c) for c in before), DATA, *(chunk(*c) for c in after)))
        self.assertTrue(self.written()[1:] == before + [(b"data", DATA[8:])] + after)
        content = (self.folder / "out.wav").read_bytes()
        self.assertEqual(struct.unpack_from("<I", content, 4)[0], len(content) - 8)

    def test_odd_audio_is_padded_before_the_next_chunk(self):
        audio = pcm(steps(8, 3, 1), 1)
        self.copy(riff(fmt(8, 1), chunk(b"data", audio, pad=False), chunk(b"id3 ", b"tags")))
        self.assertEqual(self.written()[1:], [(b"data", audio), (b"id3 ", b"tags")])

    def test_peaks_and_overviews_are_dropped(self):
        self.copy(riff(fmt(), *(chunk(name, bytes(24)) for name in (b"PEAK", b"levl", b"DGDA", b"LGWV", b"MD5 ")), DATA))
        self.assertEqual([name for name, _ in self.written()], [b"fmt ", b"data"])

    def test_bext_loudness_becomes_unmeasured(self):
        start, end = b"\1" * 346 + b"\2\0" + b"\3" * 64, bytes(180) + b"A=PCM\r\n"
        self.copy(riff(chunk(b"bext", start + struct.pack("<5h", -2300, 500, -100, -1800, -2000) + end), fmt(), DATA))
        self.assertEqual(dict(self.written())[b"bext"], start + b"\xff\x7f" * 5 + end)

    def test_the_mask_and_the_b_format_flag_are_kept(self):
        for header in fmt(16, 4, mask=0), fmt(16, 4, mask=0x33), fmt(16, 4, mask=0, guid=B_FORMAT_GUID), fmt(mask=0x30):
            self.copy(riff(header, chunk(b"data", bytes(80))))
            self.assertEqual(self.written()[0], (b"fmt ", header[8:]))

    def test_unlabelled_channels_stay_unlabelled(self):
        self.copy(riff(fmt(16, 6), chunk(b"data", bytes(120))))
        self.assertEqual(self.written()[0][1], fmt(16, 6, mask=0)[8:])

    def test_rifx_stays_rifx_only_for_its_chunks(self):
        parts = fmt(24, order=">"), chunk(b"data", pcm(steps(24), 3, ">"), order=">")
        self.copy(riff(*parts, form=b"RIFX"))
        np.testing.assert_array_equal(self.output(), steps(24))
        marked = riff(*parts, chunk(b"cue ", bytes(range(28)), order=">"), form=b"RIFX")
        self.copy(marked)
        self.assertEqual((self.folder / "out.wav").read_bytes(), marked)


class Rounding(FileTest):
    def convert(self, samples, *words):
        """Returns the output in steps of 16 bits, and the messages."""
        write_wav(self.folder / "in.wav", samples)
        done = self.bandpress("process", "in.wav", "out.wav", "-p", self.preset({}), "--overwrite", *words)
        return self.output()[:, 0] * 32768, done.stderr

    def test_overs_are_clamped_and_counted(self):
        out, messages = self.convert([4, -4, 1.5, 0.6 / 32768, -0.6 / 32768], "--encoding", "pcm16", "--dither", "none")
        np.testing.assert_array_equal(out, [32767, -32768, 32767, 1, -1])
        self.assertIn("3 samples were clipped", messages)

    def test_dither_keeps_what_lies_between_steps(self):
        out, _ = self.convert(np.full(200000, 0.25 / 32768), "--encoding", "pcm16")
        self.assertAlmostEqual(out.mean(), 0.25, delta=0.005)
        self.assertAlmostEqual(out.var(), 1 / 6 + 1 / 12, delta=0.005)

    def test_automatic_dither_spares_silence_and_24_bits(self):
        self.assertFalse(self.convert(np.zeros(1000), "--encoding", "pcm16")[0].any())
        self.assertTrue(self.convert(np.zeros(1000), "--encoding", "pcm16", "--dither", "tpdf")[0].any())
        self.assertTrue((self.convert(np.full(1000, 0.5), "--encoding", "pcm24")[0] == 16384).all())

    def test_float64(self):
        np.testing.assert_array_equal(self.convert([4, -0.25], "--encoding", "float64")[0], [131072, -8192])
        self.assertEqual(dict(chunks_of(self.folder / "out.wav"))[b"fmt "][:16], fmt(64, 1, 3)[8:])
