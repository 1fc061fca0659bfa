"""The installed command, with its output in pipes or on a real terminal."""

import os
import pty
import re
import select
import subprocess
from contextlib import suppress

from tests.processes import PROJECT, SUBSTREAM, environment, until


def run(*arguments, input=None, **settings):
    command = [SUBSTREAM, *map(str, arguments)]
    done = subprocess.run(
        command, input=input, capture_output=True, env=environment(**settings), cwd=PROJECT, timeout=400
    )
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    return done


def output(*arguments, **settings):
    done = run(*arguments, **settings)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def one_line(done, status=1):
    """The error, once its form is checked."""
    assert (done.returncode, done.stdout) == (status, ""), done
    assert re.fullmatch("substream: .*\n", done.stderr), done.stderr
    return done.stderr


class Terminal:
    def __init__(self, *arguments, **settings):
        self._screen, theirs = pty.openpty()
        self.raw = b""
        settings = {"TERM": "xterm", "COLUMNS": 100, "NO_COLOR": "", "PYTHONUTF8": 1} | settings
        self.process = subprocess.Popen(
            [SUBSTREAM, *map(str, arguments)],
            stdout=theirs,
            stderr=theirs,
            env=environment(**settings),
            cwd=PROJECT,
        )
        os.close(theirs)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._screen)

    def wait_for(self, pattern):
        return until(lambda: re.search(pattern, self._read()), 400)

    def finish(self, status=0):
        """The lines that stay on the screen: those after the bar's last erasure, without their colours."""
        until(lambda: (self._read(), self.process.poll())[1] is not None, 400)
        text = self._read().rpartition("\x1b[2K")[2]
        assert self.process.returncode == status, text
        assert self.raw.count(b"\x1b[?25l") == self.raw.count(b"\x1b[?25h"), "the cursor stays hidden"
        return re.sub(r"\x1b\[\d+m", "", text).splitlines()

    def _read(self):
        with suppress(OSError):  # how Linux says that the other end is closed
            while select.select([self._screen], [], [], 0)[0] and (chunk := os.read(self._screen, 2**16)):
                self.raw += chunk
        return self.raw.decode(errors="replace")


def screen(*arguments, **settings):
    with Terminal(*arguments, **settings) as terminal:
        return terminal.finish()
