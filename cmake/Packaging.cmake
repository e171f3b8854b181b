# The Debian package that `./run package` makes.

# The bindings fit one series of Python. dpkg-shlibdeps adds the libraries.
execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -c [[
import sys
major, minor = sys.version_info[:2]
print(f"python3 (>= {major}.{minor}~), python3 (<< {major}.{minor + 1})", end="")
]] OUTPUT_VARIABLE python_series)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "${python_series}, gnuradio, \
python3-numpy, python3-matplotlib, python3-click, python3-rich, python3-yaml")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gir1.2-gtk-3.0) # Companion's window needs it.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed, \
soapysdr-module-all, soapysdr-tools")

set(CPACK_PACKAGE_CONTACT "The gr-fbmcclip maintainers")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "GNU Radio blocks, a C library, Companion examples and the command fbmcclip.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/deb/*)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_SET_DESTDIR ON)
set(CPACK_STRIP_FILES ON)
include(CPack)
