# Each test_<topic>.py is one test of ctest's, and runs on the package in the build tree.

execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "import hypothesis, pytest, pytest_timeout"
    RESULT_VARIABLE import_failed OUTPUT_QUIET ERROR_QUIET)
if(NOT ENABLE_TESTING OR import_failed OR CMAKE_CROSSCOMPILING)
    message(STATUS "Skipping the block and Python tests, which need ENABLE_TESTING, "
        "and Python's pytest, pytest-timeout and hypothesis")
    return()
endif()

# The radio of test_on_air.py. It is never installed.
pkg_check_modules(SOAPY IMPORTED_TARGET SoapySDR)
if(SOAPY_FOUND)
    add_library(soapy-test-device MODULE soapy_device.cc)
    target_link_libraries(soapy-test-device PRIVATE PkgConfig::SOAPY)
    set_target_properties(soapy-test-device PROPERTIES
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy)
endif()

file(GLOB tests CONFIGURE_DEPENDS test_*.py)
foreach(source ${tests})
    get_filename_component(name ${source} NAME)
    add_test(NAME ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
        COMMAND ${PYTHON_EXECUTABLE} -m pytest -c .pytest.ini ${source})
    set_property(TEST ${name} PROPERTY ENVIRONMENT
        "PATH=${PROJECT_BINARY_DIR}/bin:$ENV{PATH}"
        "PYTHONPATH=${PROJECT_BINARY_DIR}/site"
        "GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc")
endforeach()
