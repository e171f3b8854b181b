# The Debian package that `./run package` makes.

set(CPACK_PACKAGE_CONTACT "The gr-fbmcclip maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio, python3-numpy, python3-matplotlib, python3-click, python3-rich, python3-yaml")
set(CPACK_STRIP_FILES ON)
include(CPack)
