cmake_minimum_required(VERSION 3.20)
project(monitor C)
find_package(prwb REQUIRED)

add_executable(monitor main.c monitor.c)
target_compile_options(monitor PRIVATE -Os -Wall -Wextra -Werror)
target_link_libraries(monitor PRIVATE prwb::prwb m)
# This drops the calls and the precision that are not used.
target_link_options(monitor PRIVATE LINKER:--gc-sections)

if(CMAKE_SYSTEM_NAME STREQUAL "Generic")
  target_sources(monitor PRIVATE qemu/start.c)
  target_link_options(monitor PRIVATE --specs=nano.specs --specs=rdimon.specs LINKER:--section-start=.vectors=0,-u,vectors,--fatal-warnings)
endif()
