# Compiles files into TARGET, as `std::vector<EmbeddedFile> FUNCTION()`. Each is named by its path below FOLDER.
function(bandpress_embed target function folder)
  set(entries "")
  foreach(path IN LISTS ARGN)
    file(RELATIVE_PATH name ${folder} ${path})
    file(READ ${path} text)
    string(APPEND entries "  {\"${name}\", R\"embedded(${text})embedded\"},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  endforeach()
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include "core/embedded.h"
std::vector<bandpress::EmbeddedFile> bandpress::@function@() { return {
@entries@}; }
]])
  target_sources(${target} PRIVATE ${source})
endfunction()
