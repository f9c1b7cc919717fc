mcaloha_gtest(blocks USES gnuradio-mcaloha gnuradio::gnuradio-blocks)
