"""--pick and --downmix."""
import json
import struct

import numpy as np

from support.ebur128 import loudness
from support.program import noise, tone, write_wav
from support.wav_parts import FileTest, chunk, fmt, needs_ffmpeg, pcm, riff

HALF = np.sqrt(0.5)


def caf(samples, tag):
    def part(name, body):
        return name + struct.pack(">q", len(body)) + body

    channels = samples.shape[1]
    return (b"caff\0\1\0\0" + part(b"desc", struct.pack(">d4s5I", 48000, b"lpcm", 1, 4 * channels, 1, channels, 32))
            + part(b"chan", struct.pack(">3I", tag << 16 | channels, 0, 0))
            + part(b"data", bytes(4) + samples.astype(">f4").tobytes()))


class Remixing(FileTest):
    def weights(self, channels, tag, *words):
        """What each channel adds to each of the output's, and the warnings."""
        said = self.copy(caf(np.eye(channels) / 4, tag), "out.wav", "--quiet", *words).stderr
        return 4 * self.output().T, said

    def test_loudspeakers_are_mixed_down_by_bs_775(self):
        stereo = np.array([[1, 0, HALF, 0, HALF, 0], [0, 1, HALF, 0, 0, HALF]])
        atmos = np.c_[stereo, stereo[:, 4:], stereo[:, 4:], stereo[:, 4:]]
        for tag, name, wanted in [(121, "stereo", stereo), (124, "stereo", stereo[:, [2, 0, 1, 4, 5, 3]]),
                                  (192, "stereo", atmos),
                                  (121, "mono", [[HALF, HALF, 1, 0, 0.5, 0.5]]), (101, "mono", [[HALF, HALF]]),
                                  (101, "stereo", np.eye(2)), (190, "mono", [[1, 0, 0, 0]]),
                                  (190, "stereo", [[HALF, HALF, 0, 0], [HALF, -HALF, 0, 0]])]:
            with self.subTest(tag=tag, name=name):
                found, said = self.weights(len(wanted[0]), tag, "--downmix", name)
                np.testing.assert_allclose(found, wanted, atol=1e-6)
                self.assertEqual(said, "")

    def test_what_is_not_known_is_said(self):
        found, said = self.weights(6, 147, "--downmix", "mono")
        np.testing.assert_allclose(found, np.ones((1, 6)), atol=1e-6)
        self.assertIn("microphones", said)
        self.assertIn("layout that is not known", self.weights(6, 999)[1])
        self.assertIn("takes them for 5.1", self.weights(6, 147, "--analyze")[1])

    def test_picked_channels_keep_their_samples_and_their_loudspeakers(self):
        for listed, rows in ("3", [2]), ("2,1", [1, 0]), ("1,1", [0, 0]), ("4-6,1", [3, 4, 5, 0]):
            np.testing.assert_array_equal(self.weights(6, 147, "--pick", listed)[0], np.eye(6)[rows])
        np.testing.assert_allclose(self.weights(6, 121, "--pick", "3,4,6", "--downmix", "stereo")[0],
                                   [[0, 0, HALF, 0, 0, 0], [0, 0, HALF, 0, 0, HALF]], atol=1e-6)
        for listed in "7", "0", "2-1", "left", "1,":
            self.assertIn("--pick", self.copy("in.wav", "out.wav", "--pick", listed, status=2).stderr)

    def test_the_bands_hear_all_channels_and_the_target_hears_the_mix(self):
        write_wav(self.folder / "a.wav", np.c_[tone(300, 0.5, 2), tone(700, 0.05, 2)], bits=16)
        preset = self.preset({"link": "none", "dynamics": {"threshold_db": -40, "ratio": "inf"}})
        result = self.result("process", "a.wav", "out.wav", "-p", preset, "--downmix", "mono", "--loudness", -14,
                             "--ceiling", -1,
                             "--rate", 32000, "--start", 0.5, "--duration", 1, "--stems", "stems", "--report",
                             "report.html")
        self.assertEqual((result["channels"], result["output"]["channels"], self.output().shape), (2, 1, (32000, 1)))
        spectrum = abs(np.fft.rfft(self.output()[:, 0]))
        self.assertAlmostEqual(spectrum[300] / spectrum[700], 1, delta=0.05)
        self.assertAlmostEqual(loudness((self.output(), 32000)), -14, delta=0.15)
        np.testing.assert_allclose(self.output("stems/listen/output.wav"), self.output(), atol=1e-4)

    def test_what_describes_the_old_channels_goes(self):
        source = riff(fmt(channels=2), chunk(b"chna", bytes(84)), chunk(b"data", pcm(noise(0.1, 0.1, 2))))
        self.assertIn("chna", self.copy(source, "out.wav", "--pick", 1).stderr)
        self.assertNotIn(b"chna", (self.folder / "out.wav").read_bytes())

    @needs_ffmpeg
    def test_a_type_that_cannot_hold_the_channels_names_the_option(self):
        for name, channels in ("b.mp3", 6), ("b.flac", 12), ("b.m4a", 12):
            self.assertIn("--downmix", self.copy(caf(noise(0.1, 0.2, channels), 192 if channels > 6 else 121), name,
                                                 status=1).stderr)
            done = self.copy("in.wav", name, "--downmix", "stereo", "--json")
            self.assertEqual(json.loads(done.stdout)["output"]["channels"], 2)

    @needs_ffmpeg
    def test_aac_keeps_each_loudspeaker(self):
        for tag, pitches in (124, [3, 1, 2, 5, 6, 4]), (189, range(1, 9)), (113, [1, 2, 3]):
            self.copy(caf(np.stack([tone(20 * pitch, 0.1, 1) for pitch in pitches], 1), tag), "b.m4a")
            spectra = abs(np.fft.rfft(self.decoded("b.m4a", len(pitches))[:48000], axis=0))
            self.assertEqual(list(spectra.argmax(0) // 20), sorted(pitches))
