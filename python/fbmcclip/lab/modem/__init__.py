# SPDX-License-Identifier: GPL-3.0-or-later
"""The measurements of the packet modem, which examples/modem_figures.py declares."""
