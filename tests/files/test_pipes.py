"""Standard input and output, named pipes and devices."""
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from support.program import PROGRAM
from support.wav_parts import FileTest, chunk, fmt, needs_ffmpeg, needs_sox, pcm, plain_wav, riff, steps

AUDIO = steps(frames=50001)


class Pipes(FileTest):
    @needs_ffmpeg
    def test_between_two_ffmpegs(self):
        for form in ["wav"], ["wav", "-rf64", "always"], ["wav", "-c:a", "pcm_f32le"], ["flac"], ["aiff"], ["au"]:
            with self.subTest(form):
                stream = self.ffmpeg("-i", "-", "-f", *form, "-", input=plain_wav(AUDIO))
                done = self.copy("-", "-", "--quiet", input=stream)
                np.testing.assert_array_equal(self.decoded("-", input=done.stdout), AUDIO)
                self.assertEqual(done.stderr, "")

    @needs_sox
    def test_between_two_soxes(self):
        for form in "wav", "flac":
            stream = self.tool("sox", "-t", "s16", "-r", 48000, "-c", 2, "-", "-t", form, "-", input=pcm(AUDIO))
            out = self.copy("-", "-", input=stream).stdout
            self.assertTrue(self.tool("sox", "-t", "wav", "-", "-t", "s16", "-", input=out) == pcm(AUDIO), form)

    def test_a_stream_has_its_metadata_before_the_audio(self):
        data, note = chunk(b"data", pcm(steps())), chunk(b"iXML", b"<a/>")
        self.assertEqual(self.copy(riff(fmt(), data, note), "-").stdout, riff(fmt(), note, data))

    def test_named_pipes_stay_pipes(self):
        source, target = self.folder / "from", self.folder / "to"
        os.mkfifo(source)
        os.mkfifo(target)
        with ThreadPoolExecutor() as pool:
            pool.submit(source.write_bytes, plain_wav(AUDIO))
            received = pool.submit(target.read_bytes)
            try:
                self.copy("from", "to")
            finally:  # a thread whose pipe was never opened would wait for ever
                for pipe in source, target:
                    os.close(os.open(pipe, os.O_RDWR))
        self.assertTrue(received.result() == plain_wav(AUDIO))
        self.assertTrue(target.is_fifo())

    def test_pipes_that_do_not_block(self):
        (source, feed), (drain, target) = os.pipe(), os.pipe()
        os.set_blocking(source, False)
        os.set_blocking(target, False)
        with subprocess.Popen([PROGRAM, "process", "-", "-", "-p", self.preset({}), "--dither", "none", "--quiet"],
                              cwd=self.folder, stdin=source, stdout=target) as run:
            os.close(source)
            os.close(target)
            time.sleep(0.2)  # so that it finds the first pipe empty
            with open(feed, "wb") as pipe:
                pipe.write(plain_wav(AUDIO))
            time.sleep(0.2)  # and the second full
            with open(drain, "rb") as pipe:
                self.assertTrue(pipe.read() == plain_wav(AUDIO))
        self.assertEqual(run.returncode, 0)

    def test_empty_input(self):
        self.assertIn("standard input: is empty", self.copy("-", status=1, input=b"").stderr)
