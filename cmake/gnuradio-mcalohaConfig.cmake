# find_package(gnuradio-mcaloha) gives the target gnuradio::gnuradio-mcaloha.
include(CMakeFindDependencyMacro)
find_dependency(Gnuradio 3.10)
find_dependency(fmt)
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-mcalohaTargets.cmake)
