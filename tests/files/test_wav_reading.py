"""Every form of WAV gives its samples, or a refusal that names the cause."""
import struct

import numpy as np

from support.program import chunks_of
from support.wav_parts import FileTest, chunk, fmt, needs_ffmpeg, needs_sox, pcm, plain_wav, riff, steps

AUDIO = steps()
DATA = pcm(AUDIO)


class SoundFiles(FileTest):
    def test_integers_of_every_width_and_byte_order(self):
        for form, order in (b"RIFF", "<"), (b"RIFX", ">"):
            for bits in 8, 12, 16, 20, 24, 32, 40, 64:
                for mask in None, 3:
                    with self.subTest(form=form, bits=bits, mask=mask):
                        audio = steps(min(bits, 24))
                        data = chunk(b"data", pcm(audio, (bits + 7) // 8, order), order=order)
                        self.assert_reads(riff(fmt(bits, mask=mask, order=order), data, form=form), audio)

    def test_floats_keep_their_overs(self):
        for form, order in (b"RIFF", "<"), (b"RIFX", ">"):
            for bits in 32, 64:
                data = chunk(b"data", (4 * AUDIO).astype(f"{order}f{bits // 8}").tobytes(), order=order)
                self.assert_reads(riff(fmt(bits, tag=3, order=order), data, form=form), 4 * AUDIO)

    def test_the_encoding_is_kept_and_the_bytes_return(self):
        for width in 1, 2, 3, 4:
            for channels in 1, 2, 7:
                data = pcm(steps(min(8 * width, 24), 40001, channels), width)
                self.copy(riff(fmt(8 * width, channels), chunk(b"data", data)))
                self.assertTrue(dict(chunks_of(self.folder / "out.wav"))[b"data"] == data, (width, channels))

    def test_the_most_channels(self):
        self.assert_reads(plain_wav(steps(channels=1024)), steps(channels=1024))

    def test_rf64_and_bw64_take_their_length_from_ds64(self):
        ds64 = chunk(b"ds64", struct.pack("<QQQI", 0, len(DATA), len(AUDIO), 0))
        for form in b"RF64", b"BW64":
            parts = ds64, fmt(), chunk(b"odd ", b"x"), chunk(b"data", DATA, 0xFFFFFFFF), chunk(b"axml", b"<a/>")
            self.assert_reads(riff(*parts, form=form), AUDIO)

    def test_the_format_may_follow_the_audio(self):
        self.assert_reads(riff(chunk(b"data", DATA), fmt()), AUDIO)

    def test_pad_bytes_may_be_missing_or_not_zero(self):
        for pad in b"", b" ", b"\xff":
            self.assert_reads(riff(fmt(), chunk(b"note", b"odd", pad=False) + pad, chunk(b"data", DATA)), AUDIO)

    def test_chunks_after_empty_data_are_not_audio(self):
        self.assert_reads(riff(fmt(), chunk(b"data", b""), chunk(b"regn", bytes(92))), np.zeros((0, 2)),
                          "holds no audio")


class DamagedFiles(FileTest):
    def test_a_size_of_zero(self):
        self.assert_reads(riff(fmt(), chunk(b"data", DATA, 0)), AUDIO, "not finished")

    def test_a_placeholder_for_the_size(self):
        for size in 0xFFFFFFFF, 0x7FFFFFFF, 0x7FFFF000:
            self.assert_reads(riff(fmt(), chunk(b"data", DATA, size)), AUDIO, "does not give its length")

    def test_cut_off_inside_a_frame(self):
        self.assert_reads(plain_wav(AUDIO)[:-5], AUDIO[:-2], "cut off")

    def test_cut_off_inside_the_metadata(self):
        self.assert_reads(riff(fmt(), chunk(b"data", DATA), chunk(b"iXML", bytes(99)))[:-50], AUDIO, "left out")

    def test_audio_past_the_declared_size_is_reported(self):
        self.assert_reads(riff(fmt(), chunk(b"data", DATA, 40)), AUDIO[:10], "364 bytes")

    def test_24_bits_in_4_bytes(self):
        audio = steps(24)
        low = (audio * 2 ** 23).astype("<i4")
        for header in fmt(24, align=8), fmt(32, mask=3, valid=24):
            for data in low, low & 0xFFFFFF:
                self.assert_reads(riff(header, chunk(b"data", data.tobytes())), audio, "low three")
        self.assert_reads(riff(fmt(24, align=8), chunk(b"data", pcm(audio, 4))), audio, "high three")

    def test_quiet_standard_24_in_32_is_not_taken_for_low_aligned(self):
        quiet = steps(8) / 2 ** 16
        self.assert_reads(riff(fmt(32, mask=3, valid=24), chunk(b"data", pcm(quiet, 4))), quiet)

    def test_a_block_size_that_is_too_small(self):
        self.assert_reads(riff(fmt(align=2), chunk(b"data", DATA)), AUDIO, "block size")

    def test_refusals_name_the_cause(self):
        data = chunk(b"data", DATA)
        for cause, content in {
            "is empty": b"",
            "not audio": b"Dear reader, this is a letter.",
            "no data chunk": riff(fmt()),
            "no whole fmt chunk": riff(data),
            "no channels": riff(fmt(channels=0), data),
            "1025 channels": riff(fmt(channels=1025), data),
            "rate of 0 Hz": riff(fmt(rate=0), data),
            "rate of 768001 Hz": riff(fmt(rate=768001), data),
            "16-bit float": riff(fmt(tag=3), data),
            "block size of 8": riff(fmt(align=8), data),
            "something else": riff(fmt(24, align=8), data),
            "AC-3": riff(fmt(tag=0x2000), data),
            "format 0x1234": riff(fmt(tag=0x1234), data),
            "sub-format": riff(fmt(mask=3, guid=(1, 2, b"whatever")), data),
            "65536 chunks": riff(fmt(), chunk(b"many", b"") * 65536, data),
        }.items():
            with self.subTest(cause):
                self.assert_refuses(content, cause)

    def test_a_folder_and_a_missing_file(self):
        self.assert_refuses(".", "is a folder")
        self.assert_refuses("absent.wav", "absent.wav")


class CompressedFiles(FileTest):
    def setUp(self):
        super().setUp()
        (self.folder / "plain.wav").write_bytes(plain_wav(steps(frames=3001, channels=1) / 4))

    @needs_sox
    def test_each_codec_gives_its_samples_without_padding(self):
        for codec in "u-law", "a-law", "ima-adpcm", "ms-adpcm", "gsm-full-rate":
            with self.subTest(codec):
                self.tool("sox", "plain.wav", "-e", codec, "coded.wav")
                expected = np.frombuffer(self.tool("sox", "coded.wav", "-t", "f32", "-"), "<f4")[:3001]
                self.assertIn("written as pcm16", self.copy("coded.wav").stderr)
                np.testing.assert_array_equal(self.output()[:, 0], expected)

    @needs_sox
    def test_a_fact_chunk_that_is_far_off_is_ignored(self):
        self.tool("sox", "plain.wav", "-e", "ima-adpcm", "coded.wav")
        parts = dict(chunks_of(self.folder / "coded.wav"))
        self.copy(riff(*(chunk(*part) for part in {**parts, b"fact": struct.pack("<I", 1500)}.items())))
        self.assertEqual(len(self.output()), 6 * 505)

    @needs_ffmpeg
    def test_streamed_compressed_audio(self):
        streamed = self.ffmpeg("-i", "plain.wav", "-c:a", "pcm_mulaw", "-f", "wav", "-")
        self.assert_reads(streamed, self.decoded("-", 1, input=streamed), "does not give its length")
