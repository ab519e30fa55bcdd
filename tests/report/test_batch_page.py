"""The table of a batch."""
import json
import os
import re

from report.user import UserTest, number
from support.program import tone, write_wav


class BatchPageTest(UserTest):
    def setUp(self):
        super().setUp()
        (self.folder / "in").mkdir()
        for name, amplitude in ("a", 0.11), ("b", 0.1), ("c", 0.12):
            write_wav(self.folder / "in" / f"{name}.wav", tone(1000, amplitude, 1))
        self.preset({"dynamics": {"threshold_db": -30, "ratio": 2}}, "first.json")

    def batch(self, *words, **options):
        self.bandpress("batch", "in", "--out-dir", "out", "-p", "first.json", "--report", "all.html", *words, **options)
        self.open("all.html", width=1200)

    def column(self, heading):
        return self.user.texts(f"td:nth-child({self.user.texts('th').index(heading) + 1})")

    def test_each_preset_has_its_own_outliers(self):
        write_wav(self.folder / "in" / "faint.wav", tone(1000, 0.001, 1))
        self.batch("-p", self.preset({}, "flat.json"), "-p", self.preset({"output": {"gain_db": -30}}, "low.json"))
        self.assertEqual(self.column("Preset"), ["first", "flat", "low"] * 4)
        self.assertEqual(self.user.texts("tr:has(.outlier) td:first-child"), ["in/faint.wav"] * 3)

    def test_a_resumed_batch_keeps_its_figures_or_measures_them(self):
        write_wav(self.folder / "in" / os.fsdecode(b"d\xff.wav"), tone(1000, 0.1, 1))
        self.batch()
        headings = "Length (s)", "Loudness in (LUFS)", "Loudness out (LUFS)", "Most reduction (dB)"
        first = [self.column(heading) for heading in headings]
        self.assertNotIn("–", sum(first, []))
        self.batch("--skip-existing")
        self.assertEqual(self.column("Status"), ["skipped"] * 4)
        self.assertEqual([self.column(heading) for heading in headings], first)
        (self.folder / "all.html").unlink()
        self.batch("--skip-existing")
        self.assertEqual([self.column(heading) for heading in headings[:3]], first[:3])

    def test_an_output_that_was_made_anew_is_measured_anew(self):
        self.batch()
        os.utime(self.folder / "all.html", (1e9, 1e9))
        write_wav(self.folder / "out" / "a.wav", tone(1000, 0.1, 1))
        self.batch("--skip-existing")
        shown = dict(zip(self.column("File"), self.column("Loudness out (LUFS)")))
        self.assertAlmostEqual(number(shown["in/a.wav"]), -23.0, delta=0.11)

    def test_ten_thousand_rows_sort_without_all_being_laid_out(self):
        self.batch()
        page = (self.folder / "all.html").read_text()
        text = re.search(r'id="data">(.*?)</script>', page)[1]
        data = json.loads(text)
        model = data["results"][0]
        data["results"] = [{**model, "input": {**model["input"], "path": f"take{n}"}, "duration_s": n * 7919 % 10000}
                           for n in range(10000)]
        (self.folder / "many.html").write_text(page.replace(text, json.dumps(data)))
        self.open("many.html", width=1200)
        for _ in range(2):
            self.user.click("th:nth-child(3) button")
        self.assertEqual(self.column("Length (s)"), [f"{n}.0" for n in range(9999, 9899, -1)])
        self.user.value("byId('more').scrollIntoView()")
        self.user.until("byId('rows').childElementCount === 200")
        self.user.value("byId('filter').focus()")
        self.user.press(*"take9999")
        self.assertEqual(self.column("File"), ["take9999"])

    def test_a_file_that_misses_its_bounds_comes_first_with_the_reason(self):
        write_wav(self.folder / "in" / "d.wav", tone(1000, 0.14, 1))
        self.preset({}, "first.json")
        bounds = self.preset({"loudness_lufs": {"max": -20.5}}, "bounds.json")
        self.batch("--require", bounds, status=3)
        self.assertEqual(self.column("File")[0], "in/d.wav")
        self.assertEqual(self.user.texts("td:nth-child(3)"), ["no", "yes", "yes", "yes"])
        self.assertIn("at most -20.5", self.column("Notes")[0])
        self.bandpress("process", "in/d.wav", "d.wav", "-p", "first.json", "--require", bounds, "--report", "d.html",
                       status=3)
        self.open("d.html")
        self.assertIn("Does not meet", self.user.text("#verdict"))
        self.assertIn("at most -20.5", self.user.text("#checks .missed"))
