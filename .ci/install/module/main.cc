// SPDX-License-Identifier: GPL-3.0-or-later
bool returns_its_bits(const char* preset);

int main() { return returns_its_bits("bnc-smt") ? 0 : 1; }
