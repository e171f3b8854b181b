add_executable(link_without_gnuradio link_without_gnuradio.c)
target_link_libraries(link_without_gnuradio PRIVATE fbmcclip-kernel)
add_test(NAME c_example COMMAND link_without_gnuradio)

if(FBMCCLIP_KERNEL_ONLY)
    install(FILES link_without_gnuradio.c DESTINATION ${examples_dir})
    return()
endif()
install(DIRECTORY ./ DESTINATION ${examples_dir}
    USE_SOURCE_PERMISSIONS PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE)
