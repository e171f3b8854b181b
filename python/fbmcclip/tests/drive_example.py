# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a generated Qt flowgraph, works its controls, and prints what its probes counted.

    drive_example.py FLOWGRAPH.py STEPS [VARIABLE...]

STEPS is a JSON list of {variable: value}. The output is a JSON list with the readings after each.
The first step waits until the flowgraph has changed each VARIABLE by itself.
"""

import json
import runpy
import sys
import time
from pathlib import Path

from gnuradio import fbmcclip, qtgui
from PyQt5 import Qt

# More than the buffers of any example hold, so that a new setting has reached every probe.
FRAMES = 20
SYMBOLS = 1000


def has_enough(probe):
    if isinstance(probe, fbmcclip.ber_sink):
        return probe.counts()["frames"] >= FRAMES
    return probe.symbols() >= SYMBOLS


def read(probe):
    if isinstance(probe, fbmcclip.ber_sink):
        return {"ber": probe.ber()}
    return {"papr_db": probe.papr_db(0.01), "mean_power": probe.mean_power()}


def wait_until(condition):
    while not condition():
        Qt.QApplication.processEvents()
        time.sleep(0.01)


def count_anew(probes):
    for probe in probes:
        probe.reset()
    wait_until(lambda: all(map(has_enough, probes)))


def drive(script, steps, variables):
    sys.path.insert(0, str(script.parent))  # Embedded Python blocks lie beside it.
    module = runpy.run_path(str(script))
    top = module[script.stem]()
    if "snippets_main_after_init" in module:
        module["snippets_main_after_init"](top)
    kinds = (fbmcclip.ber_sink, fbmcclip.papr_probe)
    probes = {name: block for name, block in vars(top).items() if isinstance(block, kinds)}
    plots = {name: at for name, at in vars(top).items() if isinstance(at, qtgui.vector_sink_f)}
    initial = {name: getattr(top, name) for name in variables}
    top.throttle.set_sample_rate(8 * top.throttle.sample_rate())
    top.start()
    top.show()
    wait_until(lambda: all(getattr(top, name) != value for name, value in initial.items()))
    for step in steps:
        for name, value in step.items():
            getattr(top, f"set_{name}")(value)
        count_anew(probes.values())
        count_anew(probes.values())
        readings = {name: read(probe) for name, probe in probes.items()}
        readings |= {name: {"vectors": plot.nitems_read(0)} for name, plot in plots.items()}
        yield readings | {name: getattr(top, name) for name in variables}
    for button in top.findChildren(Qt.QPushButton):
        button.click()  # PyQt ends the process if a slot raises.
    top.stop()
    top.wait()


if __name__ == "__main__":
    application = Qt.QApplication([])
    print(json.dumps(list(drive(Path(sys.argv[1]), json.loads(sys.argv[2]), sys.argv[3:]))))
