# What `cmake --install` and the Debian package hold.
include(CMakePackageConfigHelpers)
set(generated ${PROJECT_BINARY_DIR}/generated)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/bandpress)
file(MAKE_DIRECTORY ${generated})

# The program describes itself, so these cannot fall behind it.
function(install_manual kind name folder)
  add_custom_command(OUTPUT ${generated}/${name} COMMAND program manual ${kind} > ${generated}/${name} DEPENDS program)
  add_custom_target(manual_${kind} ALL DEPENDS ${generated}/${name})
  install(FILES ${generated}/${name} DESTINATION ${folder})
endfunction()
install_manual(man bandpress.1 ${CMAKE_INSTALL_MANDIR}/man1)
install_manual(bash bandpress ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install_manual(zsh _bandpress ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
install_manual(schema preset.schema.json ${CMAKE_INSTALL_DATADIR}/bandpress)

install(TARGETS program)
install(TARGETS bandpress EXPORT bandpressTargets)
install(EXPORT bandpressTargets NAMESPACE bandpress:: DESTINATION ${package_folder})
write_basic_package_version_file(${generated}/bandpressConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES src/cmake/bandpressConfig.cmake src/cmake/dependencies.cmake ${generated}/bandpressConfigVersion.cmake
  DESTINATION ${package_folder})
install(DIRECTORY include/bandpress TYPE INCLUDE)
install(DIRECTORY presets DESTINATION ${CMAKE_INSTALL_DATADIR}/bandpress)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "bandpress developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Compresses, expands, gates or ducks each band of an audio file, as a preset says.")
# It reads and writes AAC and video.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ffmpeg)
# Only for building against the library.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "pkg-config, libfftw3-dev, libfmt-dev, libhwy-dev, libmpg123-dev, libsndfile1-dev, \
libsoxr-dev, libtag1-dev, nlohmann-json3-dev, libmp3lame-dev, libogg-dev, libopus-dev, libopusenc-dev, libvorbis-dev")
include(CPack)
