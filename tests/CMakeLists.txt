find_package(GTest CONFIG REQUIRED)
find_package(xapian CONFIG REQUIRED)

wfsearch_library(wfsearch_test_support
  SOURCES support/project_root.cc support/random_programs.cc support/test_index.cc
  USES wfsearch_indexing wfsearch_engine GTest::gmock)
set_source_files_properties(support/project_root.cc PROPERTIES
  COMPILE_DEFINITIONS WFSEARCH_ROOT="${PROJECT_SOURCE_DIR}")

wfsearch_library(wfsearch_reference
  SOURCES
    reference/baseline.cc reference/negation.cc reference/repository.cc reference/runs.cc
    reference/score.cc reference/top_k.cc reference/trees.cc
  USES wfsearch_common)

# One program for each folder. Tests are built without optimization, which halves the build.
function(wfsearch_test folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*_test.cc)
  add_executable(${folder}_test ${sources})
  target_link_libraries(${folder}_test PRIVATE wfsearch_test_support GTest::gmock_main ${ARGN})
  target_compile_options(${folder}_test PRIVATE -O0)
  wfsearch_precompile(${folder}_test <random> <gmock/gmock.h>)
  add_test(NAME ${folder} COMMAND ${folder}_test --gtest_brief=1)
endfunction()

wfsearch_test(common)
wfsearch_test(indexer wfsearch_reference)
wfsearch_test(searcher wfsearch_reference)

# End-to-end tests drive the real programs, through the client and through Python's gRPC.
set(WFSEARCH_PYTHON /usr/bin/python3 CACHE FILEPATH "A Python that has grpcio")
file(GLOB scripts CONFIGURE_DEPENDS e2e/*_test.py)
if(WFSEARCH_SANITIZE)
  # These spend their time in a browser, an engine or Kubernetes, and add no path through our code.
  list(FILTER scripts EXCLUDE REGEX
       "/(browser|search_page|cwltool|miniwdl|nextflow|snakemake|deploy|kubernetes|grpcurl|package)_test")
endif()
set(leaks suppressions=${CMAKE_CURRENT_SOURCE_DIR}/e2e/leaks.txt:print_suppressions=0)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME e2e.${name} COMMAND ${WFSEARCH_PYTHON} -B ${script} -v)
  set_tests_properties(e2e.${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900
    ENVIRONMENT "WFSEARCH_BUILD=${PROJECT_BINARY_DIR};LSAN_OPTIONS=${leaks}")
endforeach()

# Without libFuzzer, these only show the linter how the source is compiled.
add_custom_target(fuzzers)
function(wfsearch_fuzzer name source)
  add_executable(fuzz_${name} EXCLUDE_FROM_ALL fuzz/${source}_fuzzer.cc)
  target_link_libraries(fuzz_${name} PRIVATE ${ARGN} -fsanitize=fuzzer)
  add_dependencies(fuzzers fuzz_${name})
endfunction()
foreach(extension bag ga cwl wdl nf smk yaml)
  wfsearch_fuzzer(${extension} reader wfsearch_readers)
  target_compile_definitions(fuzz_${extension} PRIVATE FUZZ_FILE="main.${extension}")
endforeach()
wfsearch_fuzzer(archive archive wfsearch_intake)
wfsearch_fuzzer(query query wfsearch_test_support)
wfsearch_fuzzer(http http wfsearch_test_support wfsearch_web)

file(GLOB benchmarks CONFIGURE_DEPENDS bench/*.cc)
add_executable(wfsearch-bench EXCLUDE_FROM_ALL ${benchmarks})
target_link_libraries(wfsearch-bench PRIVATE
  wfsearch_allocator wfsearch_indexing wfsearch_engine wfsearch_reference wfsearch_rpc
  PkgConfig::CURL ${XAPIAN_LIBRARIES})
wfsearch_precompile(wfsearch-bench)
add_dependencies(wfsearch-bench wfsearch wfsearch-indexer wfsearch-searcher)
