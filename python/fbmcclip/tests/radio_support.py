# SPDX-License-Identifier: GPL-3.0-or-later
"""The tests' own Soapy device, which soapy_device.cc describes."""

import os
from pathlib import Path

import pytest
import yaml
from gnuradio.fbmcclip import fbmcclip_python

DRIVER = "fbmcclip_test"
MODULES = Path(fbmcclip_python.__file__).parents[3] / "soapy"

# With another root, Soapy loads no installed driver, so no test can reach a real radio.
os.environ.update(SOAPY_SDR_PLUGIN_PATH=str(MODULES), SOAPY_SDR_ROOT=str(MODULES / "nothing"))

needs_device = pytest.mark.skipif(not MODULES.exists(), reason="needs SoapySDR's headers")


def device(**arguments):
    """Its air is air.cf32 in the current folder."""
    arguments = {"air": "air.cf32", "speed": 8, **arguments}
    return ",".join([DRIVER, *(f"{key}={value}" for key, value in arguments.items())])


def settings_of(way):
    """With which the stream "tx" or "rx" has started."""
    return yaml.safe_load(Path(f"air.cf32.{way}").read_text())
