# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the modem's generated Qt flowgraphs, and prints what they showed as JSON.

    drive_modem.py LOOPBACK.py STEPS       the two labels after each {variable: value} of a list
    drive_modem.py two_way_link.py STEPS   the ends' states after each
    drive_modem.py TRANSMITTER.py RECEIVER.py       what comes of a typed line and a datagram

Stand-ins replace the radios and the sockets.
"""

import json
import runpy
import sys
from pathlib import Path
from unittest import mock

import pmt
from drive_example import wait_until
from gnuradio import blocks, gr, network, soapy
from gnuradio.fbmcclip.measurements.modem.packets import Inbox
from PyQt5 import Qt

BURSTS = 8  # More than the buffers hold, and than a label lags behind.


def start(script):
    sys.path.insert(0, str(script.parent))  # Embedded Python blocks lie beside it.
    module = runpy.run_path(str(script))
    top = module[script.stem]()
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
        enough = top.history.nitems_read(0) + 8  # Tenths of a second, by the samples.
        wait_until(lambda: top.modes.nitems_read(0) >= enough and top.far_state["bit_rate"] > 0)
        yield {"mode": top.near.state()["mode"], "size": [top.width(), top.height()]}
    stop(top)


def radio(block):
    """The block, with every setter of a Soapy block."""

    class Radio(gr.hier_block2):
        def __init__(self):
            super().__init__("radio", block.input_signature(), block.output_signature())
            self.connect(
                *((self, block) if block.input_signature().max_streams() else (block, self))
            )
            self.calls = mock.Mock(spec=soapy.sink)

        def __getattr__(self, name):
            return (
                getattr(self.calls, name) if name.startswith("set_") else super().__getattr__(name)
            )

    return Radio()


class Socket(Inbox):
    def __init__(self, *_):
        super().__init__()
        self.message_port_register_out(self.port)


def drive_radios(sending_script, receiving_script):
    network.socket_pdu = Socket
    air = blocks.vector_sink_c()
    with mock.patch.object(soapy, "sink", return_value=radio(air)):
        sender = start(sending_script)
    box = sender._line_win.findChild(Qt.QLineEdit)
    box.setText("Hello")
    box.returnPressed.emit()
    wait_until(lambda: sender.tx.counts()["sent"] == 1)
    datagram = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(4, list(b"data")))
    sender.datagrams.message_port_pub(pmt.intern("pdus"), datagram)
    wait_until(lambda: sum(str(tag.key) == "tx_eob" for tag in air.tags()) == 2)
    stop(sender)
    (key,) = sender.sink.calls.set_length_tag_name.call_args.args
    lengths = [pmt.to_long(tag.value) for tag in air.tags() if str(tag.key) == key]

    with mock.patch.object(soapy, "source", return_value=radio(blocks.vector_source_c(air.data()))):
        listener = start(receiving_script)
    listener.wait()
    listener.datagrams.drain()
    return {
        "packets": [packet.data.decode() for packet in listener.datagrams.packets],
        "untagged": len(air.data()) - sum(lengths),
    }


if __name__ == "__main__":
    application = Qt.QApplication([])
    first, second = sys.argv[1:]
    if second.endswith(".py"):
        print(json.dumps(drive_radios(Path(first), Path(second))))
    else:
        drive = drive_two_way if Path(first).stem == "two_way_link" else drive_loopback
        print(json.dumps(list(drive(Path(first), json.loads(second)))))
