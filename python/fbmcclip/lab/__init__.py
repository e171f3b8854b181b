# SPDX-License-Identifier: GPL-3.0-or-later
"""The measurements behind the command line. Each runs a flowgraph of the public blocks.

Its names may change in any release, but for those that `fbmcclip` itself exports.
"""
