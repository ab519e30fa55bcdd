"""Tags and pictures within a type and between types, judged by Mutagen."""
import base64

import mutagen
import numpy as np
from mutagen import apev2, flac, id3, mp4

from support.program import chunks_of
from support.wav_parts import FileTest, chunk, fmt, needs_ffmpeg, pcm, plain_wav, riff, steps

AUDIO = steps(8, 9600) / 4
TITLE = "Café Привет 東京"
# Larger than an Ogg page, and than the buffer in which libsndfile reads headers.
COVER = b"\x89PNG\r\n\x1a\n" + np.random.default_rng(1).bytes(200000)
COMMENTS = {"title": [TITLE], "artist": ["One", "Two"], "albumartist": ["Many"], "discnumber": ["2"],
            "isrc": ["XX0000000001"], "lyrics": ["a\nb"], "mine": ["=1"]}


class TagTest(FileTest):
    def opened(self, name):
        return mutagen.File(self.folder / name)

    def fresh(self, name):
        self.copy(plain_wav(AUDIO), name)
        file = self.opened(name)
        if file.tags is None:
            file.add_tags()
        return file

    def covers(self, name):
        file = self.opened(name)
        if isinstance(file.tags, id3.ID3):
            return [picture.data for picture in file.tags.getall("APIC")]
        encoded = [flac.Picture(base64.b64decode(text)) for text in file.get("metadata_block_picture", [])]
        return [picture.data for picture in getattr(file, "pictures", encoded)]

    def tagged_flac(self, **more):
        file, picture = self.fresh("a.flac"), flac.Picture()
        picture.type, picture.mime, picture.data, picture.width = 3, "image/png", COVER, 16
        file.add_picture(picture)
        file.update({**COMMENTS, **more})
        file.save()
        return "a.flac"


