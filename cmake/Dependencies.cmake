# Finds FFTW, GSL, VOLK, ISA-L, GNU Radio, and the Python and pybind11 that it was built with.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(FFTW3F REQUIRED IMPORTED_TARGET fftw3f)
pkg_check_modules(GSL REQUIRED IMPORTED_TARGET gsl)
if(FBMCCLIP_KERNEL_ONLY)
    find_package(Volk REQUIRED)
    return()
endif()

pkg_check_modules(ISAL REQUIRED IMPORTED_TARGET libisal)

# GNU Radio's package names its own interpreter in PYTHON_EXECUTABLE. It would also ask for
# Boost.Test if it saw ENABLE_TESTING, which these tests do not use.
set(wants_tests ${ENABLE_TESTING})
set(ENABLE_TESTING OFF)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS fft)
set(ENABLE_TESTING ${wants_tests})

execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -c "from gnuradio import gr"
    RESULT_VARIABLE import_failed OUTPUT_QUIET ERROR_QUIET)
if(import_failed)
    message(FATAL_ERROR "${PYTHON_EXECUTABLE} cannot import gnuradio. Set PYTHONPATH so that it can.")
endif()

# With another pybind11 the module would build, and then fail at import with "unknown base type".
find_package(pybind11 REQUIRED)
find_program(GNURADIO_CONFIG_INFO gnuradio-config-info HINTS ${Gnuradio_DIR}/../../../bin REQUIRED)
execute_process(
    COMMAND ${GNURADIO_CONFIG_INFO} --pybind
    OUTPUT_VARIABLE gnuradio_pybind11 OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
string(REGEX MATCH "^[0-9]+\\.[0-9]+" gnuradio_series "${gnuradio_pybind11}")
string(REGEX MATCH "^[0-9]+\\.[0-9]+" found_series "${pybind11_VERSION}")
if(gnuradio_series AND NOT gnuradio_series STREQUAL found_series)
    message(FATAL_ERROR
        "GNU Radio was built with pybind11 ${gnuradio_pybind11}, but ${pybind11_DIR} holds "
        "${pybind11_VERSION}. Set pybind11_DIR to the matching one.")
endif()
