# Finds Rust, and names the files that it builds and that are installed on this platform.

find_program(FSC_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" REQUIRED)
get_filename_component(fsc_rust_bin "${FSC_CARGO}" DIRECTORY)
find_program(FSC_RUSTC rustc HINTS "${fsc_rust_bin}" REQUIRED)

set(fsc_target_flag "")
if(FSC_RUST_TARGET)
  set(fsc_target_flag --target "${FSC_RUST_TARGET}")
elseif(CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR "Cross-compiling fsc needs FSC_RUST_TARGET, such as aarch64-unknown-linux-gnu")
endif()

# The ABI only grows, so this never changes.
set(fsc_abi 0)
set(fsc_implib "")
set(fsc_soname "")
set(fsc_static libfsc.a)
set(fsc_cargo_static libfuzzy_congruences.a)
if(WIN32)
  # An import library records its DLL's name, so the DLL keeps the one that cargo gives it.
  set(fsc_cargo_shared fuzzy_congruences.dll)
  set(fsc_shared ${fsc_cargo_shared})
  set(fsc_link_flags "")
  if(MSVC)
    set(fsc_cargo_implib fuzzy_congruences.dll.lib)
    set(fsc_implib fsc.lib)
    set(fsc_cargo_static fuzzy_congruences.lib)
    set(fsc_static fsc_static.lib)
  else()
    set(fsc_cargo_implib libfuzzy_congruences.dll.a)
    set(fsc_implib libfsc.dll.a)
  endif()
elseif(APPLE)
  set(fsc_cargo_shared libfuzzy_congruences.dylib)
  set(fsc_shared libfsc.${fsc_abi}.dylib)
  set(fsc_shared_link libfsc.dylib)
  set(fsc_soname "@rpath/${fsc_shared}")
  set(fsc_link_flags -C "link-arg=-Wl,-install_name,${fsc_soname}")
else()
  set(fsc_cargo_shared libfuzzy_congruences.so)
  set(fsc_shared libfsc.so.${fsc_abi})
  set(fsc_shared_link libfsc.so)
  set(fsc_soname ${fsc_shared})
  set(fsc_link_flags -C "link-arg=-Wl,-soname,${fsc_soname}")
endif()
if(CMAKE_CROSSCOMPILING AND NOT MSVC)
  set(fsc_linker_flag -C "linker=${CMAKE_C_COMPILER}")
endif()

# What a Rust static library needs from the system. An empty one tells, before the build.
file(WRITE "${PROJECT_BINARY_DIR}/probe/empty.rs" "")
execute_process(
  COMMAND "${FSC_RUSTC}" ${fsc_target_flag} --crate-type staticlib --print native-static-libs empty.rs -o empty.out
  WORKING_DIRECTORY "${PROJECT_BINARY_DIR}/probe"
  ERROR_VARIABLE fsc_probe)
file(REMOVE_RECURSE "${PROJECT_BINARY_DIR}/probe")
if(NOT fsc_probe MATCHES "native-static-libs: ([^\r\n]*)")
  message(FATAL_ERROR "rustc cannot build for this target:\n${fsc_probe}")
endif()
string(REPLACE " " ";" fsc_system_libs "${CMAKE_MATCH_1}")
# The C compiler adds its own C library and unwinder, and knows whether they are static.
list(FILTER fsc_system_libs EXCLUDE REGEX "^(-lc|-lgcc_s|/defaultlib:.*|msvcrt\\.lib)$")
