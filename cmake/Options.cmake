# Compiler and linker settings for a build of this project by itself.

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

option(WFSEARCH_WERROR "Treat compiler warnings as errors" OFF)
set(WFSEARCH_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

find_program(CCACHE ccache)
if(CCACHE)
  # Without these it caches nothing that uses a precompiled header, and nothing for another clone.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros
      CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 ${CCACHE})
endif()
find_program(MOLD mold)
if(MOLD)
  add_link_options(-fuse-ld=mold)
endif()

if(WFSEARCH_SANITIZE)
  # NDEBUG stays, since the layout of Abseil's and gRPC's classes depends on it.
  set(CMAKE_CXX_FLAGS_RELEASE "-g1 -DNDEBUG -D_GLIBCXX_ASSERTIONS")
  # Otherwise compiling takes longer than the tests do, and only the engine is optimized.
  if(WFSEARCH_SANITIZE MATCHES fuzzer)
    add_compile_options(-O1)
  endif()
  add_compile_options(-fsanitize=${WFSEARCH_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  # As on ARM, so that the tests run with both kinds of char.
  add_compile_options(-funsigned-char)
  # Relocating UBSan's tables would take half of the time of a short command.
  add_link_options(-fsanitize=${WFSEARCH_SANITIZE} -no-pie)
endif()
