# Copies the crate's own object from Cargo's ARCHIVES to OBJECT. The others are Rust's runtime, which
# would take the place of a program's own memcpy, sqrt and the like.
file(REMOVE_RECURSE "${OBJECT}.parts")
foreach(archive IN LISTS ARCHIVES)
  string(MD5 folder "${archive}")
  file(ARCHIVE_EXTRACT INPUT "${archive}" DESTINATION "${OBJECT}.parts/${folder}" PATTERNS "prwb*.o")
endforeach()
file(GLOB own "${OBJECT}.parts/*/prwb*.o")
list(LENGTH own count)
if(count GREATER 1)
  # A universal binary, for macOS.
  execute_process(COMMAND lipo -create ${own} -output "${OBJECT}.parts/all.o" COMMAND_ERROR_IS_FATAL ANY)
  set(own "${OBJECT}.parts/all.o")
endif()
# GCC's objects for a Cortex-M have no such note, and its linker warns unless all or none do.
if(OBJCOPY AND ARCHIVES MATCHES "-none-eabi(hf)?/[^/]*/[^/]*$")
  execute_process(COMMAND "${OBJCOPY}" --remove-section .note.GNU-stack "${own}" COMMAND_ERROR_IS_FATAL ANY)
endif()
# This leaves the time of an unchanged object alone, so nothing is linked again.
configure_file("${own}" "${OBJECT}" COPYONLY)
