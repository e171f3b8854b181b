# The GNU Radio blocks: buffers, tags and locks around the kernels.

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-fbmcclip SHARED ${sources})
target_link_libraries(gnuradio-fbmcclip
    PUBLIC fbmcclip-kernel gnuradio::gnuradio-runtime
    PRIVATE fbmcclip-internals gnuradio::gnuradio-fft)
set_target_properties(gnuradio-fbmcclip PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_precompile_headers(gnuradio-fbmcclip PRIVATE <gnuradio/block.h>)
fbmcclip_install_library(gnuradio-fbmcclip)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio/fbmcclip/ DESTINATION ${headers_dir}
    PATTERN kernel EXCLUDE)
