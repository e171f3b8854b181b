# SPDX-License-Identifier: GPL-3.0-or-later
"""The measurements behind the command line. Each runs a flowgraph of the public blocks.

This package is internal: its names may change in any release.
"""
