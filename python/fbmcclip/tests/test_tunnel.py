# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip tunnel, between network namespaces of its own. How fast it is, no test asks."""

import fcntl
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from gnuradio import fbmcclip
from gnuradio.fbmcclip.bench import tunnels
from gnuradio.fbmcclip.measurements.modem.packets import random_packets, receive
from gnuradio.fbmcclip.tunnel import device, simulated_path

import radio_support
from recording_support import command, folder  # noqa: F401
from support import wait_until
from test_public_names import check_keys

SIOCGIFINDEX = 0x8933
ADDRESS = "fd00:9::1/64" if Path("/proc/net/if_inet6").exists() else "10.9.0.1/30"

needs_rights = pytest.mark.skipif(not tunnels.has_rights(), reason=tunnels.NO_RIGHTS)


def passes_whole(near, far):
    (data,) = random_packets([100_000])
    with tunnels.tcp_between(near, far) as (one, other), ThreadPoolExecutor(1) as thread:
        thread.submit(one.sendall, data)
        with other.makefile("rb") as stream:
            return stream.read(len(data)) == data


def has_device(holder):
    """A socket keeps its namespace alive, and can ask for a device's index there."""
    try:
        fcntl.ioctl(holder, SIOCGIFINDEX, device.request("fbmc0", b""))
    except OSError:
        return False
    return True


@needs_rights
def test_data_passes_whole_also_after_a_restart_and_the_device_goes():
    with tunnels.two_hosts() as (near, far):
        assert passes_whole(near, far)
        check_keys("tunnel", near.wait_for_link())
        flags = far.process.args[far.process.args.index("--socket"):]
        with far.open_socket(socket.SOCK_DGRAM) as holder:
            assert has_device(holder)
            assert far.close().endswith("fbmcclip: interrupted\n")
            assert not has_device(holder)
        again = tunnels.Host("10.9.0.2/30", flags)
        try:
            again.wait_for_link()
            assert passes_whole(again, near)
        finally:
            again.close()


@needs_rights
@radio_support.needs_device
def test_over_a_radio_it_calls_at_its_frequency():
    air = Path("air.cf32")
    radio = ["--radio", radio_support.device(buffer=32768, speed=2)]
    host = tunnels.Host(ADDRESS, [*radio, "--tx-frequency", "2e9", "--rx-frequency", "1e9"])
    try:
        wait_until(lambda: host.process.poll() or air.exists() and air.stat().st_size > 3e6)
        with host.open_socket(socket.SOCK_DGRAM) as own:
            own.bind((host.ip, 0))  # Only a device's address can be bound.
    finally:
        assert host.close().endswith("fbmcclip: interrupted\n")
    assert [radio_support.settings_of(way)["frequency"] for way in ("tx", "rx")] == [2e9, 1e9]
    calls = receive(fbmcclip.link("radio-ofdm"), np.fromfile(air, np.complex64))
    assert calls and {call.data[0] for call in calls} == {0xA2}


@needs_rights
def test_without_the_capability_it_says_what_it_needs():
    drop = ["unshare", "--net", "setpriv", "--bounding-set", "-net_admin"]
    flags = ["--address", "10.9.0.1/30", "--socket", "air"]
    done = subprocess.run([*drop, *tunnels.COMMAND, *flags], capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.endswith("or the capability CAP_NET_ADMIN\n")


@pytest.mark.parametrize("flags, sentence", [
    ("", "give either --radio, or --socket"),
    ("--socket air --address 10.9.0.1", "address must be an IP address with its prefix"),
    ("--socket air --device a/b", "device must be a name"),
    ("--socket air --preset modem-ofdm", "link must be of air format 2"),
    ("--socket air --tx-gain 3", "tx_gain must be left out without --radio"),
    ("--radio none --rx-frequency 1e9", "--radio needs --tx-frequency"),
    ("--radio none --tx-frequency 1e9 --rx-frequency 1e9", "must be at least 1 MHz apart"),
    ("--radio none --tx-frequency 1e9 --rx-frequency 2e9 --snr-db 3", "snr_db must be left out"),
])
def test_wrong_flags_get_one_sentence(flags, sentence):
    with pytest.raises(ValueError, match=sentence):
        command(f"tunnel --address 10.9.0.1/30 {flags}")


def test_two_ends_meet_over_a_stale_socket_and_spare_any_other_file():
    path = Path("air")
    with socket.socket(socket.AF_UNIX) as stale:
        stale.bind(str(path))
    with ThreadPoolExecutor(2) as threads:
        one, other = threads.map(simulated_path.meet, [path, path])
    with one, other:
        one.sendall(b"!")
        assert other.recv(1) == b"!" and not path.exists()
    path.write_text("mine")
    with pytest.raises(ValueError, match="socket must be a new name"):
        simulated_path.meet(path)
    assert path.read_text() == "mine"
