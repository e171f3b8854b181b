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

# Compiles every *_loops.c for one vector path. The flags after `width` enable its instructions.
function(add_vector_path kernel path width)
    add_library(${kernel}-${path} OBJECT ${loops})
    target_compile_definitions(${kernel}-${path} PRIVATE FC_PATH=${path} FC_WIDTH=${width})
    target_compile_options(${kernel}-${path} PRIVATE ${ARGN})
    target_link_libraries(${kernel}-${path} PRIVATE fbmcclip-internals)
    target_sources(${kernel} PRIVATE $<TARGET_OBJECTS:${kernel}-${path}>)
endfunction()

# Further arguments are compiler flags.
function(add_kernel kernel)
    add_library(${kernel} SHARED ${sources})
    target_include_directories(${kernel} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
    target_compile_definitions(${kernel} PRIVATE FC_VERSION="${PROJECT_VERSION}")
    target_compile_options(${kernel} PRIVATE ${ARGN})
    target_link_libraries(${kernel} PRIVATE
        fbmcclip-internals PkgConfig::FFTW3F Volk::volk Threads::Threads m)
    add_vector_path(${kernel} generic 4 ${ARGN})
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
        add_vector_path(${kernel} avx2 8 -mavx2 -mfma ${ARGN})
        add_vector_path(${kernel} avx512 16 -mavx512f -mavx512dq -mavx512bw -mavx512vl -mfma ${ARGN})
    endif()
endfunction()

add_kernel(fbmcclip-kernel)
fbmcclip_install_library(fbmcclip-kernel)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio/fbmcclip/kernel DESTINATION ${headers_dir})

# A second copy, for the tests alone, so that Python and the install keep the fast one.
if(FBMCCLIP_SANITIZE)
    set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    add_kernel(fbmcclip-sanitized ${sanitizers} -O1 -g1 -fno-omit-frame-pointer)
    target_link_options(fbmcclip-sanitized PUBLIC ${sanitizers})
endif()
