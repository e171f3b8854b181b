# The launcher, and for the build tree a python3 that is GNU Radio's.

configure_file(fbmcclip.in ${PROJECT_BINARY_DIR}/bin/fbmcclip @ONLY)
configure_file(python3.in ${PROJECT_BINARY_DIR}/bin/python3 @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/fbmcclip DESTINATION ${CMAKE_INSTALL_BINDIR})
