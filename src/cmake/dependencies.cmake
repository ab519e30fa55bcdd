# What the library links with. The installed CMake package includes this file too.
find_package(PkgConfig REQUIRED)

# Takes NAME>=VERSION for each library, and names all that fall short in one message.
function(bandpress_find_libraries)
  pkg_check_modules(bandpress_libraries QUIET IMPORTED_TARGET ${ARGN})
  if(bandpress_libraries_FOUND)
    return()
  endif()
  set(faults "")
  foreach(wanted IN LISTS ARGN)
    string(REGEX MATCH "^(.+)>=(.+)$" matched ${wanted})
    execute_process(COMMAND ${PKG_CONFIG_EXECUTABLE} --modversion ${CMAKE_MATCH_1}
      OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    if(found STREQUAL "")
      string(APPEND faults "  ${CMAKE_MATCH_1} ${CMAKE_MATCH_2} or later, but pkg-config finds none\n")
    elseif(found VERSION_LESS CMAKE_MATCH_2)
      string(APPEND faults "  ${CMAKE_MATCH_1} ${CMAKE_MATCH_2} or later, but this system has ${found}\n")
    endif()
  endforeach()
  message(FATAL_ERROR "bandpress needs\n${faults}"
    "Debian 12 and Ubuntu 24.04 are the oldest releases whose packages are new enough.")
endfunction()
bandpress_find_libraries(fftw3f>=3.3 libhwy>=1.0.3 libmpg123>=1.26 sndfile>=1.1 soxr>=0.1 taglib>=1.13
  lame>=3.100 ogg>=1.3 opus>=1.3 libopusenc>=0.2.1 vorbis>=1.3 vorbisenc>=1.3)

find_package(Threads REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
