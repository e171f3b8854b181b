# All the signal processing, as a C library that does not need GNU Radio.

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB_RECURSE loops CONFIGURE_DEPENDS *_loops.c)
list(REMOVE_ITEM sources ${loops})

# Blocks and tests use the internal headers too.
add_library(fbmcclip-internals INTERFACE)
target_include_directories(fbmcclip-internals INTERFACE . ${PROJECT_SOURCE_DIR}/include)

add_compile_definitions(_POSIX_C_SOURCE=200809L)
add_compile_options(
    -ffp-contract=fast # Strict C11 would not fuse multiplies and adds.
    -fno-math-errno
    -fno-trapping-math
    -fno-semantic-interposition
    -Wshadow
    $<$<C_COMPILER_ID:GNU>:-fcx-limited-range>) # Or each complex product calls __mulsc3.

add_library(fbmcclip-kernel SHARED ${sources})
target_include_directories(fbmcclip-kernel PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(fbmcclip-kernel PRIVATE FC_VERSION="${PROJECT_VERSION}")
target_link_libraries(fbmcclip-kernel PRIVATE
    fbmcclip-internals PkgConfig::FFTW3F Volk::volk Threads::Threads m)
fbmcclip_install_library(fbmcclip-kernel)

# Compiles every *_loops.c for one vector path. The flags after `width` enable its instructions.
function(add_vector_path path width)
    add_library(fbmcclip-${path} OBJECT ${loops})
    target_compile_definitions(fbmcclip-${path} PRIVATE FC_PATH=${path} FC_WIDTH=${width})
    target_compile_options(fbmcclip-${path} PRIVATE ${ARGN})
    target_link_libraries(fbmcclip-${path} PRIVATE fbmcclip-internals)
    target_sources(fbmcclip-kernel PRIVATE $<TARGET_OBJECTS:fbmcclip-${path}>)
endfunction()

add_vector_path(generic 4)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
    add_vector_path(avx2 8 -mavx2 -mfma)
    add_vector_path(avx512 16 -mavx512f -mavx512dq -mavx512bw -mavx512vl -mfma)
endif()
