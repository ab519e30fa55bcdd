"""Builds WAV files byte by byte, sound or damaged, and runs them through a preset that changes nothing."""
import json
import shutil
import struct
import subprocess
import unittest

import numpy as np

from support.program import ProgramTest, read_wav

PLAIN_GUID = (0, 0x10, bytes.fromhex("800000aa00389b71"))
B_FORMAT_GUID = (0x0721, 0x11D3, bytes.fromhex("8644c8c1ca000000"))
needs_ffmpeg = unittest.skipUnless(shutil.which("ffmpeg"), "FFmpeg is not installed")
needs_sox = unittest.skipUnless(shutil.which("sox"), "SoX is not installed")


def chunk(name, body, size=None, order="<", pad=True):
    return name + struct.pack(order + "I", len(body) if size is None else size) + body + b"\0" * (pad and len(body) % 2)


def riff(*chunks, form=b"RIFF"):
    return chunk(form, b"WAVE" + b"".join(chunks), order=">" if form == b"RIFX" else "<", pad=False)


def fmt(bits=16, channels=2, tag=1, rate=48000, align=None, mask=None, valid=None, guid=PLAIN_GUID, order="<"):
    """Extensible if there is a `mask`."""
    align = channels * ((bits + 7) // 8) if align is None else align
    body = struct.pack(order + "HHIIHH", tag if mask is None else 0xFFFE, channels, rate, rate * align, align, bits)
    if mask is not None:
        body += struct.pack(order + "HHIIHH8s", 22, valid or bits, mask, tag, *guid)
    return chunk(b"fmt ", body, order=order)


def steps(bits=16, frames=101, channels=2):
    """Random samples that `bits` bits hold exactly, with both ends of the range."""
    top = 2 ** (bits - 1)
    whole = np.random.default_rng(bits).integers(-top, top, (frames, channels))
    whole.flat[:2] = -top, top - 1
    return whole / top


def pcm(samples, width=2, order="<"):
    if width == 1:
        return (samples * 128 + 128).astype(np.uint8).tobytes()
    top = (samples * 2.0 ** 63).astype("<i8").reshape(-1, 1).view(np.uint8)[:, 8 - width:]
    return (top if order == "<" else top[:, ::-1]).tobytes()


def plain_wav(samples):
    return riff(fmt(channels=samples.shape[1]), chunk(b"data", pcm(samples)))


def marked_wav(samples, *others):
    """With the point "One" at frame 480, the region "Two" from 2400 to 7200, and a loop from 4800 to 9600."""
    cues = b"".join(struct.pack("<II4sIII", n, frame, b"data", 0, 0, frame) for n, frame in ((1, 480), (2, 2400)))
    labels = (chunk(b"labl", b"\1\0\0\0One\0") + chunk(b"labl", b"\2\0\0\0Two\0")
              + chunk(b"ltxt", struct.pack("<II4s8x", 2, 4800, b"rgn ")))
    sampler = struct.pack("<9I", 0, 0, 20833, 57, 0, 0, 0, 1, 0) + struct.pack("<6I", 7, 0, 4800, 9599, 0, 0)
    return riff(fmt(channels=samples.shape[1]), *others, chunk(b"data", pcm(samples)),
                chunk(b"cue ", struct.pack("<I", 2) + cues), chunk(b"LIST", b"adtl" + labels), chunk(b"smpl", sampler))


class FileTest(ProgramTest):
    def copy(self, source, target="out.wav", *words, **options):
        """`source` is a name, or the bytes of a file."""
        if isinstance(source, bytes):
            (self.folder / "in.wav").write_bytes(source)
            source = "in.wav"
        return self.bandpress("process", source, target, "-p", self.preset({}, "empty.json"), "--overwrite",
                              "--dither", "none", *words, **options)

    def assert_reads(self, source, samples, warning=None):
        messages = self.copy(source, "out.wav", "--encoding", "float32", "--quiet").stderr
        np.testing.assert_array_equal(self.output(), samples)
        if warning:
            self.assertIn(warning, messages)
        else:
            self.assertEqual(messages, "")

    def assert_refuses(self, source, cause):
        self.assertIn(cause, self.copy(source, status=1).stderr)
        self.assertFalse((self.folder / "out.wav").exists())

    def output(self, name="out.wav"):
        return read_wav(self.folder / name)[0]

    def tool(self, *words, **options):
        return subprocess.run(list(map(str, words)), cwd=self.folder, capture_output=True, check=True, **options).stdout

    def ffmpeg(self, *words, **options):
        return self.tool("ffmpeg", "-v", "error", "-y", *words, **options)

    def probe(self, name):
        """What FFmpeg says of the file: its format, streams and chapters."""
        return json.loads(self.tool("ffprobe", "-of", "json", "-show_format", "-show_streams", "-show_chapters", name))

    def decoded(self, name, channels=2, **options):
        """As FFmpeg reads the file."""
        return np.frombuffer(self.ffmpeg("-i", name, "-f", "f32le", "-", **options), "<f4").reshape(-1, channels)
