# The launcher, its man page, and for the build tree a python3 that is GNU Radio's.

configure_file(fbmcclip.in ${PROJECT_BINARY_DIR}/bin/fbmcclip @ONLY)
configure_file(python3.in ${PROJECT_BINARY_DIR}/bin/python3 @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/fbmcclip DESTINATION ${CMAKE_INSTALL_BINDIR})

# The page is written from the commands themselves, so they must run here.
execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "import click, matplotlib, rich, yaml"
    RESULT_VARIABLE import_failed OUTPUT_QUIET ERROR_QUIET)
if(import_failed OR CMAKE_CROSSCOMPILING)
    message(WARNING "Skipping the man page, as the command fbmcclip cannot run here. "
        "It needs Python's click, matplotlib, rich and yaml.")
    return()
endif()
file(GLOB commands CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/fbmcclip/cli/*.py)
add_custom_command(OUTPUT fbmcclip.1 VERBATIM
    COMMAND ${CMAKE_COMMAND} -E env "PYTHONPATH=${PROJECT_BINARY_DIR}/site:$ENV{PYTHONPATH}"
        ${PYTHON_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/man_page.py fbmcclip.1
    DEPENDS man_page.py fbmcclip_python ${commands})
add_custom_target(man-page ALL DEPENDS fbmcclip.1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/fbmcclip.1 DESTINATION ${man_dir})
