include(cmake/embed.cmake)
include(cmake/units.cmake)

# These modules spend their time on JSON and text, never on samples, and are the slowest to compile.
set(unhurried_modules cli job preset hearing)
bandpress_sources(library_sources core dsp filterbank dynamics meter io talk engine preset report hearing lab job)
bandpress_sources(program_sources cli)
file(GLOB_RECURSE presets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/presets/*.json)
file(GLOB page CONFIGURE_DEPENDS report/page/*)

add_library(bandpress STATIC ${library_sources})
add_library(bandpress::bandpress ALIAS bandpress)
bandpress_embed(bandpress presetFiles ${PROJECT_SOURCE_DIR}/presets ${presets})
bandpress_embed(bandpress pageFiles ${CMAKE_CURRENT_SOURCE_DIR}/report/page ${page})
set_target_properties(bandpress PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(bandpress PUBLIC cxx_std_20)
target_include_directories(bandpress PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(bandpress
  PUBLIC nlohmann_json::nlohmann_json
  PRIVATE fmt::fmt PkgConfig::bandpress_libraries Threads::Threads $<BUILD_INTERFACE:Eigen3::Eigen>)
# The kernels keep vectors in arrays and structs, which the scalable instruction sets do not allow.
target_compile_definitions(bandpress PRIVATE "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

add_executable(program ${program_sources})
set_target_properties(program PROPERTIES OUTPUT_NAME bandpress RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(program PRIVATE bandpress CLI11::CLI11 fmt::fmt)
target_compile_definitions(program PRIVATE BANDPRESS_VERSION="${PROJECT_VERSION}")

# The shortest kernels would spend a third of their instructions on counting.
set_source_files_properties(dsp/rows/rows.cpp dsp/rows/gain_curve.cpp dsp/rates/upsampler.cpp
  PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-funroll-loops>)

# GCC would carry samples from one round to the next in registers that AVX2 does not have.
set_source_files_properties(dsp/rates/slicer.cpp
  PROPERTIES COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fno-predictive-commoning>)

# A check of each temporary's scope and address keeps every vector in memory, which makes a sanitized run several times
# slower. Reads and writes out of bounds are still found.
if(BANDPRESS_SANITIZE MATCHES address)
  set(kernels ${library_sources})
  list(FILTER kernels INCLUDE REGEX "/dsp/")
  set_property(SOURCE ${kernels} APPEND PROPERTY COMPILE_OPTIONS
    -O2 -fno-sanitize-address-use-after-scope -fno-sanitize=null,alignment,object-size,pointer-overflow)
endif()

foreach(target bandpress program)
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wold-style-cast -Wnon-virtual-dtor
    -Woverloaded-virtual $<$<BOOL:${BANDPRESS_WERROR}>:-Werror>
    # GCC 12 sees overlapping copies in correct std::string code (its bug 105329).
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>
    # It takes the sources that a unit includes for headers.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endforeach()
