# A user's C program. SOURCE is the installed example.
cmake_minimum_required(VERSION 3.18)
project(c_program C)

find_package(gnuradio-fbmcclip 0.1 REQUIRED COMPONENTS kernel)
add_executable(program ${SOURCE})
target_link_libraries(program gnuradio::fbmcclip-kernel)
