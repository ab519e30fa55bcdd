find_package(GTest REQUIRED)
pkg_check_modules(ebur128 REQUIRED IMPORTED_TARGET libebur128)
find_program(BANDPRESS_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH REQUIRED)

# A test program for each module that has C++ tests. Those of io are in files/.
file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(test_support PUBLIC
  bandpress fmt::fmt GTest::gtest_main PkgConfig::bandpress_libraries PkgConfig::ebur128)
foreach(module core dsp filterbank dynamics meter files talk engine preset report hearing lab job)
  file(GLOB sources CONFIGURE_DEPENDS ${module}/*_test.cpp)
  if(sources)
    add_executable(${module}_test ${sources})
    target_link_libraries(${module}_test PRIVATE test_support)
    target_compile_options(${module}_test PRIVATE -O0)
    if(precompiled_by)
      target_precompile_headers(${module}_test REUSE_FROM ${precompiled_by})
    else()
      set(precompiled_by ${module}_test)
      target_precompile_headers(${module}_test PRIVATE <algorithm> <complex> <filesystem> <functional> <gtest/gtest.h>)
    endif()
    add_test(NAME ${module} COMMAND ${module}_test)
    set_tests_properties(${module} PROPERTIES LABELS library)
  endif()
endforeach()

# The program as its users run it.
set(patience_s 600)
if(BANDPRESS_SANITIZE)
  set(patience_s 3600)
endif()
file(GLOB scripts CONFIGURE_DEPENDS test_*.py */test_*.py)
foreach(script IN LISTS scripts)
  file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${script})
  add_test(NAME ${name} COMMAND ${BANDPRESS_PYTHON} -B -m unittest ${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "BANDPRESS=$<TARGET_FILE:program>;OPENBLAS_NUM_THREADS=1" TIMEOUT ${patience_s})
endforeach()

if(BANDPRESS_SANITIZE)
  set_tests_properties(combinations/test_combinations.py PROPERTIES TIMEOUT 36000)
endif()

# The longest start first, so that none is left to run alone at the end.
set_tests_properties(combinations/test_combinations.py score/test_results.py test_docs.py engine PROPERTIES COST 100)
