# The libraries the product is built on. scripts/setup installs them on Debian and Ubuntu.
include(CheckCSourceCompiles)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(BZip2 REQUIRED)
pkg_check_modules(LMDB REQUIRED IMPORTED_TARGET lmdb)
pkg_check_modules(DIVSUFSORT REQUIRED IMPORTED_TARGET libdivsufsort)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd>=1.4.0)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash>=0.8.0)
pkg_check_modules(ISAL REQUIRED IMPORTED_TARGET libisal)
pkg_check_modules(DEFLATE REQUIRED IMPORTED_TARGET libdeflate)
pkg_check_modules(LZMA REQUIRED IMPORTED_TARGET liblzma)
pkg_check_modules(NETTLE REQUIRED IMPORTED_TARGET nettle)
find_library(HTSCODECS_LIBRARY htscodecs REQUIRED) # it has no pkg-config file

# Some builds of xxHash pick their vector unit at run time, through a second set of entry points.
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::XXHASH)
check_c_source_compiles("#include <xxh_x86dispatch.h>
int main(void) { return XXH3_64bits_withSeed_dispatch(0, 0, 0) == 0; }" HECATE_XXH_DISPATCH)
unset(CMAKE_REQUIRED_LIBRARIES)
