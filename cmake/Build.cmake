# Runs cargo, which itself knows when there is nothing to do, and defines the targets.

set(fsc_cargo_out "${FSC_CARGO_TARGET_DIR}/${FSC_RUST_TARGET}/release")
set(fsc_cargo_flags --release --locked ${fsc_target_flag}
    --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml" --target-dir "${FSC_CARGO_TARGET_DIR}")
set(fsc_lib_dir "${PROJECT_BINARY_DIR}/lib")
set(fsc_shared_dir "${fsc_lib_dir}")
file(MAKE_DIRECTORY "${fsc_lib_dir}")

set(fsc_copy "${CMAKE_COMMAND}" -E copy_if_different)
set(fsc_products "${fsc_lib_dir}/${fsc_shared}" "${fsc_lib_dir}/${fsc_static}")
set(fsc_steps COMMAND ${fsc_copy} "${fsc_cargo_out}/${fsc_cargo_shared}" "${fsc_lib_dir}/${fsc_shared}")
if(fsc_implib)
  list(APPEND fsc_products "${fsc_lib_dir}/${fsc_implib}")
  list(APPEND fsc_steps COMMAND ${fsc_copy} "${fsc_cargo_out}/${fsc_cargo_implib}" "${fsc_lib_dir}/${fsc_implib}")
else()
  file(CREATE_LINK "${fsc_shared}" "${fsc_lib_dir}/${fsc_shared_link}" SYMBOLIC)
endif()
if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  list(APPEND fsc_steps COMMAND "${CMAKE_COMMAND}"
       "-DINPUT=${fsc_cargo_out}/${fsc_cargo_static}" "-DOUTPUT=${fsc_lib_dir}/${fsc_static}"
       "-DHEADER=${PROJECT_SOURCE_DIR}/include/fsc.h" "-DLINKER=${CMAKE_LINKER}"
       "-DOBJCOPY=${CMAKE_OBJCOPY}" "-DAR=${CMAKE_AR}" -P "${CMAKE_CURRENT_LIST_DIR}/SealStatic.cmake")
else()
  list(APPEND fsc_steps COMMAND ${fsc_copy} "${fsc_cargo_out}/${fsc_cargo_static}" "${fsc_lib_dir}/${fsc_static}")
endif()
if(FSC_BUILD_CLI)
  set(fsc_cli "${PROJECT_BINARY_DIR}/bin/fsc${CMAKE_EXECUTABLE_SUFFIX}")
  list(APPEND fsc_products "${fsc_cli}")
  list(APPEND fsc_steps
       COMMAND "${FSC_CARGO}" rustc --bin fsc ${fsc_cargo_flags} -- -C strip=symbols ${fsc_linker_flag}
       COMMAND ${fsc_copy} "${fsc_cargo_out}/fsc${CMAKE_EXECUTABLE_SUFFIX}" "${fsc_cli}")
endif()

# The SONAME is set here, because from a build script it would leak into dependent crates.
add_custom_target(fsc_build ALL
  COMMAND "${FSC_CARGO}" rustc --lib --no-default-features --features capi --crate-type cdylib,staticlib
          ${fsc_cargo_flags} -- -C strip=symbols ${fsc_link_flags} ${fsc_linker_flag}
  ${fsc_steps}
  BYPRODUCTS ${fsc_products}
  COMMENT "Building libfsc with cargo"
  USES_TERMINAL VERBATIM)

set(fsc_scope GLOBAL)
set(fsc_includes "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/bindings/cpp")
include("${CMAKE_CURRENT_LIST_DIR}/Targets.cmake")
add_dependencies(fsc::fsc fsc_build)
add_dependencies(fsc::static fsc_build)
