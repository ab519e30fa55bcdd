"""Markers, chapters, cue sheets and loops: between types, at another rate, and in an excerpt."""
import struct

import mutagen
from mutagen import flac, id3

from support.program import chunks_of
from support.wav_parts import FileTest, chunk, marked_wav, needs_ffmpeg, plain_wav, steps

AUDIO = steps(8, 14400) / 4
# With a time reference of one hour.
MARKED = marked_wav(AUDIO, chunk(b"bext", bytes(338) + struct.pack("<Q", 3600 * 48000) + bytes(256)))


class Markers(FileTest):
    def in_wav(self, name="out.wav"):
        """The cue points' frames and lengths by their labels, and the loops' first and last frames."""
        chunks = chunks_of(self.folder / name)
        found = dict(chunks)
        frames = {point[0]: point[5] for point in struct.iter_unpack("<6I", found.get(b"cue ", b"")[4:])}
        (self.folder / "list").write_bytes(b"".join(bytes(8) + body for _, body in chunks if body[:4] == b"adtl"))
        notes = [(kind, struct.unpack_from("<I", body)[0], body[4:]) for kind, body in chunks_of(self.folder / "list")]
        lengths = {n: struct.unpack_from("<I", rest)[0] for kind, n, rest in notes if kind == b"ltxt"}
        points = {rest[:-1].decode(): (frames.pop(n), lengths.get(n)) for kind, n, rest in notes if kind == b"labl"}
        self.assertEqual(frames, {})
        return points, [loop[2:4] for loop in struct.iter_unpack("<6I", found.get(b"smpl", b"")[36:])]

    def time_reference(self):
        return struct.unpack_from("<Q", dict(chunks_of(self.folder / "out.wav"))[b"bext"], 338)[0]

    def chapters(self, name):
        return [(float(each["start_time"]), each["tags"]["title"]) for each in self.probe(name)["chapters"]]

    def test_they_move_with_the_rate(self):
        self.copy(MARKED, "out.wav", "--rate", 44100)
        self.assertEqual(self.in_wav(), ({"One": (441, None), "Two": (2205, 4410)}, [(4410, 8819)]))
        self.assertEqual(self.time_reference(), 3600 * 44100)
        for extension in "aiff", "caf", "flac":
            with self.subTest(extension):
                self.copy(MARKED, f"a.{extension}")
                self.copy(f"a.{extension}", f"b.{extension}", "--rate", 24000)
                self.copy(f"b.{extension}")
                points, loops = self.in_wav()
                self.assertEqual(({name: point[0] for name, point in points.items()}, loops),
                                 ({"One": 240, "Two": 1200}, [(2400, 4799)]))

    def test_an_excerpt_cuts_and_drops_them(self):
        messages = self.copy(MARKED, "out.wav", "--start", 0.1, "--duration", 0.1).stderr
        self.assertEqual(self.in_wav(), ({"Two": (0, 2400)}, [(0, 4799)]))
        self.assertEqual(self.time_reference(), 3600 * 48000 + 4800)
        self.assertIn('not within the excerpt: marker "One"', messages)
        self.assertIn('cut to the excerpt: chapter "Two"', messages)
        self.assertIn("loop from frame 4800", self.copy(MARKED, "out.wav", "--duration", 0.15).stderr)
        self.assertEqual(self.in_wav(), ({"One": (480, None), "Two": (2400, 4800)}, []))

    @needs_ffmpeg
    def test_they_become_chapters_and_loop_tags(self):
        for extension in "mp3", "ogg", "aiff":
            with self.subTest(extension):
                self.copy(MARKED, f"a.{extension}")
                self.copy(f"a.{extension}", "b.opus")
                self.assertEqual(self.chapters("b.opus"), [(0.01, "One"), (0.05, "Two")])
                self.assertEqual(mutagen.File(self.folder / "b.opus")["looplength"], ["4800"])
        self.assertEqual(self.chapters("a.mp3"), [(0.01, "One"), (0.05, "Two")])
        self.copy("a.ogg", "b.ogg", "--start", 0.1)
        self.assertEqual(self.chapters("b.ogg"), [(0, "Two")])
        self.ffmpeg("-i", "a.mp3", "a.m4a")
        self.copy("a.m4a", "b.mp3")
        self.assertEqual(self.chapters("b.mp3"), self.chapters("a.m4a"))

    def test_mp3_chapters_in_an_excerpt(self):
        self.copy(plain_wav(AUDIO), "a.mp3")
        tags, title = id3.ID3(), "é" * 200
        tags.add(id3.CTOC(element_id="all", flags=3, child_element_ids=["0", "1", "2"]))
        for n in range(3):
            tags.add(id3.CHAP(element_id=str(n), start_time=100 * n, end_time=100 * n + 100,
                              sub_frames=[id3.TIT2(text=title), id3.WXXX(url="a")]))
        tags.save(self.folder / "a.mp3", v2_version=3)
        self.copy("a.mp3", "b.mp3", "--start", 0.12, "--duration", 0.1)
        tags = id3.ID3(self.folder / "b.mp3")
        self.assertEqual([(each.start_time, each.end_time, str(each.sub_frames["TIT2"]), len(each.sub_frames))
                          for each in tags.getall("CHAP")], [(0, 80, title, 2), (80, 100, title, 2)])
        self.assertEqual((tags["CTOC:all"].child_element_ids, tags.version), (["1", "2"], (2, 3, 0)))

    def test_a_chapter_without_a_name_leaves_the_table_of_contents(self):
        self.copy(plain_wav(AUDIO), "a.mp3")
        tags = id3.ID3()
        tags.add(id3.CTOC(element_id="all", flags=3, child_element_ids=["", "1"]))
        for n, name in enumerate(["", "1"]):
            tags.add(id3.CHAP(element_id=name, start_time=100 * n, end_time=100 * n + 100,
                              sub_frames=[id3.TIT2(text="Part")]))
        tags.save(self.folder / "a.mp3")
        self.copy("a.mp3", "b.mp3", "--start", 0.05, "--duration", 0.1)
        tags = id3.ID3(self.folder / "b.mp3")
        self.assertEqual((tags["CTOC:all"].child_element_ids, len(tags.getall("CHAP"))), (["1"], 2))

    def test_a_cue_sheet(self):
        def starts(name):
            return [track.start_offset for track in flac.FLAC(self.folder / name).cuesheet.tracks]

        self.copy(plain_wav(AUDIO), "a.flac")
        tracks = b"".join(struct.pack(">QB26xBQB3x", start, n, 1, 0, 1) for n, start in ((1, 0), (2, 4800)))
        file = flac.FLAC(self.folder / "a.flac")
        file.metadata_blocks.append(flac.CueSheet(bytes(395) + b"\3" + tracks + struct.pack(">QB27x", 14400, 255)))
        file.save()
        self.copy("a.flac", "b.flac")
        self.assertEqual(starts("b.flac"), [0, 4800, 14400])
        self.copy("a.flac", "b.flac", "--rate", 24000)
        self.assertEqual(starts("b.flac"), [0, 2400, 7200])
        self.assertIn("cue sheet", self.copy("a.flac", "b.flac", "--start", 0.1).stderr)
        self.assertIn("cue sheet", self.copy("a.flac").stderr)
        self.assertEqual(self.in_wav()[0], {"Track 1": (0, 4800), "Track 2": (4800, 9600)})
