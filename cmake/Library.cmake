find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(absl CONFIG REQUIRED)
find_package(Boost 1.81 CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(simdjson CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(PostgreSQL REQUIRED)
find_library(PROMETHEUS_CORE prometheus-cpp-core REQUIRED)
find_library(STEMMER stemmer REQUIRED)
pkg_check_modules(ARCHIVE REQUIRED IMPORTED_TARGET libarchive)
pkg_check_modules(CURL REQUIRED IMPORTED_TARGET libcurl>=7.85)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)

# What all of the project's own code is compiled with.
add_library(wfsearch_settings INTERFACE)
target_compile_features(wfsearch_settings INTERFACE cxx_std_20)
target_include_directories(wfsearch_settings INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_definitions(wfsearch_settings INTERFACE WFSEARCH_VERSION="${PROJECT_VERSION}")
# Designated initializers leave fields at their defaults on purpose. GCC 12 gives false reports of
# the next two in std::string and std::optional. Fusing a multiply and an add would make scores
# depend on the processor.
target_compile_options(wfsearch_settings INTERFACE
  -Wall -Wextra -Wno-missing-field-initializers
  $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-maybe-uninitialized>
  -ffp-contract=off
  $<$<BOOL:${WFSEARCH_WERROR}>:-Werror>)

# Indexing otherwise spends a quarter of its time in malloc, and a search a tenth. Sanitizers bring
# their own.
add_library(wfsearch_allocator INTERFACE)
if(NOT WFSEARCH_SANITIZE)
  find_library(MIMALLOC mimalloc REQUIRED)
  target_link_libraries(wfsearch_allocator INTERFACE ${MIMALLOC})
endif()

# Parsing these takes longer than compiling most files. Further headers may follow the name.
function(wfsearch_precompile name)
  target_precompile_headers(${name} PRIVATE
    <algorithm> <chrono> <deque> <filesystem> <functional> <map> <memory> <mutex> <optional>
    <ranges> <set> <span> <string> <thread> <variant> <vector> <absl/container/flat_hash_map.h>
    <absl/container/flat_hash_set.h> <absl/status/statusor.h> <absl/strings/str_join.h>
    <absl/strings/str_split.h> <fmt/core.h> ${ARGN})
endfunction()
set(WFSEARCH_GRPC_HEADERS <grpcpp/grpcpp.h> <google/protobuf/map_field_inl.h>)

# wfsearch_library(name SOURCES file... USES library... [PRECOMPILE header...])
function(wfsearch_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;USES;PRECOMPILE" ${ARGN})
  add_library(${name} STATIC ${ARG_SOURCES})
  target_link_libraries(${name} PUBLIC wfsearch_settings ${ARG_USES})
  list(LENGTH ARG_SOURCES count)
  if(count GREATER 4)
    wfsearch_precompile(${name} ${ARG_PRECOMPILE})
  endif()
endfunction()
