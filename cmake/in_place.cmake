# `mount` and `serve`. Each is built if its library is there, and loads that only when it is run.

# Adds the folder to the program, with a macro for the name by which the library is loaded, and sets `found`.
function(hecate_command folder macro module library)
    set(found FALSE PARENT_SCOPE)
    string(TOUPPER HECATE_${folder} wanted)
    if(${wanted})
        pkg_check_modules(${macro} QUIET ${module})
    endif()
    if(NOT ${wanted} OR NOT ${macro}_FOUND)
        message(STATUS "Building without ${folder}, which needs ${module}")
        return()
    endif()
    find_library(${macro}_FILE ${library} HINTS ${${macro}_LIBDIR} REQUIRED)
    execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${${macro}_FILE} OUTPUT_VARIABLE headers)
    if(NOT headers MATCHES "SONAME +([^ \n]+)")
        message(FATAL_ERROR "${${macro}_FILE} is no shared library; build with -D${wanted}=OFF")
    endif()
    file(GLOB sources CONFIGURE_DEPENDS src/cli/${folder}/*.c)
    target_sources(hecate-store PRIVATE ${sources})
    target_compile_definitions(hecate-store PRIVATE ${macro}="${CMAKE_MATCH_1}")
    target_include_directories(hecate-store SYSTEM PRIVATE ${${macro}_INCLUDE_DIRS})
    set(found TRUE PARENT_SCOPE)
endfunction()

hecate_command(mount FUSE_LIBRARY fuse3>=3.2 fuse3) # listings with attributes
if(found)
    list(APPEND HECATE_LOADED_PACKAGES fuse3)
endif()

hecate_command(serve HTTP_LIBRARY libmicrohttpd>=0.9.71 microhttpd) # enum MHD_Result
if(found)
    list(APPEND HECATE_LOADED_PACKAGES "libmicrohttpd12 | libmicrohttpd12t64")
    foreach(file index.html page.css page.js)
        string(MAKE_C_IDENTIFIER page_${file} name)
        hecate_embed(hecate-store src/cli/serve/page/${file} char ${name} 0)
    endforeach()
endif()
