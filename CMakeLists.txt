# Builds the C libraries with cargo, and installs them with the headers and the package files.
cmake_minimum_required(VERSION 3.20)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(prwb VERSION ${version} LANGUAGES C DESCRIPTION "Projection robust Wasserstein barycenters")

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
include(cmake/RustTarget.cmake)

get_property(can_share GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)
if(CMAKE_SYSTEM_NAME STREQUAL "Generic")
  set(profile firmware)
  set(features "")
else()
  set(profile c-library)
  set(features "cache,threads")
endif()
string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)

find_program(PRWB_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH REQUIRED)
set(PRWB_CARGO_FLAGS "" CACHE STRING "More arguments for cargo, as a list")
set(PRWB_FEATURES "${features}" CACHE STRING "The cargo features to build with: any of cache, mesh and threads")
set(PRWB_RUST_TARGET "" CACHE STRING "The Rust target, in place of asking the compiler")
option(PRWB_INSTALL "Install prwb" ${top_level})

if(PRWB_RUST_TARGET)
  set(rust_targets "${PRWB_RUST_TARGET}")
elseif(APPLE AND CMAKE_OSX_ARCHITECTURES AND CMAKE_SYSTEM_NAME STREQUAL "Darwin")
  list(TRANSFORM CMAKE_OSX_ARCHITECTURES REPLACE "^arm64$" aarch64 OUTPUT_VARIABLE rust_targets)
  list(TRANSFORM rust_targets APPEND -apple-darwin)
elseif(CMAKE_CROSSCOMPILING)
  prwb_ask_the_compiler()
  if(NOT prwb_suitable)
    message(FATAL_ERROR "prwb: for ${prwb_core}, set PRWB_RUST_TARGET to one of `rustc --print target-list`")
  endif()
  list(GET prwb_suitable 0 rust_targets)
  prwb_warn_of_idle_fpu(${rust_targets})
else()
  # It is always named, since CARGO_BUILD_TARGET or a Cargo configuration may hold another.
  execute_process(COMMAND "${PRWB_CARGO}" -vV OUTPUT_VARIABLE about WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" COMMAND_ERROR_IS_FATAL ANY)
  string(REGEX REPLACE ".*host: ([^\r\n]+).*" "\\1" rust_targets "${about}")
endif()

set(object "${PROJECT_BINARY_DIR}/prwb${CMAKE_C_OUTPUT_EXTENSION}")
set(commands "")
set(archives "")
foreach(rust_target IN LISTS rust_targets)
  set(cargo "${PRWB_CARGO}")
  if(rust_target MATCHES "(.*)\\+(.*)")
    set(rust_target "${CMAKE_MATCH_1}")
    list(PREPEND cargo "${CMAKE_COMMAND}" -E env "RUSTFLAGS=$ENV{RUSTFLAGS} -Ctarget-cpu=${CMAKE_MATCH_2}")
  endif()
  list(APPEND archives "${PROJECT_BINARY_DIR}/cargo/${rust_target}/${profile}/${CMAKE_STATIC_LIBRARY_PREFIX}prwb${CMAKE_STATIC_LIBRARY_SUFFIX}")
  list(APPEND commands COMMAND ${cargo} rustc --lib --crate-type staticlib --profile ${profile} --no-default-features
       --features "ffi,panic-handler,${PRWB_FEATURES}" --target-dir "${PROJECT_BINARY_DIR}/cargo" --target ${rust_target} ${PRWB_CARGO_FLAGS})
endforeach()
# Cargo knows best what is out of date, so it is always asked.
add_custom_target(prwb_cargo ${commands}
  COMMAND "${CMAKE_COMMAND}" "-DARCHIVES=${archives}" "-DOBJECT=${object}" "-DOBJCOPY=${CMAKE_OBJCOPY}" -P cmake/OwnObject.cmake
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  BYPRODUCTS "${object}"
  USES_TERMINAL VERBATIM)
set_source_files_properties("${object}" PROPERTIES EXTERNAL_OBJECT ON GENERATED ON)

function(prwb_library kind)
  string(TOUPPER ${kind} type)
  add_library(prwb_${kind} ${type} "${object}")
  add_library(prwb::${kind} ALIAS prwb_${kind})
  add_dependencies(prwb_${kind} prwb_cargo)
  set_target_properties(prwb_${kind} PROPERTIES OUTPUT_NAME prwb EXPORT_NAME ${kind} LINKER_LANGUAGE C)
  target_include_directories(prwb_${kind} INTERFACE
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
endfunction()
prwb_library(static)

# prwb::prwb is the static library, which needs nothing at run time, unless BUILD_SHARED_LIBS is on.
add_library(prwb INTERFACE)
add_library(prwb::prwb ALIAS prwb)
set(targets prwb prwb_static)
if(can_share AND (UNIX OR WIN32))
  include(cmake/SharedLibrary.cmake)
  list(APPEND targets prwb_shared)
endif()
if(BUILD_SHARED_LIBS AND TARGET prwb_shared)
  target_link_libraries(prwb INTERFACE prwb_shared)
else()
  target_link_libraries(prwb INTERFACE prwb_static)
endif()

if(PRWB_INSTALL)
  set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/prwb")
  install(TARGETS ${targets} EXPORT prwb)
  install(EXPORT prwb NAMESPACE prwb:: FILE prwbConfig.cmake DESTINATION "${package_dir}")
  install(FILES include/prwb.h include/prwb.hpp TYPE INCLUDE)
  install(FILES LICENSE-APACHE LICENSE-MIT TYPE DOC)
  write_basic_package_version_file(prwbConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
  install(FILES "${PROJECT_BINARY_DIR}/prwbConfigVersion.cmake" DESTINATION "${package_dir}")
  # Relative to the file itself, so that `cmake --install --prefix` and moving the tree both work.
  file(RELATIVE_PATH include_from_pkgconfig "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
  configure_file(cmake/prwb.pc.in prwb.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/prwb.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endif()
