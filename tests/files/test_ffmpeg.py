"""What only the ffmpeg program can read, and how that program is run."""
import json
import os
import resource
import select
import shutil
import subprocess

import numpy as np

from support.program import PROGRAM, rms_db, write_wav
from support.wav_parts import FileTest, needs_ffmpeg, plain_wav, steps

AUDIO = steps(8, 48000) / 4


@needs_ffmpeg
class ThroughFfmpeg(FileTest):
    def encoded(self, name, *words):
        self.ffmpeg("-i", "-", *words, "file:" + name, input=plain_wav(AUDIO))
        return name

    def with_ffmpeg(self, script):
        """An environment in which ffmpeg is this shell script."""
        (self.folder / "ffmpeg").write_text("#!/bin/sh\n" + script)
        (self.folder / "ffmpeg").chmod(0o755)
        return {**os.environ, "PATH": f"{self.folder}:{os.environ['PATH']}"}

    def test_lossless_audio_keeps_its_samples_and_their_size(self):
        for name, encoding, *words in [("a.m4a", "pcm16", "-c:a", "alac"), ("a.wv", "pcm16"), ("a.oga", "pcm16"),
                                       ("a.caf", "pcm16", "-c:a", "alac"),
                                       ("a.mka", "pcm24", "-c:a", "flac", "-sample_fmt", "s32")]:
            with self.subTest(name):
                done = self.copy(self.encoded(name, *words), "out.wav", "--json")
                self.assertEqual(json.loads(done.stdout)["output"]["encoding"], encoding)
                np.testing.assert_array_equal(self.output(), AUDIO)

    def test_lossy_audio_and_the_sound_of_a_video(self):
        picture = "-f", "lavfi", "-i", "color=s=16x16:d=1"
        sweep = 0.25 * np.sin(2 * np.pi * np.linspace(200, 1100, 48000) * np.arange(48000) / 48000)
        # AAC and AC-3 with no container to state it keep their priming. WMA swallows its first frame.
        for name, late, *words in [("a.m4a", 0), ("a.aac", 1024), ("a.wma", -2048), ("a.wav", 256, "-c:a", "ac3"),
                                   ("a.mp4", 0, *picture)]:
            with self.subTest(name):
                self.ffmpeg("-i", "-", *words, "-b:a", "128k", name,
                            input=plain_wav(np.round(sweep[:, None] * 2 ** 15) / 2 ** 15))
                self.assertEqual(self.copy("-", "out.wav", "-q", input=(self.folder / name).read_bytes()).stderr, "")
                self.assertLess(rms_db(self.output()[4096 + late:][:40000, 0] - sweep[4096:][:40000]), -35)
        self.ffmpeg(*picture, "mute.mp4")
        self.assertIn("has no sound", self.copy("mute.mp4", status=1).stderr)

    def test_damage_and_further_tracks_draw_a_warning(self):
        whole = (self.folder / self.encoded("a.m4a", "-movflags", "faststart")).read_bytes()
        self.assertIn("cut off", self.copy(whole[:-3000]).stderr)
        self.assertIn("2 audio tracks", self.copy(self.encoded("b.m4a", "-map", "0", "-map", "0")).stderr)

    def test_a_name_is_only_a_name_and_a_playlist_is_no_audio(self):
        self.assert_reads(self.encoded("concat:a|$(b) %d.wv"), AUDIO)
        write_wav(self.folder / "other.wav", AUDIO)
        for text in b"ffconcat version 1.0\nfile other.wav\n", b"#EXTM3U\n#EXT-X-TARGETDURATION:1\nother.wav\n":
            for content in text, text + b"\0":  # with the second, it is ffmpeg that has to refuse
                (self.folder / "list.m4a").write_bytes(content)
                self.assertIn("is not audio", self.copy("list.m4a", status=1).stderr)

    def test_without_it_the_error_says_what_to_install(self):
        done = self.copy(self.encoded("a.m4a"), status=1, env={**os.environ, "PATH": str(self.folder)})
        self.assertIn("install the package ffmpeg", done.stderr)

    def test_a_full_temporary_folder_is_named(self):
        done = self.copy(self.encoded("a.m4a"), status=1,
                         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000)))
        self.assertIn("TMPDIR", done.stderr)

    def test_several_passes_decode_once(self):
        counting = self.with_ffmpeg(f'echo >> runs; exec {shutil.which("ffmpeg")} "$@"')
        self.bandpress("process", self.encoded("a.m4a"), "b.mp3", "-p", "podcast", env=counting)
        self.assertEqual((self.folder / "runs").read_text(), "\n")

    def test_an_album_decodes_each_file_once(self):
        counting = self.with_ffmpeg(f'echo >> runs; exec {shutil.which("ffmpeg")} "$@"')
        self.bandpress("batch", self.encoded("a.m4a"), self.encoded("b.wv"), "--out-dir", "out", "-p", "podcast",
                       "--album",
                       "--gapless", "--type", "mp3", env=counting)
        self.assertEqual((self.folder / "runs").read_text(), "\n\n")

    def test_its_death_is_not_blamed_on_the_file(self):
        done = self.copy(self.encoded("a.m4a"), status=1, env=self.with_ffmpeg("kill -9 $$"))
        self.assertRegex(done.stderr, "^bandpress: \\S+ffmpeg: was ended by a signal")

    def test_it_ends_when_we_are_killed(self):
        os.mkfifo(self.folder / "alive")
        stalling = self.with_ffmpeg("exec sleep 100 > alive")
        with subprocess.Popen([PROGRAM, "analyze", self.encoded("a.m4a")], cwd=self.folder, env=stalling) as run:
            with open(self.folder / "alive", "rb") as alive:
                run.kill()
                self.assertTrue(select.select([alive], [], [], 50)[0])
