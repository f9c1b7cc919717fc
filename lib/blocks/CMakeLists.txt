mcaloha_library(blocks USES mcaloha-air mcaloha-station
    gnuradio::gnuradio-runtime gnuradio::gnuradio-blocks gnuradio::gnuradio-uhd
    gnuradio::gnuradio-network)
