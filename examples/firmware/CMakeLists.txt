cmake_minimum_required(VERSION 3.19)
project(firmware C)

include(node_modules/motegen/cmake/motegen.cmake)
motegen_add_library(smooth SPEC motegen.yaml AGENT)

add_executable(firmware.elf main.c mps2.c)
target_link_libraries(firmware.elf PRIVATE smooth smooth_agent gcc)
target_link_options(firmware.elf PRIVATE -nostdlib "-T${CMAKE_CURRENT_SOURCE_DIR}/mps2.ld")
