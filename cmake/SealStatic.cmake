# Turns cargo's static library into one ELF object that defines only fsc_*.
#
# Unsealed, it exports Rust's runtime, and collides with any other Rust static library in a link.

file(STRINGS "${HEADER}" declarations REGEX "^[a-z].*fsc_[a-z0-9_]+\\(")
list(FILTER declarations EXCLUDE REGEX "^typedef")
string(REGEX MATCHALL "fsc_[a-z0-9_]+\\(" functions "${declarations}")
list(TRANSFORM functions REPLACE "(.*)\\(" "--undefined=\\1")

get_filename_component(folder "${OUTPUT}" DIRECTORY)
set(object "${folder}/fsc.o")
# A section group that stayed one could be merged with another library's, whose symbols differ.
execute_process(COMMAND "${LINKER}" -r --gc-sections --force-group-allocation ${functions} "${INPUT}" -o "${object}"
                COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND "${OBJCOPY}" -w --keep-global-symbol=fsc_* -R .llvmbc -R .llvmcmd --strip-debug "${object}"
                COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND "${AR}" rcsD "${OUTPUT}.new" "${object}" COMMAND_ERROR_IS_FATAL ANY)
file(COPY_FILE "${OUTPUT}.new" "${OUTPUT}" ONLY_IF_DIFFERENT)
file(REMOVE "${object}" "${OUTPUT}.new")
