# The package gnuradio.fbmcclip. In the build tree it is put together under site/, from the
# compiled bindings and a link to each source file.

set(built_package ${PROJECT_BINARY_DIR}/site/gnuradio/fbmcclip)

file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(fbmcclip_python NO_EXTRAS ${bindings})
target_link_libraries(fbmcclip_python PRIVATE gnuradio-fbmcclip fbmcclip-internals PkgConfig::ISAL)
target_include_directories(fbmcclip_python PRIVATE ${PROJECT_SOURCE_DIR}/lib/blocks)
target_compile_options(fbmcclip_python PRIVATE -O1) # No samples pass here, and it builds faster.
set_target_properties(fbmcclip_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${built_package})

# Most of the time goes into pybind11's and GNU Radio's templates, so two units share them. The
# files of one unit must not give two things the same name.
set_target_properties(fbmcclip_python PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${bindings} PROPERTIES UNITY_GROUP others)
set_source_files_properties(bindings/amplifier.cc bindings/chain.cc bindings/probes.cc
    bindings/stages.cc PROPERTIES UNITY_GROUP blocks)

fbmcclip_set_rpath(fbmcclip_python ${package_dir})
install(TARGETS fbmcclip_python LIBRARY DESTINATION ${package_dir})

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py *.pyi py.typed)
set(subpackages bench cli files lab measurements plots recordings reproduce tunnel)
file(MAKE_DIRECTORY ${built_package})
foreach(name ${modules} ${subpackages})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${name} ${built_package}/${name} SYMBOLIC)
endforeach()
# Python would search GNU Radio's own folder first, and so prefer an installed .deb to this build.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/site/gnuradio/__init__.py CONTENT
    "from pkgutil import extend_path\n\n__path__ = extend_path(__path__, __name__)\n")

install(FILES ${modules} DESTINATION ${package_dir})
install(DIRECTORY ${subpackages} DESTINATION ${package_dir} FILES_MATCHING PATTERN *.py
    PATTERN __pycache__ EXCLUDE)

add_subdirectory(tests)
