# Each tests/PART/test_NAME.c is one cmocka program, PART_NAME, linked to that part alone.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB unit_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c)
foreach(source ${unit_tests})
    string(REGEX REPLACE "^(.*)/test_(.*)\\.c$" "\\1" part ${source})
    string(REGEX REPLACE "^(.*)/test_(.*)\\.c$" "\\1_\\2" name ${source})
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE hecate_$<IF:$<STREQUAL:${part},ops>,analysis,${part}> PkgConfig::CMOCKA)
    add_test(NAME ${name} COMMAND ${name})
endforeach()

target_compile_definitions(archive_format1 PRIVATE GOLDEN="${CMAKE_CURRENT_SOURCE_DIR}/golden")

if(NOT HECATE_SANITIZE)
    foreach(name faults places)
        add_library(${name} MODULE cli/${name}.c)
        target_link_libraries(${name} PRIVATE ${CMAKE_DL_LIBS})
    endforeach()
endif()

add_custom_target(threaded DEPENDS base_workers ops_api ops_many hecate-store)
