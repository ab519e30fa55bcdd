# What the library links with. The installed CMake package includes this file too.
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(bandpress_libraries REQUIRED IMPORTED_TARGET fftw3f libebur128 libhwy libmpg123 sndfile soxr taglib)
