"""A long MP3, Opus or AAC file is encoded in pieces, side by side. Nothing in the file may tell."""
import os
import shutil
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


def errors_by_frame(decoded, samples, frame):
    end = len(samples) // frame * frame
    gain = np.sum(decoded[:end] * samples[:end]) / np.sum(samples[:end] ** 2)
    return ((decoded[:end] - gain * samples[:end]).reshape(end // frame, -1) ** 2).mean(axis=1)


@needs_ffmpeg
class PiecesTest(FileTest):
    def encode(self, samples, rate, *words, **options):
        write_wav(self.folder / "in.wav", samples, rate)
        self.copy("in.wav", self.name, *words, **options)
        return (self.folder / self.name).read_bytes()


class Mp3(PiecesTest):
    name = "out.mp3"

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
                errors = errors_by_frame(decoded, samples, frame)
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


class Opus(PiecesTest):
    """A piece is 20 s long, and its encoder gets 4 s more."""
    name = "out.opus"

    def test_no_joint_adds_an_error_and_no_thread_count_changes_a_byte(self):
        for channels, bitrate in (2, 96), (1, 16):
            with self.subTest(bitrate):
                samples = chord_and_ticks(45, 48000, channels)
                self.assertEqual(self.encode(samples, 48000, "--threads", 1, "--bitrate", bitrate),
                                 self.encode(samples, 48000, "--threads", 3, "--bitrate", bitrate))
                decoded = self.decoded(self.name, channels)
                self.assertEqual(decoded.shape, samples.shape)
                errors = errors_by_frame(decoded, samples, 960)
                self.assertLess(errors[1000:-1].max(), 2 * errors[50:1000].max())

    def test_lengths_around_the_end_of_a_piece(self):
        for frames in 20 * 8000, 24 * 8000, 24 * 8000 + 1, 44 * 8000, 44 * 8000 + 1:
            with self.subTest(frames):
                self.encode(noise(0.1, frames / 8000, 1, 8000), 8000, "--threads", 2, "--bitrate", 6)
                self.assertEqual(len(self.decoded(self.name, 1)), 6 * frames)


class Aac(PiecesTest):
    """From 2048 frames on there are two pieces."""
    name = "out.m4a"
    SECONDS = 44.3

    def packets(self):
        listed = self.ffmpeg("-i", self.name, "-c", "copy", "-f", "framecrc", "-").decode()
        return [line.split(",")[1:6] for line in listed.splitlines() if not line.startswith("#")]

    def with_ffmpeg_that(self, line):
        """The environment for an ffmpeg that first runs this line of Bash."""
        folder = self.folder / "programs"
        folder.mkdir()
        (folder / "ffmpeg").write_text(f'#!/bin/bash\n{line}\nexec {shutil.which("ffmpeg")} "$@"\n')
        (folder / "ffmpeg").chmod(0o755)
        return {**os.environ, "PATH": f"{folder}:{os.environ['PATH']}"}

    def test_the_pieces_have_the_times_and_about_the_error_of_one_run(self):
        samples = chord_and_ticks(self.SECONDS, 48000, 2)
        cannot_time_frames = self.with_ffmpeg_that('[[ "$*" == *setts* ]] && exit 1')
        whole = self.encode(samples, 48000, "--bitrate", 96, env=cannot_time_frames)
        times = [packet[:3] for packet in self.packets()]
        plain = errors_by_frame(self.decoded(self.name), samples, 1024)
        pieces = self.encode(samples, 48000, "--bitrate", 96, "--threads", 2)
        self.assertNotEqual(pieces, whole)
        self.assertEqual([packet[:3] for packet in self.packets()], times)
        self.assertEqual(self.probe(self.name)["streams"][0]["duration_ts"], len(samples))
        errors = errors_by_frame(self.decoded(self.name), samples, 1024)
        self.assertLess(errors.mean(), 1.1 * plain.mean())
        self.assertLess(errors[1030:1060].max(), 2 * plain[500:].max())

    def test_lone_peaks_above_the_ceiling_are_coded_again_and_nothing_is_limited(self):
        slip = "asetnsamples=1024:0,volume=3:enable=eq(n\\,500)"
        slipping = self.with_ffmpeg_that(
            f'''[[ "$*" == *64000*adts* ]] && set -- "${{@:1:$#-1}}" -af '{slip}' "${{!#}}"''')
        samples = chord_and_ticks(self.SECONDS, 48000, 1)
        self.encode(samples, 48000, "--bitrate", 64, env=slipping)
        plain = self.packets()
        self.assertGreater(np.abs(self.decoded(self.name, 1)).max(), 0.8)
        self.assertEqual(self.encode(samples, 48000, "--bitrate", 64, "--ceiling", -6, "--threads", 1, env=slipping),
                         self.encode(samples, 48000, "--bitrate", 64, "--ceiling", -6, "--threads", 3, env=slipping))
        # The slip's error is 0.6. In the first second the encoder has not settled.
        self.assertLess(np.abs(self.decoded(self.name, 1)[:len(samples)] - samples)[48000:].max(), 0.1)
        self.assertIn(sum(a != b for a, b in zip(plain, self.packets(), strict=True)), range(4, 50))
