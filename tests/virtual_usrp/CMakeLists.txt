mcaloha_gtest(virtual_usrp USES gnuradio-mcaloha gnuradio::gnuradio-blocks
    gnuradio::gnuradio-uhd)
add_dependencies(test-virtual_usrp mcaloha-virtual-usrp)
