# SPDX-License-Identifier: GPL-3.0-or-later
"""SIGTERM, as `kill`, `timeout` and service managers send it."""

import subprocess

from support import wait_until


def test_sigterm_ends_a_command_as_ctrl_c_does_and_leaves_no_draft(tmp_path):
    source = tmp_path / "large.bin"
    source.write_bytes(bytes(50_000_000))
    command = ["fbmcclip", "send", source, tmp_path / "out.sigmf-meta"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_until(
                lambda: process.poll() is not None
                or any(path.stat().st_size for path in tmp_path.iterdir() if path != source)
            )
            process.terminate()
            _, errors = process.communicate(timeout=20)
        finally:
            process.kill()
    assert (process.returncode, errors.strip()) == (130, "fbmcclip: interrupted")
    assert list(tmp_path.iterdir()) == [source]
