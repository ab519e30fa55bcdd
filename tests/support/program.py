"""Runs the built program in a scratch folder, and reads and writes plain WAV files without its help."""
import json
import os
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("BANDPRESS", str(ROOT / "build" / "bandpress"))
CORPUS = Path(os.environ["BANDPRESS_CORPUS"]) if os.environ.get("BANDPRESS_CORPUS") else None
needs_corpus = unittest.skipUnless(CORPUS, "BANDPRESS_CORPUS is not set")


def tone(hz, amplitude, seconds, rate=48000):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)


def noise(amplitude, seconds, channels=1, rate=48000, seed=1):
    return np.random.default_rng(seed).uniform(-amplitude, amplitude, (round(seconds * rate), channels))


def rms_db(samples):
    return 10 * np.log10(np.mean(np.square(samples)) + 1e-60)


def write_wav(path, samples, rate=48000, bits=None):
    """Float32 unless `bits` is 16 or 24. `samples` is (frames,) or (frames, channels)."""
    samples = np.asarray(samples)
    channels = 1 if samples.ndim == 1 else samples.shape[1]
    if bits:
        whole = np.round(samples * 2 ** (bits - 1)).astype("<i4").ravel()
        data = whole.view(np.uint8).reshape(-1, 4)[:, :bits // 8].tobytes()
    else:
        data = samples.astype("<f4").tobytes()
    align = channels * (bits or 32) // 8
    form = struct.pack("<HHIIHH", 1 if bits else 3, channels, rate, rate * align, align, bits or 32)
    body = b"WAVEfmt " + struct.pack("<I", 16) + form + b"data" + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)
    Path(path).write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    return path


def chunks_of(path):
    """The (id, bytes) of each chunk of a well-formed RIFF file."""
    data, at, chunks = Path(path).read_bytes(), 12, []
    while at + 8 <= len(data):
        size, = struct.unpack_from("<I", data, at + 4)
        chunks.append((data[at:at + 4], data[at + 8:at + 8 + size]))
        at += 8 + size + size % 2
    return chunks


def read_wav(path):
    """Returns (frames, channels) doubles and the rate."""
    chunks = dict(chunks_of(path))
    tag, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunks[b"fmt "])
    if tag == 0xFFFE:
        tag, = struct.unpack_from("<H", chunks[b"fmt "], 24)
    if tag == 3:
        samples = np.frombuffer(chunks[b"data"], f"<f{bits // 8}").astype(float)
    elif bits == 8:
        samples = np.frombuffer(chunks[b"data"], np.uint8) / 128 - 1
    else:
        raw = np.frombuffer(chunks[b"data"], np.uint8).reshape(-1, bits // 8)
        samples = np.pad(raw, ((0, 0), (4 - bits // 8, 0))).copy().view("<i4").ravel() / 2.0 ** 31
    return samples.reshape(-1, channels), rate


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def bandpress(self, *words, status=0, **options):
        done = subprocess.run([PROGRAM, *map(str, words)], cwd=self.folder, capture_output=True, timeout=300, **options)
        done.stderr = done.stderr.decode(errors="replace")
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def result(self, *words):
        return json.loads(self.bandpress(*words, "--json").stdout)

    def preset(self, content, name="preset.json"):
        (self.folder / name).write_text(json.dumps(content))
        return name

    def process(self, samples, preset, *words, rate=48000):
        """Runs samples through a preset, which is a name or a dict, and returns the output."""
        write_wav(self.folder / "in.wav", samples, rate)
        name = preset if isinstance(preset, str) else self.preset(preset)
        self.bandpress("process", "in.wav", "out.wav", "-p", name, "--overwrite", *words)
        return read_wav(self.folder / "out.wav")[0]
