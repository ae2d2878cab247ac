# The libraries as their users get them, the manual, and the Debian package.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(part_objects "")
foreach(part ${HECATE_PARTS})
    list(APPEND part_objects $<TARGET_OBJECTS:hecate_${part}>)
endforeach()
set(outside_libraries lmdb divsufsort zstd xxhash isal deflate lzma bz2 htscodecs nettle pthread dl)
list(TRANSFORM outside_libraries PREPEND -l OUTPUT_VARIABLE outside_flags)
list(JOIN outside_flags " " outside_flags)

add_library(hecate_shared SHARED ${part_objects})
target_link_libraries(hecate_shared PRIVATE hecate_analysis)
set_target_properties(hecate_shared PROPERTIES OUTPUT_NAME hecate VERSION ${PROJECT_VERSION} SOVERSION 1)

# One object, in which all but hecate.h is made local, so that the static library exports no more than the shared.
add_custom_command(OUTPUT hecate.o
                   COMMAND ${CMAKE_LINKER} -r -o hecate.o ${part_objects}
                   COMMAND ${CMAKE_OBJCOPY} --localize-hidden --strip-debug -R .gnu.lto_* -R .gnu.debuglto_* hecate.o
                   DEPENDS hecate_analysis ${part_objects} COMMAND_EXPAND_LISTS VERBATIM)
add_library(hecate_static STATIC ${PROJECT_BINARY_DIR}/hecate.o)
set_target_properties(hecate_static PROPERTIES OUTPUT_NAME hecate LINKER_LANGUAGE C)
target_link_libraries(hecate_static INTERFACE ${outside_libraries})
set_target_properties(hecate_shared PROPERTIES EXPORT_NAME hecate)
set_target_properties(hecate_static PROPERTIES EXPORT_NAME static)

install(TARGETS hecate-store)
install(TARGETS hecate_shared hecate_static EXPORT hecate INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES include/hecate.h TYPE INCLUDE)
install(EXPORT hecate NAMESPACE hecate:: FILE hecate-config.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/hecate)
write_basic_package_version_file(hecate-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/hecate-config-version.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/hecate)

file(RELATIVE_PATH up_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(cmake/hecate.pc.in hecate.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/hecate.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs examples workflow TYPE DOC PATTERN __pycache__ EXCLUDE PATTERN job-status EXCLUDE)
install(PROGRAMS workflow/slurm/job-status DESTINATION ${CMAKE_INSTALL_DOCDIR}/workflow/slurm)

# The program writes these from its table of commands, so a cross build has them only with an emulator.
if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
    function(hecate_manual form file folder)
        set(path ${PROJECT_BINARY_DIR}/manual/${file})
        add_custom_command(OUTPUT ${path} COMMAND ${CMAKE_COMMAND} -E make_directory manual
                           COMMAND hecate-store help --as ${form} > ${path} DEPENDS hecate-store)
        add_custom_target(manual-${form} ALL DEPENDS ${path})
        install(FILES ${path} DESTINATION ${folder})
    endfunction()
    hecate_manual(man hecate-store.1 ${CMAKE_INSTALL_MANDIR}/man1)
    hecate_manual(bash hecate-store ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
    hecate_manual(zsh _hecate-store ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The hecate-store developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "lossless archive for collections of genomes")
set(CPACK_PACKAGE_DESCRIPTION "Stores assemblies against a reference and each other, and gives back any file or region.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
list(APPEND HECATE_LOADED_PACKAGES "libarchive13 | libarchive13t64")
list(JOIN HECATE_LOADED_PACKAGES ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
file(WRITE ${PROJECT_BINARY_DIR}/triggers "activate-noawait ldconfig\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/triggers)
include(CPack)
