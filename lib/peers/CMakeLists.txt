# The program that `fbmcclip bench` runs to time the kernels against other libraries. It lies beside
# the Python package, and is installed only on request, so that nothing else needs those libraries:
#     cmake --install build --component peers

pkg_check_modules(ITPP QUIET IMPORTED_TARGET itpp)
find_library(LIQUID_LIBRARY liquid)
find_path(LIQUID_INCLUDE_DIR liquid/liquid.h)
pkg_check_modules(GR_PEERS QUIET IMPORTED_TARGET
    gnuradio-analog gnuradio-digital gnuradio-fec gnuradio-trellis)
if(NOT ITPP_FOUND OR NOT LIQUID_LIBRARY OR NOT LIQUID_INCLUDE_DIR OR NOT GR_PEERS_FOUND)
    message(STATUS "Skipping the benchmark's peers, which need IT++, liquid-dsp and gr-trellis")
    return()
endif()

add_executable(fbmcclip-peers main.cc codes.cc ldpc.cc signals.cc)
target_include_directories(fbmcclip-peers SYSTEM PRIVATE ${LIQUID_INCLUDE_DIR})
target_link_libraries(fbmcclip-peers PRIVATE fbmcclip-static
    gnuradio::gnuradio-runtime PkgConfig::GR_PEERS PkgConfig::ITPP ${LIQUID_LIBRARY})
set_target_properties(fbmcclip-peers PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/site/gnuradio/fbmcclip)
install(TARGETS fbmcclip-peers RUNTIME DESTINATION ${package_dir} COMPONENT peers EXCLUDE_FROM_ALL)
