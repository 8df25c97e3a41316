# Asks the compiler what it targets. Sets `prwb_suitable` to the Rust targets that suit it, the best
# first, and `prwb_core` to a description. Of the arguments, those that choose a processor count,
# beside the directory's options and CMAKE_<LANG>_FLAGS.
function(prwb_ask_the_compiler)
  get_directory_property(options COMPILE_OPTIONS)
  get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)
  set(language C)
  set(source "${CMAKE_BINARY_DIR}/CMakeFiles/prwb/target.c")
  if(NOT "C" IN_LIST languages)
    set(language CXX)
    string(APPEND source pp)
  endif()
  configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/target.c" "${source}" COPYONLY)

  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  string(REGEX MATCHALL "[ ;:](-m(cpu|arch|abi|fpu|float-abi)=[-+._a-z0-9]+|-m(thumb|arm|32|64|big-endian|hard-float|soft-float)|--target=[-._a-z0-9]+)"
         flags " ${CMAKE_${language}_FLAGS_${type}};${options};${ARGN}")
  list(TRANSFORM flags REPLACE "^[ :]" "")
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  try_compile(prwb_compiled "${CMAKE_BINARY_DIR}/CMakeFiles/prwb" "${source}" COMPILE_DEFINITIONS ${flags} OUTPUT_VARIABLE output)
  if(NOT output MATCHES "PRWB_TARGETS=([-_.,a-z0-9]*)( PRWB_CORE=([-A-Za-z0-9]+))?")
    message(FATAL_ERROR "prwb: could not ask the compiler what it targets. Set PRWB_RUST_TARGET.\n${output}")
  endif()
  string(REPLACE "," ";" suitable "${CMAKE_MATCH_1}")
  set(prwb_suitable "${suitable}" PARENT_SCOPE)
  set(prwb_core "${CMAKE_MATCH_1}${CMAKE_MATCH_3}" PARENT_SCOPE)
endfunction()
