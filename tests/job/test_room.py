"""A run that cannot keep its audio between passes says so before any work."""
import os
import resource
import shutil

from support.wav_parts import FileTest, chunk, fmt, riff


class Room(FileTest):
    def test_too_little_room_in_tmpdir_is_refused_before_the_work(self):
        # A sparse file of one byte a sample, without a stated length. As floats it is twice the free space.
        (self.folder / "long.wav").write_bytes(riff(fmt(bits=8, channels=1), chunk(b"data", bytes(2), size=0xFFFFFFFF)))
        try:
            os.truncate(self.folder / "long.wav", shutil.disk_usage(self.folder).free // 2)
        except OSError:
            self.skipTest("this file system holds no sparse file that is large enough")
        done = self.bandpress("process", "long.wav", "/dev/null", "-p", "loud", "--loudness", -16, status=1,
                              env={**os.environ, "TMPDIR": str(self.folder)},
                              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20)))
        self.assertRegex(done.stderr, r"needs \d+ MB in .* TMPDIR")
