cmake_minimum_required(VERSION 3.18)
project(hecate-store VERSION 0.1.0 LANGUAGES C)

option(HECATE_TESTS "Build the unit tests (needs cmocka)" OFF)
option(HECATE_FUZZ "Build the fuzzers; see scripts/fuzz" OFF)
option(HECATE_WERROR "Treat compiler warnings as errors" OFF)
set(HECATE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
add_compile_options(-g -Wall -Wextra -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes -Wvla -Wformat=2
                    "-ffile-prefix-map=${PROJECT_SOURCE_DIR}/=")
if(HECATE_WERROR)
    add_compile_options(-Werror)
endif()
if(HECATE_SANITIZE)
    add_compile_options(-fsanitize=${HECATE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${HECATE_SANITIZE})
endif()

include(cmake/dependencies.cmake)

# One library a folder. What a part links to is all it may call, which keeps the arrows pointing one way.
function(hecate_part name folder)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c)
    set(HECATE_PARTS ${HECATE_PARTS} ${name} PARENT_SCOPE)
    add_library(hecate_${name} STATIC ${sources})
    target_include_directories(hecate_${name} PUBLIC ${PROJECT_SOURCE_DIR} src include)
    target_link_libraries(hecate_${name} PUBLIC ${ARGN})
endfunction()

hecate_part(base base PkgConfig::XXHASH Threads::Threads)
hecate_part(codecs codecs hecate_base PkgConfig::ZSTD PkgConfig::DIVSUFSORT ${HTSCODECS_LIBRARY})
hecate_part(diff diff hecate_codecs)
hecate_part(refstore refstore hecate_base PkgConfig::LMDB)
hecate_part(fastx src/fastx hecate_base PkgConfig::ISAL PkgConfig::DEFLATE PkgConfig::ZSTD PkgConfig::LZMA BZip2::BZip2)
hecate_part(archive src/archive hecate_codecs)
hecate_part(ops src/ops hecate_diff hecate_refstore hecate_fastx hecate_archive PkgConfig::NETTLE)
target_compile_definitions(hecate_base PRIVATE HC_VERSION_TEXT="${PROJECT_VERSION}"
                           $<$<BOOL:${HECATE_XXH_DISPATCH}>:HC_XXH_DISPATCH>)

# The library as its users see it: hecate.h and none of the parts' headers.
add_library(hecate INTERFACE)
target_include_directories(hecate INTERFACE include)
target_link_libraries(hecate INTERFACE $<LINK_ONLY:hecate_ops>)

file(GLOB cli_sources CONFIGURE_DEPENDS src/cli/*.c)
add_executable(hecate-store ${cli_sources})
target_link_libraries(hecate-store PRIVATE hecate m)

if(NOT HECATE_SANITIZE)
    include(cmake/install.cmake)
endif()

if(HECATE_TESTS)
    add_executable(qualities datasets/qualities.c)
    target_link_libraries(qualities PRIVATE hecate_codecs)
    enable_testing()
    add_subdirectory(tests)
endif()

if(HECATE_FUZZ)
    add_custom_target(fuzzers)
    foreach(name archive codec region split)
        add_executable(fuzz-${name} tests/fuzz/${name}.c)
        target_link_libraries(fuzz-${name} PRIVATE hecate_ops)
        target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
        add_dependencies(fuzzers fuzz-${name})
    endforeach()
endif()
