# The shared library is linked from the static one by the C toolchain, which knows the target's
# SONAME rules and cross-compiles as the rest of the build does.
file(STRINGS cmake/symbols.txt symbols)
if(APPLE)
  list(TRANSFORM symbols PREPEND "_")
  list(JOIN symbols "\n" exports)
  set(link_options "LINKER:-exported_symbols_list,${PROJECT_BINARY_DIR}/exports" "LINKER:-dead_strip")
else()
  set(exports "{ global: prwb_*; local: *; };")
  set(link_options "LINKER:--version-script=${PROJECT_BINARY_DIR}/exports" "LINKER:--gc-sections" "LINKER:--no-undefined")
endif()
file(CONFIGURE OUTPUT exports CONTENT "${exports}\n")
# One reference is enough to pull in the archive's object, which holds every function.
file(CONFIGURE OUTPUT anchor.c CONTENT "#include \"prwb.h\"\nconst char *(*const anchor)(void) = prwb_version;\n")

add_library(prwb_shared SHARED "${PROJECT_BINARY_DIR}/anchor.c")
add_library(prwb::shared ALIAS prwb_shared)
add_dependencies(prwb_shared prwb_cargo)
# The interface only ever grows, so the SONAME stays.
set_target_properties(prwb_shared PROPERTIES OUTPUT_NAME prwb EXPORT_NAME shared VERSION ${PROJECT_VERSION} SOVERSION 0)
target_include_directories(prwb_shared PUBLIC ${includes})
target_link_libraries(prwb_shared PRIVATE "${archive}")
target_link_options(prwb_shared PRIVATE ${link_options})
