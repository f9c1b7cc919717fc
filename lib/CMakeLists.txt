mcaloha_add_subfolders()

# The one library that is installed: every folder's archive, whole.
get_property(parts GLOBAL PROPERTY MCALOHA_LIBRARIES)
add_library(gnuradio-mcaloha SHARED version.cc)
target_compile_definitions(gnuradio-mcaloha PRIVATE MCALOHA_VERSION="${PROJECT_VERSION}")
target_include_directories(gnuradio-mcaloha PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-mcaloha PUBLIC cxx_std_20)
target_link_libraries(gnuradio-mcaloha PUBLIC gnuradio::gnuradio-runtime fmt::fmt
    PRIVATE ${parts})
set_target_properties(gnuradio-mcaloha PROPERTIES
    LINK_LIBRARY_OVERRIDE "WHOLE_ARCHIVE;${parts}"
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
