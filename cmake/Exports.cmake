# What find_package(gnuradio-fbmcclip) reads.

include(CMakePackageConfigHelpers)
set(config ${PROJECT_BINARY_DIR}/gnuradio-fbmcclipConfig)
configure_file(cmake/gnuradio-fbmcclipConfig.cmake.in ${config}.cmake @ONLY)
write_basic_package_version_file(${config}Version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${config}.cmake ${config}Version.cmake DESTINATION ${cmake_dir})
