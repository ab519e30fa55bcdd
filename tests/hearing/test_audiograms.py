"""Audiograms as people keep them, and how they are drawn."""
import json
import os
from xml.etree import ElementTree

from support.program import ProgramTest

EARS = [[20, 30, 60], [25, 35, 70]]


class Audiograms(ProgramTest):
    def fit(self, text, *words, status=0):
        (self.folder / "ears.csv").write_text(text)
        return self.bandpress("fit", "ears.csv", "--rule", "nal-r", "-o", "aid.json", "--overwrite", "--json", *words,
                              status=status)

    def thresholds(self, text):
        """Of each ear at 500, 1000 and 2000 Hz, and the messages."""
        done = self.fit(text)
        columns = json.loads(done.stdout)["columns"]
        return [columns[f"{ear}_threshold_db"][2:7:2] for ear in ("left", "right")], done.stderr

    def test_every_layout_gives_the_same_ears(self):
        for text in ["Hz,left,right\n500,20,25\n1000,30,35\n2000,60,70\n",
                     "Freq (kHz);R;L\n0,5;25;20\n1;35;30\n2;70;60\n",
                     "Frequency,Left ear,Right ear\n500 Hz,20 dB,25 dB HL\n1k,30,35\n2 kHz,60,70\n",
                     "ear,500,1000,2000\nright,25,35,70\nleft,20,30,60\n",
                     "Visit 2\n\n\t500 Hz\t1k\t2k\nL\t20\t30\t60\nR\t25\t35\t70\n",
                     "kHz,0.5,1,2\nLeft ear,20,30,60\nRight ear,25,35,70\n",
                     "Ear,Hz,dB HL\nL,500,20\nR,500,25\nL,1000,30\nR,1000,35\nL,2000,60\nR,2000,70\n",
                     "Patient,1234,2024\nfrequency_hz,left,right\n# a note!\n"
                     "500,20,25\n#750,0,0\n1000,30,35\n2000,60,70"]:
            with self.subTest(text):
                ears, messages = self.thresholds(text)
                self.assertEqual(ears, EARS)
                self.assertNotIn("warning", messages)

    def test_what_is_assumed_is_said(self):
        for text in ["Hz,left,right\n500,20,25\n1000,NA,35\n2000,60,NR\n",
                     "ear,500,1000,2000\nleft,20,#N/A,60\nright,25,35,nr\n"]:
            ears, messages = self.thresholds(text)
            self.assertEqual(ears, [[20, 40, 60], [25, 35, 120]])
            self.assertIn("left ear: NA (not tested) at 1000 Hz", messages)
            self.assertIn("right ear: NR (no response) at 2000 Hz; assuming 120 dB HL", messages)
        ears, messages = self.thresholds("ear,500,1000,2000\nright,25,35,70\n")
        self.assertEqual(ears, [EARS[1]] * 2)
        self.assertIn("both are alike", messages)

    def test_a_spreadsheets_error_is_no_comment(self):
        for error in "#REF!", "#N/A", "#DIV/0!", "#NAME?", "#WERT!", "#####":
            ears, messages = self.thresholds(f"frequency_hz,left,right\n500,20,20\n{error},90,90\n2000,60,60\n")
            self.assertEqual(ears, [[20, 40, 60]] * 2)
            self.assertIn(f"line 3: left out, because the spreadsheet's error {error}", messages)
        self.assertIn("column 3 is left out", self.fit("ear,500,#REF!,2000\nleft,20,30,40").stderr)
        (self.folder / "levels.csv").write_text("time_s,level_db\n0,-40\n#VALUE!,-10\n")
        self.assertIn("#VALUE!", self.bandpress("model", "--levels", "levels.csv").stderr)

    def test_doubtful_layouts_are_refused(self):
        for text, cause in {"ear,500,1000\nleft,20,30\nleft,25,35": "twice", "500,20,25\n1000,30,35": "no header",
                            "ear,500,1000\nleft,20,30\nother,25,35": "name no ear",
                            "ear,250,500,2.000\nleft,20,30,40": "thousands",
                            "Hz,left,right\n500,20,#REF!": "#REF!", "Hz,left\n500,20ms": "20ms"}.items():
            self.assertIn(cause, self.fit(text, status=1).stderr)

    def test_only_measured_points_are_marked(self):
        def marks(*words):
            self.fit("Hz,left,right\n500,20,25\n1000,NA,35\n2000,60,70\n4000,NR,\n", "--plot", "aid.svg", *words)
            plot = ElementTree.parse(self.folder / "aid.svg")
            crosses = sum("l9 9" in path.get("d") for path in plot.findall(".//{*}path"))
            return crosses, len(plot.findall(".//{*}circle"))

        self.assertEqual(marks(), (2, 3))
        self.assertEqual(marks("--ear", "left"), (2, 0))

    def test_any_name_makes_a_well_formed_plot(self):
        name = os.fsdecode(b"M\xfcller <&\x1b.csv")
        (self.folder / name).write_text("Hz,dB\n500,20\n")
        self.bandpress("fit", name, "--rule", "fig6", "-o", "aid.json", "--plot", "aid.svg")
        self.assertIn("M?ller <&?", ElementTree.parse(self.folder / "aid.svg").find("{*}title").text)
