# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit error rates: from one batch of frames to a saved sweep over any settings."""
