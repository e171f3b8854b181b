# SPDX-License-Identifier: GPL-3.0-or-later
"""Two transceivers in one flowgraph, measured in the time of their samples."""
