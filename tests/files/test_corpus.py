"""WAV files from real software."""
import numpy as np

from support.program import CORPUS, chunks_of, needs_corpus
from support.wav_parts import FileTest, needs_ffmpeg, needs_sox

NOT_CARRIED = {b"fmt ", b"fact", b"data", b"ds64", b"JUNK", b"junk", b"PAD ", b"FLLR", b"PEAK", b"DGDA", b"LGWV"}
# FFmpeg misreads these, or they have nothing for it to read.
FOUR_LOW_ALIGNED = np.array([[-96, 23052], [8388607, -8360672]]) / 2 ** 23
STATED = {"hound-arecord-s24le": FOUR_LOW_ALIGNED, "hound-extensible-24in32": FOUR_LOW_ALIGNED,
          "mm-protools-data0": np.zeros((0, 2)), "pydub-zero-frames": np.zeros((0, 1))}
FACT_LENGTHS = {"mm-gsm610": 960, "mm-ima-adpcm-stereo": 4410, "wavefile-reaper-ima-adpcm": 60921}


@needs_corpus
class Corpus(FileTest):
    def reference(self, path, channels):
        if path.stem in STATED:
            return STATED[path.stem]
        if path.stem == "scipy-rifx-extensible-pcm32":  # SoX refuses it; its twin holds the same audio
            return self.decoded(path.with_stem("scipy-rf64-extensible-pcm32"), channels)
        if "rifx" in path.stem or path.stem in FACT_LENGTHS:
            audio = np.frombuffer(self.tool("sox", path, "-t", "f64", "-"), "<f8").reshape(-1, channels)
            return audio[:FACT_LENGTHS.get(path.stem)]
        return self.decoded(path, channels)

    @needs_ffmpeg
    @needs_sox
    def test_samples_agree_with_other_readers(self):
        for path in sorted(CORPUS.glob("wav/*.wav")):
            with self.subTest(path.name):
                self.copy(path, "out.wav", "--encoding", "float32")
                expected = self.reference(path, self.output().shape[1])
                self.assertEqual(self.output().shape, expected.shape)
                np.testing.assert_allclose(self.output(), expected, rtol=0, atol=1e-5 if "mp3" in path.stem else 2 ** -24)

    def test_metadata_survives(self):
        def metadata(path):
            return [(name, body[:412] + body[422:] if name == b"bext" else body)
                    for name, body in chunks_of(path) if name not in NOT_CARRIED]

        for path in sorted(CORPUS.glob("wav/*.wav")):
            if "rifx" not in path.stem:
                with self.subTest(path.name):
                    self.copy(path)
                    self.assertTrue(metadata(self.folder / "out.wav") == metadata(path))