class Carrying(TagTest):
    def test_flac_keeps_everything(self):
        file = self.opened(self.tagged_flac())
        application = flac.MetadataBlock(b"testdata")
        application.code = 2
        file.metadata_blocks.append(application)
        file.save()
        self.assertEqual(self.copy("a.flac", "b.flac", "--quiet").stderr, "")
        copied = self.opened("b.flac")
        self.assertEqual(dict(copied), COMMENTS)
        self.assertEqual(copied.pictures, file.pictures)
        self.assertEqual([block.data for block in copied.metadata_blocks if block.code == 2], [b"testdata"])
        self.assert_reads("b.flac", AUDIO, "application block")

    def test_tags_and_cover_pass_through_every_type_that_holds_them(self):
        source = self.tagged_flac()
        for target in "b.ogg", "b.opus", "b.mp3", "b.aiff", "b.wav", "b.flac":
            self.assertNotIn("left out", self.copy(source, target).stderr)
            self.assertTrue(self.covers(target) == [COVER], target)
            source = target
        self.assertEqual(dict(self.opened("b.flac")), COMMENTS)
        self.assertEqual([str(self.opened("b.mp3")[name]) for name in ("TIT2", "TPE2")], [TITLE, "Many"])
        self.assertEqual(len(self.output("b.wav")), len(AUDIO))

    def test_id3_keeps_its_version_and_the_frames_that_are_no_text(self):
        file = self.fresh("a.mp3")
        for frame in (id3.TIT2(text=TITLE), id3.PRIV(owner="me", data=b"\1"), id3.POPM(email="me", rating=9),
                      id3.COMM(lang="eng", text="yes"), id3.COMM(lang="deu", text="ja")):
            file.tags.add(frame)
        file.save(v2_version=3)
        self.copy("a.mp3", "b.mp3", "--tag", "album=" + TITLE)
        copied = self.opened("b.mp3").tags
        self.assertEqual((copied.version, str(copied.pop("TALB"))), ((2, 3, 0), TITLE))
        self.assertEqual(dict(copied), dict(self.opened("a.mp3").tags))
        self.assertRegex(self.copy("a.mp3", "b.flac").stderr, "no place.*(PRIV.*POPM|POPM.*PRIV)")

    def test_what_a_type_cannot_hold_is_named(self):
        self.assertRegex(self.copy(self.tagged_flac(), "b.au").stderr, "no place.*ISRC.*cover")
        self.assertRegex(self.copy("a.flac", "b.caf").stderr, "no place for them: the cover")
        self.copy("b.caf", "b.flac")
        self.assertEqual(dict(self.opened("b.flac")), {**COMMENTS, "artist": ["One; Two"]})
        broadcast = riff(fmt(), chunk(b"bext", bytes(602)), chunk(b"data", pcm(AUDIO)))
        self.assertIn("chunk bext", self.copy(broadcast, "b.flac").stderr)

    def test_loudness_tags_go(self):
        source = self.tagged_flac(replaygain_track_gain="+3 dB", r128_track_gain="5")
        self.assertIn("R128_TRACK_GAIN, REPLAYGAIN_TRACK_GAIN", self.copy(source, "b.flac").stderr)
        self.assertEqual(dict(self.opened("b.flac")), COMMENTS)
        for extension in "wav", "mp3", "aiff":
            with self.subTest(extension):
                file = self.fresh(f"a.{extension}")
                for frame in (id3.TIT2(text=TITLE), id3.TXXX(desc="replaygain_album_peak", text="1"),
                              id3.RVA2(desc="track", channel=1, gain=3, peak=1), id3.COMM(desc="iTunNORM", text="0")):
                    file.tags.add(frame)
                file.save()
                self.copy(f"a.{extension}", f"b.{extension}")
                self.assertEqual(list(self.opened(f"b.{extension}")), ["TIT2"])
        measured = b"<BWFXML><LOUDNESS><LOUDNESS_VALUE>-23.0</LOUDNESS_VALUE></LOUDNESS><NOTE>a</NOTE></BWFXML>"
        self.copy(riff(fmt(), chunk(b"iXML", measured), chunk(b"data", pcm(AUDIO))))
        self.assertEqual(dict(chunks_of(self.folder / "out.wav"))[b"iXML"], b"<BWFXML><NOTE>a</NOTE></BWFXML>")

    def test_the_loudness_of_an_adm_programme_goes_and_all_else_stays(self):
        start = b'<audioProgramme audioProgrammeName="loudnessMetadata test"><!-- <loudnessMetadata> -->'
        between, end = b'<audioContentIDRef>ACO_1001</audioContentIDRef>', b"<loudnessMetadataRef/></audioProgramme>"
        for name in b"loudnessMetadata", b"adm:loudnessMetadata":
            measured = b'<%s loudnessMethod="BS.1770"><integratedLoudness>-23</integratedLoudness></%s >' % (name, name)
            axml = chunk(b"axml", start + measured + between + measured + end)
            done = self.copy(riff(fmt(), axml, chunk(b"data", pcm(AUDIO))))
            self.assertEqual(dict(chunks_of(self.folder / "out.wav"))[b"axml"], start + between + end)
            self.assertIn("the loudness in axml", done.stderr)

    def test_flac_between_id3_and_ape_tags_is_whole(self):
        self.fresh("a.flac")
        ape = apev2.APEv2()
        ape["Album"] = "Ape"
        ape.save(self.folder / "a.flac")
        last = b"TAG" + b"Title".ljust(124, b"\0") + b"\xff"
        content = b"ID3\3\0\0\0\0\0\x10" + bytes(16) + (self.folder / "a.flac").read_bytes() + last
        self.assert_reads(content, AUDIO)
        self.assertEqual([str(self.opened("out.wav")[name]) for name in ("TIT2", "TALB")], ["Title", "Ape"])

    def test_a_cut_off_id3_tag_takes_no_audio_with_it(self):
        source = riff(fmt(), chunk(b"data", pcm(AUDIO)), chunk(b"id3 ", b"ID3\3\0\0\0\0\x10\0" + bytes(20)))
        self.assertIn("cut off", self.copy(source, "b.mp3").stderr)
        self.copy("b.mp3")
        self.assertEqual(len(self.output()), len(AUDIO))

    @needs_ffmpeg
    def test_m4a_gives_its_tags_and_cover(self):
        self.ffmpeg("-i", "-", "a.m4a", input=plain_wav(AUDIO))
        file = self.opened("a.m4a")
        file.clear()
        file.update({"©nam": [TITLE], "aART": ["Many"], "trkn": [(3, 9)], "covr": [mp4.MP4Cover(COVER)],
                     "----:com.apple.iTunes:MINE": [b"1"], "----:com.apple.iTunes:iTunNORM": [b"0"]})
        file.save()
        self.copy("a.m4a", "b.flac")
        self.assertEqual(dict(self.opened("b.flac")),
                         {"title": [TITLE], "albumartist": ["Many"], "tracknumber": ["3/9"], "mine": ["1"]})
        self.assertTrue(self.covers("b.flac") == [COVER])


class Editing(TagTest):
    def test_tags_are_set_and_removed_and_the_cover_is_replaced(self):
        self.tagged_flac()
        (self.folder / "new.jpg").write_bytes(b"\xff\xd8\xffnew")
        for extension in "flac", "ogg", "mp3", "wav", "aiff":
            with self.subTest(extension):
                self.copy("a.flac", f"b.{extension}")
                self.copy(f"b.{extension}", f"c.{extension}", "--tag", "Title=Zoë", "--tag", "artist=",
                          "--tag", "track=4", "--cover", "new.jpg")
                self.assertEqual(self.covers(f"c.{extension}"), [b"\xff\xd8\xffnew"])
                self.copy(f"c.{extension}", "d.flac")
                expected = {**COMMENTS, "title": ["Zoë"], "tracknumber": ["4"]}
                del expected["artist"]
                self.assertEqual(dict(self.opened("d.flac")), expected)

    def test_a_bare_wav_gets_info_and_id3(self):
        self.copy(plain_wav(AUDIO), "out.wav", "--tag", "title=A")
        self.assertEqual(dict(chunks_of(self.folder / "out.wav"))[b"LIST"], b"INFOINAM\2\0\0\0A\0")
        self.assertEqual(str(self.opened("out.wav")["TIT2"]), "A")

    def test_what_is_no_name_or_no_picture_is_refused(self):
        self.assertIn("ASCII", self.copy(plain_wav(AUDIO), "b.flac", "--tag", "é=1", status=2).stderr)
        self.assertIn("is not a JPEG", self.copy("in.wav", "b.flac", "--cover", "in.wav", status=2).stderr)
        self.assertFalse((self.folder / "b.flac").exists())
