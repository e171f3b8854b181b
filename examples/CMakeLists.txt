add_executable(link_without_gnuradio link_without_gnuradio.c)
target_link_libraries(link_without_gnuradio PRIVATE fbmcclip-kernel)
add_test(NAME c_example COMMAND link_without_gnuradio)

install(DIRECTORY ./ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/fbmcclip
    USE_SOURCE_PERMISSIONS PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE)
