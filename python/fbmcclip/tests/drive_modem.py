# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the modem's generated Qt flowgraphs, and prints what they showed as JSON.

    drive_modem.py LOOPBACK.py STEPS       the two labels after each {variable: value} of a list
    drive_modem.py two_way_link.py STEPS   the mode and the window's size after each
    drive_modem.py TRANSMITTER.py RECEIVER.py USRP.py DEVICE      what comes of two packets

DEVICE is the tests' own Soapy device. Stand-ins replace the USRP and the sockets.
"""

import json
import os
import runpy
import sys
from pathlib import Path
from unittest import mock

import pmt
from drive_example import wait_until
from gnuradio import blocks, gr, network, uhd
from gnuradio.fbmcclip.measurements.modem.packets import Inbox
from PyQt5 import Qt

BURSTS = 8  # More than the buffers hold, and than a label lags behind.


def start(script, **parameters):
    sys.path.insert(0, str(script.parent))  # Embedded Python blocks lie beside it.
    module = runpy.run_path(str(script))
    top = module[script.stem](**parameters)
    module["snippets_main_after_init"](top)
    top.start()
    top.show()
    return top


def stop(top):
    top.stop()
    top.wait()


def drive_loopback(script, steps):
    top = start(script)
    for step in steps:
        for name, value in step.items():
            getattr(top, f"set_{name}")(value)
        enough = top.tx.counts()["sent"] + BURSTS
        wait_until(lambda: top.tx.counts()["sent"] >= enough)
        shown = top.rx.counts()["seen"]
        wait_until(lambda: top.counts.get("seen", 0) >= shown)
        yield {"counts": top.counts, "words": top.report.text()}
    stop(top)


def drive_two_way(script, steps):
    top = start(script)
    for step in steps:
        for name, value in step.items():
            getattr(top, f"set_{name}")(value)
        enough = top.history.nitems_read(0) + 6  # Tenths of a second, by the samples.
        wait_until(lambda: top.history.nitems_read(0) >= enough and top.history.past[1, -1] > 0)
        yield {"mode": top.near.state()["mode"], "size": [top.width(), top.height()]}
    stop(top)


class Usrp(gr.hier_block2):
    """A vector sink, with every setter of the USRP sink."""

    calls = mock.Mock(spec=uhd.usrp_sink)

    def __init__(self, _address, _stream, length_key):
        assert not length_key, "with one, the sink would not read tx_sob and tx_eob"
        air = blocks.vector_sink_c()
        super().__init__("usrp", air.input_signature(), air.output_signature())
        self.air = air
        self.connect(self, air)

    def __getattr__(self, name):
        return getattr(self.calls, name) if name.startswith("set_") else super().__getattr__(name)


class Socket(Inbox):
    def __init__(self, *_):
        super().__init__()
        self.message_port_register_out(self.port)


def refuses(script, **parameters):
    try:
        stop(start(script, **parameters))
    except SystemExit as refusal:
        return "--frequency" in str(refusal)
    return False


def send_two(script, **parameters):
    sender = start(script, frequency=435e6, **parameters)
    box = sender._line_win.findChild(Qt.QLineEdit)
    box.setText("Hello")
    box.returnPressed.emit()
    wait_until(lambda: sender.tx.counts()["sent"] == 1)
    datagram = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(4, list(b"data")))
    sender.datagrams.message_port_pub(pmt.intern("pdus"), datagram)
    wait_until(lambda: sender.tx.counts()["sent"] == 2)
    return sender


def drive_radios(sending_script, receiving_script, usrp_script, device):
    network.socket_pdu, uhd.usrp_sink = Socket, Usrp
    refusals = refuses(sending_script, driver=device) + refuses(usrp_script)
    sender = send_two(sending_script, driver=device)
    through = sender.sink.nitems_read(0) + 21 * 32768  # More than the device holds.
    wait_until(lambda: sender.sink.nitems_read(0) > through)
    stop(sender)

    listener = start(receiving_script, driver=device)
    wait_until(lambda: len(listener.datagrams.packets) == 2)
    stop(listener)

    usrp = send_two(usrp_script)
    wait_until(lambda: sum(str(tag.key) == "tx_eob" for tag in usrp.sink.air.tags()) == 2)
    stop(usrp)
    return {
        "refusals": refusals,
        "packets": [packet.data.decode() for packet in listener.datagrams.packets],
        "usrp": [str(tag.key) for tag in usrp.sink.air.tags() if str(tag.key) != "packet_len"],
    }


if __name__ == "__main__":
    application = Qt.QApplication([])
    *scripts, last = sys.argv[1:]
    if len(scripts) > 1:
        print(json.dumps(drive_radios(*map(Path, scripts), last)))
    else:
        drive = drive_two_way if Path(scripts[0]).stem == "two_way_link" else drive_loopback
        print(json.dumps(list(drive(Path(scripts[0]), json.loads(last)))), flush=True)
        os._exit(0)  # A Function Probe's thread would go on writing to labels that are gone.
