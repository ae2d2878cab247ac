# The libraries the product is built on, each with the lowest version that has what is used, and what that is.
# scripts/setup installs them on Debian and Ubuntu.
include(CheckCSourceCompiles)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(BZip2 1.0.0 REQUIRED) # the BZ2_ names
# 0.9.23 mends a fault in the list of dirty pages. 0.9.90 and later lay pages out otherwise than refstore/pages.c reads.
pkg_check_modules(LMDB REQUIRED IMPORTED_TARGET lmdb>=0.9.23)
if(LMDB_VERSION VERSION_GREATER_EQUAL 0.9.90)
    message(FATAL_ERROR "LMDB ${LMDB_VERSION} writes another kind of file; use a release from 0.9.23 on of the 0.9 line")
endif()
pkg_check_modules(DIVSUFSORT REQUIRED IMPORTED_TARGET libdivsufsort>=2.0.0) # divsufsort() as it is called here
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd>=1.4.0) # ZSTD_compress2()
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash>=0.8.0) # the final form of XXH3
pkg_check_modules(ISAL REQUIRED IMPORTED_TARGET libisal>=2.25.0) # isal_read_gzip_header()
pkg_check_modules(DEFLATE REQUIRED IMPORTED_TARGET libdeflate>=1.0) # libdeflate_gzip_decompress_ex()
pkg_check_modules(LZMA REQUIRED IMPORTED_TARGET liblzma>=5.0.0) # the stable interface
pkg_check_modules(NETTLE REQUIRED IMPORTED_TARGET nettle>=3.4) # base64url, written to chars
pkg_check_modules(LIBARCHIVE REQUIRED libarchive>=3.2) # joined tar files; it is loaded when needed, and not linked

find_library(HTSCODECS_LIBRARY htscodecs REQUIRED) # it has no pkg-config file
check_c_source_compiles("#include <htscodecs/htscodecs.h>
_Static_assert(HTSCODECS_VERSION >= 100300, \"\");
int main(void) { return 0; }" HECATE_HTSCODECS_FIT)
if(NOT HECATE_HTSCODECS_FIT)
    unset(HECATE_HTSCODECS_FIT CACHE)
    message(FATAL_ERROR "htscodecs 1.3.0 or later is needed, with its headers, for 32-way rANS")
endif()

# Some builds of xxHash pick their vector unit at run time, through a second set of entry points.
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::XXHASH)
check_c_source_compiles("#include <xxh_x86dispatch.h>
int main(void) { return XXH3_64bits_withSeed_dispatch(0, 0, 0) == 0; }" HECATE_XXH_DISPATCH)
unset(CMAKE_REQUIRED_LIBRARIES)
