cmake_minimum_required(VERSION 3.25)
project(wfsearch VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Keyword search over scientific workflows that knows which steps run together")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
option(WFSEARCH_BUILD_TESTS "Build the tests and benchmarks" OFF)

include(cmake/Options.cmake)
add_subdirectory(proto)
include(cmake/Library.cmake)
add_subdirectory(common)
add_subdirectory(indexer)
add_subdirectory(searcher)
add_subdirectory(cli)

if(WFSEARCH_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
