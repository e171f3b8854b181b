# Each test_<topic>.cc is a program, which runs its tests on every vector path that the CPU has.

if(ENABLE_TESTING)
    pkg_check_modules(CPPUNIT QUIET IMPORTED_TARGET cppunit>=1.15)
    pkg_check_modules(ITPP QUIET IMPORTED_TARGET itpp)
endif()
if(NOT ENABLE_TESTING OR NOT CPPUNIT_FOUND OR NOT ITPP_FOUND)
    message(STATUS "Skipping the kernel tests, which need ENABLE_TESTING, CppUnit and IT++")
    return()
endif()

add_compile_options(-O1) # Compiling takes longer than running.

set(kernel fbmcclip-kernel)
if(FBMCCLIP_SANITIZE)
    set(kernel fbmcclip-sanitized)
endif()

add_library(fbmcclip-test-support STATIC main.cc support.cc code_support.cc)
target_link_libraries(fbmcclip-test-support PUBLIC
    ${kernel} fbmcclip-internals PkgConfig::CPPUNIT PkgConfig::ITPP)
target_precompile_headers(fbmcclip-test-support PRIVATE
    <complex> <functional> <random> <cppunit/extensions/HelperMacros.h>)

file(GLOB tests CONFIGURE_DEPENDS test_*.cc)
foreach(source ${tests})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE fbmcclip-test-support)
    target_compile_options(${name} PRIVATE -fPIC) # As the shared precompiled header was made.
    target_precompile_headers(${name} REUSE_FROM fbmcclip-test-support)
    set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE OFF)
    add_test(NAME ${name} COMMAND ${name})
endforeach()
