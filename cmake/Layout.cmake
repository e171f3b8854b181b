# Where the Python package is installed, and how installed files find the libraries.

# Prefer a folder under the prefix that the interpreter searches: Debian's is dist-packages.
if(NOT GR_PYTHON_DIR)
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} -c [[
import os, site, sys
prefix = os.path.realpath(sys.argv[1])
searched = [os.path.relpath(os.path.realpath(path), prefix) for path in site.getsitepackages()]
inside = [path for path in searched if path.startswith("lib")]
print(inside[0] if inside else "lib/python%d.%d/site-packages" % sys.version_info[:2])
]] ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE GR_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()

# Lets a target that is installed in `folder` find the libraries, wherever the prefix is.
function(fbmcclip_set_rpath target folder)
    get_filename_component(from ${folder} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH to_libraries ${from} ${CMAKE_INSTALL_FULL_LIBDIR})
    set_target_properties(${target} PROPERTIES INSTALL_RPATH "$ORIGIN/${to_libraries}")
endfunction()

function(fbmcclip_install_library target)
    set_target_properties(${target} PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
    fbmcclip_set_rpath(${target} ${CMAKE_INSTALL_LIBDIR})
    install(TARGETS ${target} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endfunction()
