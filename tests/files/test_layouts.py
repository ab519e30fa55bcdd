"""One channel layout from reader to meter to writer. FFmpeg makes the files, and judges the outputs."""
import struct

import numpy as np

from support.program import chunks_of, tone
from support.wav_parts import B_FORMAT_GUID, FileTest, chunk, fmt, needs_ffmpeg, pcm, riff

# BS.1770 weights, in the order of WAV.
WEIGHTS = {"2.1": [1, 1, 0], "quad": [1, 1, 1.41, 1.41], "5.1(side)": [1, 1, 1, 0, 1.41, 1.41],
           "6.0": [1, 1, 1, 1, 1.41, 1.41], "7.1": [1, 1, 1, 0, 1, 1, 1.41, 1.41]}


def tones(count):
    """Channel c, from 1, holds a tone of 500 c Hz."""
    return np.stack([tone(500 * c, 0.1, 0.5) for c in range(1, count + 1)], 1)


def tones_in(audio):
    """0 for a channel that is nearly silent."""
    spectra = abs(np.fft.rfft(audio[4800:14400], axis=0)) / 4800
    return [round(column.argmax() / 100) if column.max() > 0.05 else 0 for column in spectra.T]


def wav(audio, **header):
    return riff(fmt(16, audio.shape[1], **header), chunk(b"data", pcm(audio)))


def caf(audio, layout):
    form = struct.pack(">d4s5I", 48000, b"lpcm", 0, 2 * audio.shape[1], 1, audio.shape[1], 16)
    parts = (b"desc", form), (b"chan", layout), (b"data", bytes(4) + pcm(audio, 2, ">"))
    return b"caff\0\1\0\0" + b"".join(name + struct.pack(">Q", len(body)) + body for name, body in parts)


