# The shared library is linked by the C toolchain, which knows the target's SONAME rules and
# cross-compiles as the rest of the build does. The object's only global symbols are the interface.
prwb_library(shared)
# The interface only ever grows, so the SONAME stays.
set_target_properties(prwb_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
if(WIN32)
  file(READ cmake/symbols.txt symbols)
  file(CONFIGURE OUTPUT prwb.def CONTENT "EXPORTS\n${symbols}")
  target_sources(prwb_shared PRIVATE "${PROJECT_BINARY_DIR}/prwb.def")
  if(MSVC)
    # The static library has the import library's usual name.
    set_target_properties(prwb_shared PROPERTIES ARCHIVE_OUTPUT_NAME prwb.dll)
  elseif(MINGW)
    # Otherwise it would need libgcc's own DLL beside it.
    target_link_options(prwb_shared PRIVATE -static-libgcc)
  endif()
elseif(APPLE)
  target_link_options(prwb_shared PRIVATE "LINKER:-dead_strip")
else()
  target_link_options(prwb_shared PRIVATE "LINKER:--gc-sections" "LINKER:--no-undefined")
endif()
