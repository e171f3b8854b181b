# SPDX-License-Identifier: GPL-3.0-or-later
"""What a flowgraph and a command load before they start."""

import subprocess
import sys

import pytest
from gnuradio import fbmcclip


def loaded_by(statement):
    """Beyond what GNU Radio itself loads."""
    code = (
        "import sys; from gnuradio import gr; before = set(sys.modules); "
        f"{statement}; print(*set(sys.modules) - before)"
    )
    return set(subprocess.check_output([sys.executable, "-c", code], text=True).split())


def test_a_flowgraph_loads_only_the_blocks():
    loaded = loaded_by("from gnuradio import fbmcclip; fbmcclip.transmitter(fbmcclip.link())")
    beyond = {name for name in loaded if name.partition(".")[0] not in sys.stdlib_module_names}
    assert beyond == {"gnuradio.fbmcclip", "gnuradio.fbmcclip.fbmcclip_python"}


def test_a_command_loads_neither_plots_nor_dask():
    loaded = loaded_by("import gnuradio.fbmcclip.cli")
    assert "click" in loaded and not loaded & {"matplotlib", "distributed", "scipy", "PyQt5"}


def test_names_that_load_later_are_listed():
    assert set(fbmcclip.__all__) <= set(dir(fbmcclip))
    with pytest.raises(AttributeError, match="sweep_bar"):
        fbmcclip.sweep_bar
