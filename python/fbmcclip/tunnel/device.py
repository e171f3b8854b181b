# SPDX-License-Identifier: GPL-3.0-or-later
"""A TUN device of Linux, set up by the calls of netdevice(7). It lasts as long as its file."""

import errno
import fcntl
import ipaddress
import os
import re
import socket
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

Address = ipaddress.IPv4Interface | ipaddress.IPv6Interface

CLONE_DEVICE = "/dev/net/tun"
TUNSETIFF, SIOCSIFFLAGS, SIOCSIFADDR, SIOCSIFNETMASK = 0x400454CA, 0x8914, 0x8916, 0x891C
IFF_UP, IFF_TUN, IFF_NO_PI, IFF_TUN_EXCL = 0x1, 0x1, 0x1000, 0x8000


@dataclass(frozen=True)
class Device:
    name: str
    descriptor: int  # Each read and each write is one IP packet.


def address_of(text: str) -> Address:
    try:
        address = ipaddress.ip_interface(text)
    except ValueError:
        address = None
    if address is None or "/" not in text:
        raise ValueError(
            f"address must be an IP address with its prefix, such as 10.9.0.1/30, not {text!r}"
        )
    return address


def request(name: str, value: bytes) -> bytes:
    """A struct ifreq."""
    return struct.pack("16s24s", name.encode(), value)


def set_address(name: str, address: Address) -> None:
    family = socket.AF_INET if address.version == 4 else socket.AF_INET6
    with socket.socket(family, socket.SOCK_DGRAM) as control:
        fcntl.ioctl(control, SIOCSIFFLAGS, request(name, struct.pack("H", IFF_UP)))
        if address.version == 6:
            fields = address.packed, address.network.prefixlen, socket.if_nametoindex(name)
            fcntl.ioctl(control, SIOCSIFADDR, struct.pack("16sIi", *fields))
            return
        for call, value in (SIOCSIFADDR, address.ip), (SIOCSIFNETMASK, address.netmask):
            fcntl.ioctl(control, call, request(name, struct.pack("HH4s", family, 0, value.packed)))


@contextmanager
def explained(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        causes = {
            errno.EPERM: "that needs root, or the capability CAP_NET_ADMIN",
            errno.EBUSY: "a device of that name exists",
            errno.ENOENT: f"{CLONE_DEVICE} is missing; run modprobe tun",
        }
        code = errno.EPERM if isinstance(error, PermissionError) else error.errno or 0
        cause = causes.get(code, error.strerror)
        raise OSError(f"cannot make the network device {name}: {cause}") from None


@contextmanager
def open_device(name: str, address: Address) -> Iterator[Device]:
    """In the name, %d stands for the lowest free number."""
    if not re.fullmatch(r"[A-Za-z][\w.-]*(%d)?", name, re.ASCII) or len(name) > 15:
        raise ValueError(f"device must be a name of up to 15 letters and digits, not {name!r}")
    if sys.platform != "linux":
        raise OSError("the tunnel needs Linux, for its TUN device")
    with explained(name):
        descriptor = os.open(CLONE_DEVICE, os.O_RDWR)
    try:
        with explained(name):
            flags = struct.pack("H", IFF_TUN | IFF_NO_PI | IFF_TUN_EXCL)
            answer = fcntl.ioctl(descriptor, TUNSETIFF, request(name, flags))
            name = answer[:16].rstrip(b"\0").decode()
            set_address(name, address)
        yield Device(name, descriptor)
    finally:
        os.close(descriptor)
