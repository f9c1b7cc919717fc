# GNU Radio's Python modules belong to one interpreter, which need not be first on the PATH.
function(imports_gnuradio verdict candidate)
    execute_process(COMMAND ${candidate} -c "import gnuradio.gr"
        RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
    if(NOT status EQUAL 0)
        set(${verdict} FALSE PARENT_SCOPE)
    endif()
endfunction()
find_program(PYTHON_EXECUTABLE python3 VALIDATOR imports_gnuradio REQUIRED
    DOC "The Python interpreter that imports gnuradio")

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft uhd network)
find_package(UHD REQUIRED)
find_package(Boost REQUIRED COMPONENTS program_options)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(NLOPT REQUIRED IMPORTED_TARGET nlopt)
