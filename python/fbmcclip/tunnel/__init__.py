# SPDX-License-Identifier: GPL-3.0-or-later
"""IP over the two-way link: what `fbmcclip tunnel` is made of."""
