"""The bitrate of a lossy output: asked for, or kept from the input."""
from support.program import noise, write_wav
from support.wav_parts import FileTest, needs_ffmpeg


@needs_ffmpeg
class Bitrates(FileTest):
    def setUp(self):
        super().setUp()
        write_wav(self.folder / "a.wav", noise(0.1, 1, 2))

    def packets(self, name):
        listed = self.tool("ffprobe", "-v", "error", "-show_entries", "packet=size", "-of", "default=nw=1:nk=1", name)
        return [int(size) for size in listed.split()]

    def bitrate(self, name):
        """In kbit/s: the one that Vorbis aims at, and the mean of the others."""
        stream = self.probe(name)["streams"][0]
        return int(stream["bit_rate"]) / 1000 if name.endswith("ogg") else sum(self.packets(name)) * 8 / 1000

    def test_mp3_is_constant(self):
        for bitrate in 64, 112, 192, 320:
            self.copy("a.wav", "b.mp3", "--bitrate", bitrate)
            self.copy("b.mp3", "c.mp3")
            for name in "b.mp3", "c.mp3":
                self.assertEqual(set(self.packets(name)), {1152 * bitrate // 8 // 48})
            self.copy("c.mp3")
            self.assertEqual(len(self.output()), 48000)

    def test_ogg_is_near_what_is_asked_for_and_stays_there(self):
        for extension in "ogg", "opus":
            for bitrate in 72, 200:
                with self.subTest(extension=extension, bitrate=bitrate):
                    self.copy("a.wav", f"b.{extension}", "--bitrate", bitrate)
                    self.copy(f"b.{extension}", f"c.{extension}")
                    for name in "b", "c":
                        self.assertAlmostEqual(self.bitrate(f"{name}.{extension}") / bitrate, 1,
                                               delta=0.01 if extension == "ogg" else 0.25)

    def test_it_is_kept_from_other_encoders(self):
        for name, *words in ("b.m4a", "-b:a", "160k"), ("b.mp3", "-q:a", 2):
            self.ffmpeg("-i", "a.wav", *words, name)
            self.copy(name, "c.mp3")
            self.assertAlmostEqual(self.bitrate("c.mp3") / self.bitrate(name), 1, delta=0.15)

    def test_what_cannot_be_had_is_said(self):
        self.assertIn("written at 192 kbit/s", self.copy("a.wav", "b.mp3", "--bitrate", 200).stderr)
        self.assertIn("silence is added", self.copy("a.wav", "b.mp3", "--bitrate", 32).stderr)
        self.assertIn("does not apply", self.copy("a.wav", "b.flac", "--bitrate", 192).stderr)
        self.assertIn("320", self.copy("a.wav", "b.mp3", "--bitrate", 192000, status=2).stderr)
