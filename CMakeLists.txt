cmake_minimum_required(VERSION 3.25)
project(wfsearch VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Keyword search over scientific workflows that knows which steps run together")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
option(WFSEARCH_BUILD_PROGRAMS "Build the programs, not only the API" ${PROJECT_IS_TOP_LEVEL})
option(WFSEARCH_BUILD_TESTS "Build the tests and benchmarks" OFF)
option(WFSEARCH_INSTALL "Add rules to install what is built" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Options.cmake)
endif()
add_subdirectory(proto)

if(WFSEARCH_BUILD_PROGRAMS)
  include(cmake/Library.cmake)
  add_subdirectory(common)
  add_subdirectory(indexer)
  add_subdirectory(searcher)
  add_subdirectory(cli)
endif()

if(WFSEARCH_BUILD_TESTS)
  if(NOT WFSEARCH_BUILD_PROGRAMS)
    message(FATAL_ERROR "WFSEARCH_BUILD_TESTS needs WFSEARCH_BUILD_PROGRAMS")
  endif()
  enable_testing()
  add_subdirectory(tests)
endif()

if(WFSEARCH_INSTALL)
  include(cmake/Install.cmake)
endif()
