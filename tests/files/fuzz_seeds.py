"""fuzz_seeds.py BANDPRESS FOLDER: writes a tiny file of each type, with tags, markers, a loop and a layout."""
import struct
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.wav_parts import chunk, marked_wav, steps  # noqa: E402

IXML = (b"<BWFXML><LOUDNESS><LOUDNESS_VALUE>-23</LOUDNESS_VALUE></LOUDNESS><FILE_SAMPLE_RATE>48000</FILE_SAMPLE_RATE>"
        b"<BWF_TIME_REFERENCE_LOW>1</BWF_TIME_REFERENCE_LOW></BWFXML>")
AXML = b'<a><adm:loudnessMetadata b="c"><d>-23</d></adm:loudnessMetadata><loudnessMetadata/></a>'
CUE_SHEET = bytes(395) + b"\2" + struct.pack(">QB26xB", 0, 1, 1) + struct.pack(">QB3x", 5, 1) + bytes(36)
TEXTS = {"log": b"[info] Input #0, mov,mp4, from 'a':\n[info]   Duration: 1, bitrate: 9 kb/s\n"
                b"[info]   Stream #0:0: Audio: alac, 8000 Hz, mono, s32p (24 bit), 8 kb/s\n[error] no\n",
         "chapters": b";FFMETADATA1\ntitle=a\\=b\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=9\ntitle=c\n",
         "cue.flac": b"fLaC\x85" + len(CUE_SHEET).to_bytes(3, "big") + CUE_SHEET}


def write_seeds(program: str, folder: Path) -> None:
    (folder / "flat.json").write_text("{}")
    (folder / "cover.png").write_bytes(b"\x89PNG\r\n\x1a\n")
    for name, content in TEXTS.items():
        (folder / name).write_bytes(content)
    others = chunk(b"bext", b"\2" * 602), chunk(b"iXML", IXML), chunk(b"axml", AXML), chunk(b"cart", b"\1" * 748)
    for channels, extensions in (2, "wav mp3 w64"), (4, "flac ogg opus aiff caf"):
        source = folder / f"marked{channels}.wav"
        source.write_bytes(marked_wav(steps(frames=10, channels=channels), *others))
        for extension in extensions.split():
            subprocess.run([program, "process", source, folder / f"tagged.{extension}", "-p", folder / "flat.json",
                            "--tag", "title=A", "--cover", folder / "cover.png", "--overwrite"],
                           check=True, capture_output=True)


if __name__ == "__main__":
    write_seeds(sys.argv[1], Path(sys.argv[2]))
