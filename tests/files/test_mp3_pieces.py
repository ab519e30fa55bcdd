"""A long MP3 is encoded in pieces, side by side. Nothing in the file may tell."""
import struct

import numpy as np

from support.program import noise, tone, write_wav
from support.wav_parts import FileTest, needs_ffmpeg

PIECE = 400  # frames of MP3


def crc16(data):
    """CRC-16/ARC, which the LAME tag uses."""
    table = []
    for value in range(256):
        for _ in range(8):
            value = value >> 1 ^ (0xA001 if value & 1 else 0)
        table.append(value)
    crc = 0
    for byte in data:
        crc = crc >> 8 ^ table[(crc ^ byte) & 0xFF]
    return crc


def chord_and_ticks(seconds, rate, channels):
    """A joint between windows that do not match would leave aliasing in the chord. The ticks switch the windows."""
    chord = sum(tone(hz, 0.1, seconds, rate) for hz in (220, 554, 1319))[:, None] * np.linspace(1, 0.5, channels)
    time = np.arange(len(chord)) / rate
    ticks = noise(0.02, seconds, channels, rate) * np.exp(-(time % 0.093) / 0.002)[:, None]
    return chord + ticks


@needs_ffmpeg
class Pieces(FileTest):
    def encode(self, samples, rate, *words):
        write_wav(self.folder / "in.wav", samples, rate)
        self.copy("in.wav", "out.mp3", *words)
        return (self.folder / "out.mp3").read_bytes()

    def test_no_joint_adds_an_error_and_no_thread_count_changes_a_byte(self):
        for rate, channels, words in [(48000, 2, ["--bitrate", 192]), (44100, 1, []), (22050, 2, []),
                                      (16000, 1, ["--bitrate", 64])]:
            with self.subTest(rate=rate):
                frame = 1152 if rate >= 32000 else 576
                samples = chord_and_ticks(3.2 * PIECE * frame / rate, rate, channels)
                self.assertEqual(self.encode(samples, rate, "--threads", 1, *words),
                                 self.encode(samples, rate, "--threads", 3, *words))
                decoded = np.frombuffer(self.ffmpeg("-xerror", "-err_detect", "explode+bitstream+buffer", "-i",
                                                    "out.mp3", "-f", "f32le", "-"), "<f4").reshape(-1, channels)
                self.assertEqual(decoded.shape, samples.shape)
                gain = np.sum(decoded * samples) / np.sum(samples ** 2)
                frames = len(samples) // frame
                errors = ((decoded - gain * samples)[:frames * frame].reshape(frames, -1) ** 2).mean(axis=1)
                self.assertLess(errors[PIECE - 5:].max(), 2 * errors[5:PIECE - 5].max())

    def test_the_tag_is_true_of_the_whole_stream(self):
        samples = chord_and_ticks(25, 44100, 2)
        data = self.encode(samples, 44100)
        mark = data.index(b"Xing")
        start = mark - 36
        frames, size = struct.unpack_from(">II", data, mark + 8)
        packets = self.tool("ffprobe", "-v", "error", "-of", "default=nk=1:nw=1", "-show_entries", "packet=pos",
                            "out.mp3")
        places = [int(place) for place in packets.split()]
        self.assertEqual((frames, size), (len(places), len(data) - start))
        lame = mark + 120
        delay, padding = divmod(int.from_bytes(data[lame + 21:lame + 24], "big"), 4096)
        self.assertEqual(frames * 1152 - delay - padding, len(samples))
        self.assertEqual(struct.unpack_from(">IHH", data, lame + 28),
                         (size, crc16(data[places[0]:]), crc16(data[start:lame + 34])))
        for percent, entry in enumerate(data[mark + 16:mark + 116]):
            self.assertAlmostEqual(entry, 256 * (places[frames * percent // 100] - start) / size, delta=2)

    def test_lengths_around_the_end_of_a_piece(self):
        for frames in (PIECE * 576 + extra for extra in (-1, 0, 1, 16 * 576, 16 * 576 + 1, PIECE * 576 + 16 * 576)):
            with self.subTest(frames):
                self.encode(noise(0.1, frames / 16000, 1, 16000), 16000, "--threads", 2)
                self.assertEqual(len(self.decoded("out.mp3", 1)), frames)
