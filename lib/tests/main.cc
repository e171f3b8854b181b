// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a program's tests once on each vector path that the CPU has.
#include "support.h"

#include <cppunit/ui/text/TestRunner.h>

#include <iostream>

int main()
{
    bool passed = true;
    for (const fc_simd_path path : { FC_GENERIC, FC_AVX2, FC_AVX512 }) {
        if (!fc_simd_use(path))
            continue;
        std::cout << "Vector path " << fbmcclip_simd_path() << ": ";
        CppUnit::TextUi::TestRunner runner;
        runner.addTest(CppUnit::TestFactoryRegistry::getRegistry().makeTest());
        passed &= runner.run();
    }
    return passed ? 0 : 1;
}
