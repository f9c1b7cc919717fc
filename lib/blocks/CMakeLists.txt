# Links whichever of the layers below exist.
foreach(layer base config air record link mac phy sim station)
    if(EXISTS ${PROJECT_SOURCE_DIR}/lib/${layer}/CMakeLists.txt)
        list(APPEND layers mcaloha-${layer})
    endif()
endforeach()
mcaloha_library(blocks USES ${layers} gnuradio::gnuradio-runtime
    gnuradio::gnuradio-blocks gnuradio::gnuradio-uhd gnuradio::gnuradio-network)
