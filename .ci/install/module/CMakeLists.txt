# Another out-of-tree module, and a program that uses it.
cmake_minimum_required(VERSION 3.18)
project(gr-loopback C CXX)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)
find_package(gnuradio-fbmcclip 0.1 REQUIRED)
add_library(gnuradio-loopback SHARED loopback.cc)
target_link_libraries(gnuradio-loopback PRIVATE gnuradio::gnuradio-fbmcclip gnuradio::gnuradio-blocks)

add_executable(program main.cc)
target_link_libraries(program gnuradio-loopback)
