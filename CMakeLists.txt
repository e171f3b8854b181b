cmake_minimum_required(VERSION 3.18)
project(gr-fbmcclip VERSION 0.1.0 LANGUAGES C CXX
    DESCRIPTION "Clipped OFDM and FBMC/OQAM, repaired at the receiver")

option(FBMCCLIP_WERROR "Treat compiler warnings as errors" OFF)
option(ENABLE_TESTING "Build the tests, if CppUnit and IT++ are there" ON)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kernels need an optimized build" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Wno-missing-field-initializers)
if(FBMCCLIP_WERROR)
    add_compile_options(-Werror)
endif()

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(GNUInstallDirs)
include(Dependencies)
include(Layout)
enable_testing()

add_subdirectory(lib/kernel)
add_subdirectory(lib/blocks)
add_subdirectory(lib/tests)
add_subdirectory(python/fbmcclip)
add_subdirectory(apps)
add_subdirectory(examples)

install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md MANIFEST.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
