cmake_minimum_required(VERSION 3.25)
project(structcache VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(STRUCTCACHE_TESTS "Build the tests and benchmarks" OFF)
option(STRUCTCACHE_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

add_subdirectory(xml)
add_subdirectory(core)
add_subdirectory(config)
add_subdirectory(server)

include(cmake/install.cmake)

if(STRUCTCACHE_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_test(NAME packaging COMMAND ${PROJECT_SOURCE_DIR}/packaging/test ${PROJECT_BINARY_DIR})
endif()