@needs_ffmpeg
class Layouts(FileTest):
    def made(self, name, layout, audio, *words):
        self.ffmpeg("-f", "f32le", "-ar", 48000, "-channel_layout", layout, "-i", "-", *words, name,
                    input=audio.astype("<f4").tobytes())
        return name

    def mask(self):
        return struct.unpack_from("<I", dict(chunks_of(self.folder / "out.wav"))[b"fmt "], 20)[0]

    def opus_head(self, name):
        """The channels and the mapping family."""
        head = (self.folder / name).read_bytes().partition(b"OpusHead")[2]
        return head[1], head[10]

    def test_the_meter_weighs_each_loudspeaker(self):
        for layout, names in {"2.1": "flac caf", "quad": "flac ogg aiff", "7.1": "flac caf aiff ogg"}.items():
            levels = np.linspace(0.05, 0.2, len(WEIGHTS[layout]))
            # At 997 Hz, a full-scale sine in one front channel is -3.01 LUFS.
            expected = 10 * np.log10(np.dot(WEIGHTS[layout], levels ** 2) / 2)
            for extension in names.split():
                with self.subTest(layout=layout, extension=extension):
                    name = self.made(f"a.{extension}", layout, np.outer(tone(997, 1, 1), levels))
                    self.assertAlmostEqual(self.result("analyze", name)["loudness_lufs"], expected,
                                           delta=0.3 if extension == "ogg" else 0.05)

    def test_layouts_pass_through_the_types_that_hold_them(self):
        for layout, weights in WEIGHTS.items():
            with self.subTest(layout):
                source = self.made("a.flac", layout, tones(len(weights)))
                for target in "b.caf", "b.aiff", "b.flac", "b.wav":
                    self.assertNotIn("layout", self.copy(source, target).stderr)
                    self.assertEqual(self.probe(target)["streams"][0]["channel_layout"], layout, target)
                    source = target
                self.assertEqual(tones_in(self.output("b.wav")), list(range(1, len(weights) + 1)))

    def test_unlabelled_channels_stay_unlabelled_in_flac(self):
        self.copy(wav(tones(4)), "a.flac")
        self.copy("a.flac")
        self.assertEqual(self.mask(), 0)

    def test_apple_labels_in_another_order(self):
        named = struct.pack(">HHII", 123, 6, 0, 0)  # L C R Ls Rs LFE
        described = struct.pack(">III", 0, 0, 6) + b"".join(struct.pack(">I16x", n) for n in (1, 3, 2, 10, 11, 4))
        for layout in named, described:
            self.copy(caf(tones(6), layout), "a.aiff")
            self.assertEqual(tones_in(self.decoded("a.aiff", 6)), [1, 2, 3, 4, 5, 6])
            self.copy("a.aiff")
            self.assertEqual((tones_in(self.output()), self.mask()), ([1, 3, 2, 6, 4, 5], 0x60F))

    def test_opus_that_is_not_surround_is_neither_moved_nor_filtered(self):
        for count, layout, family in (6, "5.1", 255), (4, "4.0", 2):
            with self.subTest(family):
                self.made("a.opus", layout, tones(count), "-mapping_family", family)
                self.copy("a.opus", "b.opus")
                self.assertEqual(self.opus_head("b.opus"), (count, family))
                self.copy("b.opus")
                self.assertEqual(self.mask(), 0)
                for audio in self.output(), self.decoded("b.opus", count):
                    self.assertEqual(tones_in(audio), list(range(1, count + 1)))

    def test_a_layout_that_the_type_cannot_hold_is_named(self):
        source = self.made("a.wav", "6.0", tones(6))
        self.assertIn("FL FR FC BC SL SR", self.copy(source, "b.ogg", status=1).stderr)
        for target in "b.opus", "b.w64", "b.au":
            self.assertIn("cannot hold the layout FL FR FC BC SL SR", self.copy(source, target).stderr)
            self.assertEqual(tones_in(self.decoded(target, 6)), [1, 2, 3, 4, 5, 6])
        self.assertIn("for the layout FL FR FC", self.copy(self.made("a.wav", "2.1", tones(3)), "b.ogg").stderr)
        self.assertEqual(tones_in(self.decoded("b.ogg", 3)), [1, 2, 3])
        self.assertIn("only its bass", self.copy(wav(tones(6)), "b.ogg").stderr)
        self.assertIn("Ambisonic", self.copy(wav(tones(4), mask=0, guid=B_FORMAT_GUID), "b.flac").stderr)

    def test_a_target_is_met_by_the_weights_of_the_input_where_the_type_relabels_it(self):
        levels = np.array([0.1, 0.1, 0.0, 0.2])
        source = self.made("a.wav", "4.0", np.outer(tone(997, 1, 3), levels))  # FL FR FC BC, which all count once
        said = self.copy(source, "b.ogg", "--loudness", -20).stderr
        self.assertIn("will take the channels for the layout FL FR BL BR, and a meter may weigh them so", said)
        powers = np.mean(self.decoded("b.ogg", 4) ** 2, 0)
        self.assertAlmostEqual(10 * np.log10(powers.sum()), -20, delta=0.1)
        self.assertAlmostEqual(self.result("analyze", "b.ogg")["loudness_lufs"],
                               10 * np.log10(np.dot(WEIGHTS["quad"], powers)), delta=0.05)

    def test_aac_says_how_it_labels_channels_that_had_no_labels(self):
        self.assertIn("3 channels without labels; players will take the channels for the layout FL FR FC, and a meter "
                      "may weigh them so", self.copy(wav(tones(3)), "b.m4a").stderr)
        self.assertEqual(self.probe("b.m4a")["streams"][0]["channel_layout"], "3.0")
        self.assertEqual(tones_in(self.decoded("b.m4a", 3)), [1, 2, 3])

    def test_opus_without_a_rate_is_at_48_khz(self):
        self.copy(wav(tones(1)), "a.opus")
        content = bytearray((self.folder / "a.opus").read_bytes())
        content[22:26] = content[40:44] = bytes(4)  # the page's checksum, and the rate
        rest = 0
        for byte in content[:47]:
            rest ^= byte << 24
            for _ in range(8):
                rest = (rest << 1) ^ (0x104C11DB7 if rest >> 31 else 0)
        content[22:26] = struct.pack("<I", rest)
        (self.folder / "b.ogg").write_bytes(content)
        self.copy("b.ogg")
        self.assertEqual((len(self.output()), tones_in(self.output())), (24000, [1]))
        self.copy("b.ogg", "c.ogg")
        self.assertEqual(self.probe("c.ogg")["streams"][0]["codec_name"], "opus")
