# scripts/fuzz links these with libFuzzer. Other builds only compile them, to keep them true.
function(mcaloha_fuzzer name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES")
    if(MCALOHA_SANITIZE MATCHES fuzzer)
        add_executable(fuzz-${name} ${name}_fuzzer.cc ${arg_SOURCES})
        target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
    else()
        add_library(fuzz-${name} OBJECT ${name}_fuzzer.cc)
    endif()
    target_link_libraries(fuzz-${name} PRIVATE ${arg_USES})
endfunction()

# The beacon's parser alone, since the rest of its library would bring the whole modem.
mcaloha_fuzzer(beacon SOURCES ${PROJECT_SOURCE_DIR}/lib/station/beacon.cc USES mcaloha-base)
mcaloha_fuzzer(files USES mcaloha-config)
mcaloha_fuzzer(link USES mcaloha-link)
